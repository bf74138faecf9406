import { ProblemError } from 'acl2-cert/plugin';
import { hex, Program, type Label, type Range, type Segment } from './program.js';
import { labelsOf, type ElfSymbol } from './symbols.js';

const [HEADER_SIZE, PROGRAM_HEADER_SIZE, SECTION_HEADER_SIZE, SYMBOL_SIZE] = [52, 32, 40, 16];
const [MACHINE_RISCV, TYPE_OBJECT, TYPE_EXECUTABLE] = [243, 1, 2];
const [SEGMENT_LOAD, SEGMENT_DYNAMIC, SEGMENT_INTERPRETER] = [1, 2, 3];
const [SECTION_SYMBOLS, SECTION_NO_BITS] = [2, 8];
const ALLOCATED_AND_EXECUTABLE = 6;
const [FLAG_COMPRESSED, FLAGS_FLOAT_ABI, FLAG_EMBEDDED] = [1, 6, 8];

/** Loading more than this into the model would take ACL2 many minutes. */
const MAX_LOADED_BYTES = 4 * 2 ** 20;
const MAX_NAME_LENGTH = 1024;

const REBUILD = 'Build it with -march=rv32im -mabi=ilp32 -static.';

/** Reads a statically linked RV32IM executable. Throws a `ProblemError` that points at `file` for anything else. */
export function readElf(bytes: Buffer, file: string): Program {
  return new ElfReader(bytes, file).read();
}

class ElfReader {
  constructor(
    private readonly bytes: Buffer,
    private readonly file: string,
  ) {}

  read(): Program {
    const header = this.#header();
    const segments = this.#segments(this.#table(header, 28, 42, PROGRAM_HEADER_SIZE, 'program headers'));
    const sections = this.#table(header, 32, 46, SECTION_HEADER_SIZE, 'section headers');
    const code = this.#code(sections, segments);
    const entry = header.readUInt32LE(24);
    return new Program({ entry, segments, code: [...code.values()], ...this.#symbols(sections, code) });
  }

  #fail(code: string, message: string, help?: string): never {
    throw new ProblemError({ code, message, at: { file: this.file }, ...(help && { help }) });
  }

  #invalid(message: string): never {
    this.#fail('invalid-elf', message, 'Link or copy the file again.');
  }

  #unsupported(message: string, help = REBUILD): never {
    this.#fail('unsupported-elf', message, help);
  }

  #slice(offset: number, size: number, what: string): Buffer {
    const { length } = this.bytes;
    if (size > 0 && offset + size > length) {
      this.#invalid(
        `the ELF file is truncated: it has ${length} bytes, but needs ${offset + size} for its ${what}`,
      );
    }
    return this.bytes.subarray(offset, offset + size);
  }

  #header(): Buffer {
    if (this.bytes.toString('latin1', 0, 4) !== '\x7fELF')
      this.#fail('invalid-elf', 'this is not an ELF file');
    const header = this.#slice(0, HEADER_SIZE, 'header');
    if (header[4] === 2) this.#unsupported('this ELF file is 64-bit, but the model is 32-bit');
    if (header[5] === 2) this.#unsupported('this ELF file is big-endian, but the model is little-endian');
    if (header[4] !== 1 || header[5] !== 1)
      this.#invalid('the ELF header names no known word size or byte order');
    const [type, machine, flags] = [
      header.readUInt16LE(16),
      header.readUInt16LE(18),
      header.readUInt32LE(36),
    ];
    if (machine !== MACHINE_RISCV) this.#unsupported(`this ELF file is for machine ${machine}, not RISC-V`);
    if (type === TYPE_OBJECT)
      this.#unsupported('this ELF file is an object, not an executable', 'Link it first.');
    if (type !== TYPE_EXECUTABLE)
      this.#unsupported('this ELF file is not an executable with fixed addresses');
    if (flags & FLAG_COMPRESSED) this.#unsupported('this ELF file uses compressed code (the C extension)');
    if (flags & FLAGS_FLOAT_ABI) this.#unsupported('this ELF file uses a hardware floating-point ABI');
    if (flags & FLAG_EMBEDDED) this.#unsupported('this ELF file is for RV32E');
    if (flags !== 0) this.#unsupported(`this ELF file has the flags ${hex(flags)}, and RV32IM has none`);
    return header;
  }

  /** The header holds a table's offset at `offsetAt`, and its entry size and count from `sizeAt`. */
  #table(header: Buffer, offsetAt: number, sizeAt: number, entrySize: number, what: string): Buffer[] {
    const count = header.readUInt16LE(sizeAt + 2);
    if (count > 0 && header.readUInt16LE(sizeAt) !== entrySize)
      this.#invalid(`the ${what} have the wrong size`);
    return split(this.#slice(header.readUInt32LE(offsetAt), count * entrySize, what), entrySize);
  }

  #segments(headers: readonly Buffer[]): Segment[] {
    const segments: Segment[] = [];
    for (const header of headers) {
      const type = header.readUInt32LE(0);
      if (type === SEGMENT_DYNAMIC || type === SEGMENT_INTERPRETER) {
        this.#unsupported('this ELF file is dynamically linked');
      }
      if (type !== SEGMENT_LOAD) continue;
      const [start, size] = [header.readUInt32LE(8), header.readUInt32LE(20)];
      const bytes = this.#slice(header.readUInt32LE(4), header.readUInt32LE(16), `segment at ${hex(start)}`);
      if (bytes.length > size) this.#invalid(`the segment at ${hex(start)} holds more bytes than its size`);
      if (start + size > 2 ** 32) this.#invalid(`the segment at ${hex(start)} runs past the end of memory`);
      if (size > 0) segments.push({ start, end: start + size, bytes });
    }
    segments.sort((a, b) => a.start - b.start);
    segments.forEach((segment, index) => {
      const before = segments[index - 1];
      if (!before || before.end <= segment.start) return;
      const message = `the segments at ${span(before)} and ${span(segment)} overlap`;
      this.#fail('overlapping-segments', message, 'Link the sections at addresses that keep them apart.');
    });
    const loaded = segments.reduce((total, { bytes }) => total + bytes.length, 0);
    if (loaded > MAX_LOADED_BYTES) {
      const message = `the program loads ${loaded} bytes, and the limit is ${MAX_LOADED_BYTES}`;
      this.#unsupported(message, 'Link only the code to be verified. Space in .bss does not count.');
    }
    return segments;
  }

  /** By section number. Segments would not do: the first one also maps the ELF header. */
  #code(sections: readonly Buffer[], segments: readonly Segment[]): Map<number, Range> {
    const code = new Map<number, Range>();
    sections.forEach((section, number) => {
      const [type, flags] = [section.readUInt32LE(4), section.readUInt32LE(8)];
      const start = section.readUInt32LE(12);
      const range = { start, end: start + section.readUInt32LE(20) };
      if ((flags & ALLOCATED_AND_EXECUTABLE) !== ALLOCATED_AND_EXECUTABLE) return;
      if (type === SECTION_NO_BITS || range.end === start) return;
      if (
        !segments.some(
          (segment) => segment.start <= start && range.end <= segment.start + segment.bytes.length,
        )
      ) {
        this.#invalid(`no segment loads the code at ${span(range)}`);
      }
      code.set(number, range);
    });
    if (code.size === 0) {
      const help = 'Put the code in .text, and keep the section headers when stripping.';
      this.#fail('no-code', 'the program has no section with code in it', help);
    }
    return code;
  }

  #contents(section: Buffer, what: string): Buffer {
    return this.#slice(section.readUInt32LE(16), section.readUInt32LE(20), what);
  }

  #symbols(
    sections: readonly Buffer[],
    code: ReadonlyMap<number, Range>,
  ): { labels: Label[]; data: Range[] } {
    const table = sections.find((section) => section.readUInt32LE(4) === SECTION_SYMBOLS);
    if (!table) return { labels: [], data: [] };
    const nameSection = sections[table.readUInt32LE(24)] ?? this.#invalid('the symbol table has no names');
    const names = this.#contents(nameSection, 'symbol names');
    const symbols = split(this.#contents(table, 'symbol table'), SYMBOL_SIZE).map((entry): ElfSymbol => {
      const offset = entry.readUInt32LE(0);
      if (offset > names.length) this.#invalid('the name of a symbol lies outside the table of names');
      const section = entry.readUInt16LE(14);
      return {
        name: names.toString('latin1', offset, offset + MAX_NAME_LENGTH).split('\0', 1)[0]!,
        address: entry.readUInt32LE(4),
        type: entry[12]! & 15,
        global: entry[12]! >> 4 !== 0,
        defined: section !== 0,
        code: code.get(section),
      };
    });
    return labelsOf(symbols);
  }
}

const span = ({ start, end }: Range): string => `${hex(start)}..${hex(end - 1)}`;

function split(bytes: Buffer, size: number): Buffer[] {
  const length = Math.floor(bytes.length / size);
  return Array.from({ length }, (_, index) => bytes.subarray(index * size, (index + 1) * size));
}
