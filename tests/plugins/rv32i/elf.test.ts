import { describe, expect, test } from 'vitest';
import { findProblems, wholeFlow } from '../../../plugins/rv32i/analysis/findings.js';
import { readElf } from '../../../plugins/rv32i/image/elf.js';
import { readImage } from '../../../plugins/rv32i/image/read-book.js';
import { writeBook } from '../../../plugins/rv32i/image/write-book.js';
import { ProblemError, readForms, Source, type ListForm } from '../../../src/plugin/index.js';
import { assembly, link, Random } from './support.js';

const SAMPLE = assembly(
  'la a0, table',
  'call helper',
  'ecall',
  '.globl text_table',
  'text_table: .word 0x02b50533',
  '.type helper, @function',
  'helper: lw a0, 0(a0)',
  'Helper: ret',
  '.data',
  'table: .word 7',
  '"a(b|c": .zero 100',
  '.byte 9',
  '.bss',
  'space: .zero 0x10000000',
);

function problemWith(bytes: Buffer) {
  try {
    readElf(bytes, '/p.elf');
  } catch (error) {
    if (!(error instanceof ProblemError)) throw error;
    expect(error.diagnostics[0]!.file).toBe('/p.elf');
    return `${error.problems[0]!.code}: ${error.message}`;
  }
  return 'accepted';
}

function patched(bytes: Buffer, offset: number, ...values: number[]) {
  const copy = Buffer.from(bytes);
  copy.set(values, offset);
  return copy;
}

const imageOf = (text: string) => readImage(readForms(new Source('/p-image.lisp', text)).at(-1) as ListForm)!;

describe('the ELF reader', () => {
  test('takes code from sections, and finds routines, data and zero-filled space', () => {
    const { elf, words } = link(SAMPLE);
    const program = readElf(elf, '/p.elf');
    expect(program.entry).toBe(0x10000);
    expect(program.segments[0]!.start).toBe(0xf000);
    expect(program.code).toEqual([{ start: 0x10000, end: 0x10020 }]);
    expect(words.map((_, index) => program.word(0x10000 + 4 * index))).toEqual(words);
    expect(program.labels.filter((label) => label.exported).map((label) => label.name)).toEqual([
      '_start',
      'helper',
    ]);
    expect([0x10010, 0x10014, 0x10018].map((address) => program.isData(address))).toEqual([
      false,
      true,
      false,
    ]);
    expect(program.word(program.label('table')!.address)).toBe(7);
    expect(program.word(program.label('space')!.address + 0x1000)).toBe(0);
    expect(findProblems(wholeFlow(program))).toEqual([]);
  });

  test('gives each symbol a name of its own, and writes a book with the same bytes', () => {
    const program = readElf(link(SAMPLE).elf, '/p.elf');
    const text = writeBook(program, 'p', []);
    const image = imageOf(text);
    expect(image.labels.map((label) => label.name)).toEqual(
      expect.arrayContaining(['helper', 'helper@1001c', 'a%28b%7cc']),
    );
    expect(text).toMatch(/#x03 #x25 #x05 #x00 ; 0x10018 +lw a0, 0\(a0\)/);
    expect(text.length).toBeLessThan(4000);
    for (let address = 0xf000; address < 0x11200; address += 4)
      expect(image.word(address)).toBe(program.word(address));
  });

  test('keeps the local labels that are jumped to, and takes the entry 0 for none', () => {
    const source = assembly('.LFB0: nop', '.L3: nop', '.Lagain: nop', '1: nop', '.Ltext0: .LVL1: ret');
    const { elf } = link(source, {
      as: ['-march=rv32i', '-L'],
      ld: ['-m', 'elf32lriscv', '--discard-none', '-e', '0'],
    });
    const program = readElf(elf, '/p.elf');
    expect(program.landmarks.map(({ name }) => name)).toEqual(['_start', '.L3', '.Lagain']);
    expect([program.entry, findProblems(wholeFlow(program))]).toEqual([0, []]);
  });

  test('says what is wrong with a file it cannot take', () => {
    const { elf, object } = link(SAMPLE);
    const built = (march: string, abi: string, emulation = 'elf32lriscv', ...more: string[]) =>
      link(assembly('addi a0, a0, 1', 'ecall'), {
        as: [`-march=${march}`, `-mabi=${abi}`, ...more],
        ld: ['-m', emulation],
      }).elf;
    const overlapping = link(SAMPLE, {
      ld: ['-m', 'elf32lriscv', '--no-check-sections', '-Tdata=0x10004'],
    }).elf;
    const cases: [Buffer, RegExp][] = [
      [Buffer.alloc(0), /^invalid-elf: .*not an ELF/],
      [Buffer.from('#!/bin/sh\n'), /^invalid-elf: .*not an ELF/],
      [built('rv64i', 'lp64', 'elf64lriscv'), /^unsupported-elf: .*64-bit/],
      [built('rv32ic', 'ilp32'), /^unsupported-elf: .*compressed/],
      [built('rv32if', 'ilp32f'), /^unsupported-elf: .*floating-point/],
      [built('rv32e', 'ilp32e'), /^unsupported-elf: .*RV32E/],
      [built('rv32i', 'ilp32', 'elf32briscv', '-mbig-endian'), /^unsupported-elf: .*big-endian/],
      [object, /^unsupported-elf: .*object/],
      [patched(elf, 18, 3, 0), /^unsupported-elf: .*not RISC-V/],
      [patched(elf, 52, 3, 0, 0, 0), /^unsupported-elf: .*dynamically/],
      [patched(elf, 48, 0, 0), /^no-code/],
      [overlapping, /^overlapping-segments/],
      [link(assembly('ecall', '.data', '.zero 0x400000')).elf, /^unsupported-elf: .*limit/],
    ];
    for (const [bytes, expected] of cases) expect(problemWith(bytes)).toMatch(expected);
  });

  test('refuses a file cut short at any length', () => {
    const { elf } = link(SAMPLE);
    const verdicts = Array.from({ length: elf.length - 4 }, (_, index) =>
      problemWith(elf.subarray(0, index + 4)),
    );
    expect(verdicts.filter((verdict) => !/^invalid-elf: .*truncated/.test(verdict))).toEqual([]);
  });

  test('gives a located error or a readable book for seeded mutations', () => {
    const { elf } = link(SAMPLE);
    const random = new Random(9);
    const outcomes = new Set<string>();
    for (let round = 0; round < 4000; round++) {
      const bytes = Buffer.from(elf);
      for (let edits = random.between(1, 4); edits > 0; edits--) {
        // Between the headers and the code there is only padding.
        const at = random.between(0, 1) ? random.between(0, 180) : random.between(0x1000, elf.length - 4);
        const word = random.pick([
          0,
          1,
          elf.length,
          0x10000,
          0x7fffffff,
          0xfffffffc,
          0xffffffff,
          random.word(),
        ]);
        if (random.between(0, 1)) bytes[at] = random.between(0, 255);
        else bytes.writeUInt32LE(word, at & ~3);
      }
      const outcome = problemWith(bytes).split(':')[0]!;
      outcomes.add(outcome);
      if (outcome !== 'accepted') continue;
      const program = readElf(bytes, '/p.elf');
      findProblems(wholeFlow(program));
      const image = imageOf(writeBook(program, 'p', []));
      expect(new Set(image.labels.map((label) => label.name)).size).toBe(program.labels.length);
      expect(image.word(program.code[0]!.start)).toBe(program.word(program.code[0]!.start));
    }
    expect([...outcomes].sort()).toEqual([
      'accepted',
      'invalid-elf',
      'no-code',
      'overlapping-segments',
      'unsupported-elf',
    ]);
  });
});
