import { delimiter } from 'node:path';
import { option, ProblemError, readOptions } from 'acl2-cert/plugin';
import { FLAWED } from './m5/opcodes.js';

export interface Options {
  readonly javac: string;
  readonly javacFlags: readonly string[];
  /** Directories and jars, each absolute or relative to the project's root. `dir/*` is every jar in `dir`. */
  readonly classPath: readonly string[];
  /** More entries, from `-cp` in `javacFlags`. As for javac, these need not exist. */
  readonly javacClassPath: readonly string[];
  /** Whether a cast takes three steps, as the clocks written under `allow: [checkcast]` expect. */
  readonly padsCasts: boolean;
  /** Methods to leave untranslated, as `name` or `Class.name`. */
  readonly omit: readonly string[];
}

const OPTIONS = {
  javac: { ...option.string('javac', 'name a program'), example: '/opt/jdk/bin/javac' },
  javacFlags: { ...option.strings(), example: "[--release, '11']" },
  classPath: { ...option.strings(), example: '[lib/util.jar, build/classes]' },
  allow: { ...option.strings(), example: '[checkcast]' },
  omit: { ...option.strings(), example: '[main]' },
};

/** What configs list under `allow`. The machine needs none of it. */
const ALLOWABLE = ['CHECKCAST', ...FLAWED.keys()].filter((name) => name !== 'LDC2_W');

export function parseOptions(given: Readonly<Record<string, unknown>>): Options {
  const options = readOptions(OPTIONS, given);
  const allow = options.allow.map((name) => name.toUpperCase());
  const refused = allow.find((name) => !ALLOWABLE.includes(name));
  if (refused !== undefined)
    refuse(`${refused.toLowerCase()} cannot be allowed`, 'Remove it: no opcode needs allow.');
  const { flags, entries } = separateClassPath(options.javacFlags);
  return {
    javac: options.javac,
    javacFlags: flags,
    classPath: options.classPath,
    javacClassPath: entries,
    omit: options.omit,
    padsCasts: allow.includes('CHECKCAST'),
  };
}

function refuse(message: string, help: string): never {
  throw new ProblemError({ code: 'options', message, help });
}

/** Takes the class path out of javac's flags, since the translator needs it too. */
function separateClassPath(given: readonly string[]): { flags: string[]; entries: string[] } {
  const flags: string[] = [];
  let entries: string[] = [];
  for (let index = 0; index < given.length; index++) {
    const flag = given[index]!;
    const [match, attached] = /^(?:-cp|-classpath|--class-path(?:=(.*))?)$/s.exec(flag) ?? [];
    if (match === undefined) {
      flags.push(flag);
      continue;
    }
    const path =
      attached ??
      given[++index] ??
      refuse(`${flag} in javacFlags has no class path after it`, 'Use the option classPath.');
    // As for javac, the last one counts.
    entries = path.split(delimiter).filter(Boolean);
  }
  return { flags, entries };
}
