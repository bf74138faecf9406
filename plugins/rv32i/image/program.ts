import { decode } from '../isa/instructions.js';
import { disassemble } from '../isa/syntax.js';

/** From `start` up to, but without, `end`. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

/** Zeros follow the bytes up to `end`. */
export interface Segment extends Range {
  readonly bytes: Buffer;
}

export interface Label {
  /** Unique whatever the letter case, since it names a Lisp symbol. */
  readonly name: string;
  readonly address: number;
  /** Whether other code may start running here. */
  readonly exported?: boolean;
}

export interface ProgramParts {
  readonly entry: number;
  readonly segments: readonly Segment[];
  readonly code: readonly Range[];
  /** Parts of the code ranges that the assembler marked as data. */
  readonly data: readonly Range[];
  readonly labels: readonly Label[];
}

export const hex = (value: number, digits = 1): string => `0x${value.toString(16).padStart(digits, '0')}`;

/** The last of the sorted items that starts at or before the address. */
export function lastFrom<T>(
  items: readonly T[],
  address: number,
  startOf: (item: T) => number,
): T | undefined {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (startOf(items[middle]!) <= address) low = middle + 1;
    else high = middle;
  }
  return items[low - 1];
}

function rangeAt<T extends Range>(ranges: readonly T[], address: number, size = 1): T | undefined {
  const range = lastFrom(ranges, address, ({ start }) => start);
  return range && address + size <= range.end ? range : undefined;
}

const sorted = <T extends Range>(ranges: readonly T[]): T[] =>
  ranges.filter(({ start, end }) => start < end).sort((a, b) => a.start - b.start);

function merged(ranges: readonly Range[]): Range[] {
  const result: Range[] = [];
  for (const { start, end } of sorted(ranges)) {
    const last = result.at(-1);
    if (last && start <= last.end) result[result.length - 1] = { ...last, end: Math.max(last.end, end) };
    else result.push({ start, end });
  }
  return result;
}

/** A linked program, whether from an ELF file, an image book or an inline definition. */
export class Program {
  readonly entry: number;
  readonly segments: readonly Segment[];
  readonly code: readonly Range[];
  readonly labels: readonly Label[];
  /** The first label at each address in the code, in order. Exported ones are preferred. */
  readonly landmarks: readonly Label[];
  readonly #data: readonly Range[];

  constructor(parts: ProgramParts) {
    this.entry = parts.entry;
    this.segments = sorted(parts.segments);
    this.code = merged(parts.code);
    this.#data = merged(parts.data);
    this.labels = parts.labels;
    this.landmarks = parts.labels
      .filter(({ address }) => this.inCode(address, 1))
      .sort((a, b) => a.address - b.address || Number(b.exported ?? false) - Number(a.exported ?? false))
      .filter((label, index, all) => label.address !== all[index - 1]?.address);
  }

  inCode(address: number, size = 4): boolean {
    return rangeAt(this.code, address, size) !== undefined;
  }

  isData(address: number): boolean {
    return rangeAt(this.#data, address) !== undefined;
  }

  word(address: number): number {
    let word = 0;
    for (let at = address + 3; at >= address; at--) {
      const segment = rangeAt(this.segments, at);
      word = word * 256 + (segment?.bytes[at - segment.start] ?? 0);
    }
    return word;
  }

  label(name: string): Label | undefined {
    return this.labels.find((label) => label.name.toUpperCase() === name.toUpperCase());
  }

  landmarkBefore(address: number): Label | undefined {
    return this.inCode(address, 1) ? lastFrom(this.landmarks, address, (label) => label.address) : undefined;
  }

  /** Such as `loop+0x8`, or the bare address where no label helps. */
  describe(address: number): string {
    const label = this.landmarkBefore(address);
    if (!label) return hex(address);
    return label.address === address ? label.name : `${label.name}+${hex(address - label.address)}`;
  }

  disassemble(address: number): string {
    const word = this.word(address);
    const instruction = decode(word);
    if (!instruction) return `.word ${hex(word, 8)}`;
    return disassemble(instruction, (offset) => this.describe((address + offset) >>> 0));
  }
}
