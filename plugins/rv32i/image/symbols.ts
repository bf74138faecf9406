import { lastFrom, type Label, type Range } from './program.js';

export interface ElfSymbol {
  /** One character for each byte. */
  readonly name: string;
  readonly address: number;
  readonly type: number;
  readonly global: boolean;
  readonly defined: boolean;
  /** Its section, if that holds code. */
  readonly code: Range | undefined;
}

const [NO_TYPE, FUNCTION] = [0, 2];

/** The psABI's mapping symbols: `$d` starts data, and `$x`, perhaps with an ISA string, starts instructions. */
const MAPPING = /^\$(d|x(rv.*)?)(\.\d+)?$/;

/** Of the assembler's local labels, those that gcc or a person wrote to jump to. The rest mark debugging data. */
const JUMP_LABEL =
  /^\.L(\d+|BB\d+_\d+|(?!(?:text|etext|tmp|pcrel_hi|func_begin|func_end|debug)\w*\d$)[a-z_]\w*)$/;

/** A name that reads the same in every encoding, given one character for each byte. */
export function plainName(name: string): string {
  return name.replace(/[^\w.$@+-]/g, (byte) => `%${byte.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** The symbols worth a name in the book, with those in code first, and the data among the code. */
export function labelsOf(symbols: readonly ElfSymbol[]): { labels: Label[]; data: Range[] } {
  const data = dataRanges(symbols);
  const isData = (address: number): boolean => address < (lastFrom(data, address, (r) => r.start)?.end ?? 0);
  const taken = new Set<string>();
  const labels = symbols
    .filter(({ name, type, defined }) => defined && type <= FUNCTION && name && !MAPPING.test(name))
    .filter(({ name, global, code }) => global || !name.startsWith('.L') || (code && JUMP_LABEL.test(name)))
    // A global symbol keeps its name when a local one shares it.
    .sort((a, b) => Number(b.global) - Number(a.global))
    .map(({ name, address, type, global, code }) => {
      let unique = plainName(name);
      for (let copy = 0; taken.has(unique.toUpperCase()); copy++) {
        unique = `${plainName(name)}@${address.toString(16)}${copy ? `.${copy}` : ''}`;
      }
      taken.add(unique.toUpperCase());
      const inCode = code !== undefined && code.start <= address && address < code.end;
      const exported = inCode && (type === FUNCTION || (type === NO_TYPE && global && !isData(address)));
      return { name: unique, address, exported, inCode };
    })
    .sort((a, b) => Number(b.inCode) - Number(a.inCode) || a.address - b.address);
  return { labels, data };
}

function dataRanges(symbols: readonly ElfSymbol[]): Range[] {
  const marks = symbols
    .filter(({ name, code }) => code && MAPPING.test(name))
    .sort((a, b) => a.address - b.address);
  return marks.flatMap(({ name, address, code }, index) => {
    const end = Math.min(marks[index + 1]?.address ?? Infinity, code!.end);
    return name.startsWith('$d') && address < end ? [{ start: address, end }] : [];
  });
}
