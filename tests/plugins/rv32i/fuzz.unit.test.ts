import { expect, test } from 'vitest';
import { findProblems, wholeFlow } from '../../../plugins/rv32i/analysis/findings.js';
import { assembleInline } from '../../../plugins/rv32i/assembly/inline.js';
import { assemblerProblems, linkerProblems } from '../../../plugins/rv32i/assembly/messages.js';
import { readForms, Source, type ListForm } from '../../../src/plugin/index.js';
import { Random } from './support.js';

const words = (text: string) => text.split(' ');
const sequence = (random: Random, most: number, item: () => string, separator = ' ') =>
  Array.from({ length: random.between(0, most) }, item).join(separator);

test('any inline program gives located problems or a program', () => {
  const random = new Random(5);
  const mnemonics = words('add addi lw sw beq jal jalr lui li la j call ret word ecall constructor 7');
  const operands = words('a0 ra zero top nil 0 4 -4 1/2 4096 #xffffffffff 0(sp) (a0) () "s" (()) :k #\\a');
  const valid = [
    '(ret)',
    '(j top)',
    '(call top)',
    '(beqz a0 8)',
    '(sw a0 1(zero))',
    '(la a0 top)',
    '(word 3)',
    '(ecall)',
  ];
  const item = () =>
    random.between(0, 5)
      ? random.pick(valid)
      : `(${random.pick(mnemonics)} ${sequence(random, 3, () => random.pick(operands))})`;
  const option = () =>
    `${random.pick(words(':origin :entry :routines'))} ${random.pick([...operands, '#xfffffffc', '(top)'])}`;
  let programs = 0;
  for (let round = 0; round < 3000; round++) {
    const text = `(def-rv32-program p (top ${sequence(random, 6, item)}) ${sequence(random, 1, option)})`;
    const { program, problems } = assembleInline(readForms(new Source('/p.lisp', text))[0] as ListForm);
    expect(problems.length === 0, text).toBe(program !== undefined);
    expect(problems.filter((problem) => !problem.at)).toEqual([]);
    if (!program) continue;
    findProblems(wholeFlow(program));
    programs++;
  }
  expect(programs).toBeGreaterThan(500);
});

test('any output of the tools gives located problems', () => {
  const random = new Random(6);
  const starts = [
    '',
    'ld: ',
    'p.s:3: Error: ',
    'p.s: Info: ',
    'p.s:1: Error: illegal operands `lw ',
    'p.s:1: Error: illegal operands `addi ',
  ];
  const pieces = [
    "'",
    '`',
    ',',
    'a0,',
    '(',
    ')',
    '0x',
    '-',
    '09',
    '99999',
    'undefined reference to `',
    'symbol `',
    ' is not defined',
  ];
  let count = 0;
  for (let round = 0; round < 3000; round++) {
    const output = sequence(
      random,
      3,
      () => random.pick(starts) + sequence(random, 8, () => random.pick(pieces), ''),
      '\n',
    );
    const locate = () => ({ file: '/p.s' });
    const problems = [...assemblerProblems(output, locate), ...linkerProblems(output, 'ld', locate)];
    expect(problems.filter((problem) => !problem.at || problem.message.includes('\n'))).toEqual([]);
    count += problems.length;
  }
  expect(count).toBeGreaterThan(500);
});
