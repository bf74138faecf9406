import { option, readOptions, type OptionsOf } from 'acl2-cert/plugin';

const OPTIONS = {
  /** What goes before `as`, `ld`, `addr2line` and `gcc`. It may be empty. */
  toolPrefix: {
    ...option.string('riscv64-unknown-elf-'),
    accepts: (value: unknown) => typeof value === 'string',
  },
  textAddress: {
    default: 0x10000,
    must: 'be a 32-bit address divisible by 4',
    accepts: (value: unknown) => typeof value === 'number' && value >>> 0 === value && value % 4 === 0,
  },
  /** Searched by `.include` and `#include`, from the directory of the assembly file. */
  includeDirectories: option.strings('be a list of directories'),
  /** Macros for the preprocessor. */
  defines: {
    ...option.strings('be a list of macros, each NAME or NAME=VALUE'),
    accepts: (value: unknown) =>
      Array.isArray(value) &&
      value.every((item) => typeof item === 'string' && /^[A-Za-z_]\w*($|[=(])/.test(item)),
  },
};

export type Options = OptionsOf<typeof OPTIONS>;

export function parseOptions(given: Readonly<Record<string, unknown>>): Options {
  return readOptions(OPTIONS, given, 'rv32i');
}
