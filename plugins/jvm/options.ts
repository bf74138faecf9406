import { option, ProblemError, readOptions } from 'acl2-cert/plugin';
import { FLAWED } from './m5/opcodes.js';

export interface Options {
  readonly javac: string;
  readonly javacFlags: readonly string[];
  /** Opcodes, in upper case, to translate with a warning instead of refusing them. */
  readonly allow: ReadonlySet<string>;
  /** Methods to leave untranslated, as `name` or `Class.name`. */
  readonly omit: readonly string[];
}

const OPTIONS = {
  javac: { ...option.string('javac', 'name a program'), example: '/opt/jdk/bin/javac' },
  javacFlags: { ...option.strings(), example: "[--release, '11']" },
  allow: { ...option.strings(), example: '[checkcast]' },
  omit: { ...option.strings(), example: '[main]' },
};

/** No program survives LDC2_W, since it leaves the stack one slot short. */
export const ALLOWABLE = ['CHECKCAST', ...FLAWED.keys()].filter((name) => name !== 'LDC2_W');

export function parseOptions(given: Readonly<Record<string, unknown>>): Options {
  const options = readOptions(OPTIONS, given);
  const allow = options.allow.map((name) => name.toUpperCase());
  const refused = allow.find((name) => !ALLOWABLE.includes(name));
  if (refused === undefined) return { ...options, allow: new Set(allow) };
  const help = `Choose from ${ALLOWABLE.join(', ').toLowerCase()}.`;
  throw new ProblemError({ code: 'options', message: `${refused.toLowerCase()} cannot be allowed`, help });
}
