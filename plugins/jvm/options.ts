import { nearest, ProblemError } from 'acl2-cert/plugin';
import { FLAWED } from './m5/opcodes.js';

export interface Options {
  readonly javac: string;
  readonly javacFlags: readonly string[];
  /** Opcodes, in upper case, to translate with a warning instead of refusing them. */
  readonly allow: ReadonlySet<string>;
  /** Methods to leave untranslated, as `name` or `Class.name`. */
  readonly omit: readonly string[];
}

const KEYS = ['javac', 'javacFlags', 'allow', 'omit'];

/** No program survives LDC2_W, since it leaves the stack one slot short. */
export const ALLOWABLE = ['CHECKCAST', ...FLAWED.keys()].filter((name) => name !== 'LDC2_W');

function refuse(message: string, help: string): never {
  throw new ProblemError({ code: 'options', message, help });
}

export function parseOptions(given: Readonly<Record<string, unknown>>): Options {
  for (const key of Object.keys(given).filter((each) => !KEYS.includes(each))) {
    const near = nearest(key, KEYS);
    refuse(`unknown option ${key}`, near ? `Did you mean ${near}?` : `The options are ${KEYS.join(', ')}.`);
  }
  const strings = (key: string, example: string): string[] => {
    const value = given[key] ?? [];
    if (Array.isArray(value) && value.every((item) => typeof item === 'string')) return value;
    return refuse(`the option ${key} must be a list of strings`, `For example: ${key}: [${example}]`);
  };
  const javac = given.javac ?? 'javac';
  if (typeof javac !== 'string' || javac === '') {
    refuse('the option javac must name a program', 'For example: javac: /opt/jdk/bin/javac');
  }
  const allow = strings('allow', 'checkcast').map((name) => name.toUpperCase());
  for (const name of allow.filter((each) => !ALLOWABLE.includes(each))) {
    refuse(`${name.toLowerCase()} cannot be allowed`, `Choose from ${ALLOWABLE.join(', ').toLowerCase()}.`);
  }
  return {
    javac,
    javacFlags: strings('javacFlags', "--release, '11'"),
    allow: new Set(allow),
    omit: strings('omit', 'main'),
  };
}
