import { nearest, ProblemError } from 'acl2-cert/plugin';

export interface Options {
  /** What goes before `as`, `ld` and `addr2line`. */
  readonly toolPrefix: string;
  readonly textAddress: number;
  /** Searched by `.include`, from the directory of the assembly file. */
  readonly includeDirectories: readonly string[];
}

const DEFAULTS: Options = {
  toolPrefix: 'riscv64-unknown-elf-',
  textAddress: 0x10000,
  includeDirectories: [],
};

const RULES: Record<keyof Options, readonly [wanted: string, fits: (value: unknown) => boolean]> = {
  toolPrefix: ['a string', (value) => typeof value === 'string'],
  textAddress: [
    'a 32-bit address divisible by 4',
    (value) => typeof value === 'number' && value >>> 0 === value && value % 4 === 0,
  ],
  includeDirectories: [
    'a list of directories',
    (value) => Array.isArray(value) && value.every((item) => typeof item === 'string' && item !== ''),
  ],
};

export function parseOptions(given: Readonly<Record<string, unknown>>): Options {
  const names = Object.keys(RULES);
  for (const [name, value] of Object.entries(given)) {
    if (!names.includes(name)) {
      const match = nearest(name, names);
      const help = match ? `Did you mean ${match}?` : `Its options are ${names.join(', ')}.`;
      throw new ProblemError({ code: 'bad-option', message: `the rv32i plugin has no option ${name}`, help });
    }
    const [wanted, fits] = RULES[name as keyof Options];
    if (!fits(value))
      throw new ProblemError({ code: 'bad-option', message: `the option ${name} must be ${wanted}` });
  }
  return { ...DEFAULTS, ...given };
}
