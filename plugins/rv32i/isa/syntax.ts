import { formatOf, isLoad, OPS, type Format, type Instruction, type Op } from './instructions.js';
import { RA, REGISTER_NAMES } from './registers.js';

/** An `address` is `imm(rs1)`, a `target` a label or offset, and a `value` any 32-bit integer. */
export type Operand = 'rd' | 'rs1' | 'rs2' | 'imm' | 'address' | 'target' | 'value';

/** How a mnemonic is written, and what it stands for. */
export interface Syntax {
  readonly op: Op | 'li' | 'la' | 'word';
  readonly operands: readonly Operand[];
  readonly fixed?: Partial<Omit<Instruction, 'op'>>;
}

const OPERANDS: Record<Format, readonly Operand[]> = {
  r: ['rd', 'rs1', 'rs2'],
  i: ['rd', 'rs1', 'imm'],
  shift: ['rd', 'rs1', 'imm'],
  s: ['rs2', 'address'],
  b: ['rs1', 'rs2', 'target'],
  u: ['rd', 'imm'],
  j: ['rd', 'target'],
  system: [],
};

function syntaxOf(op: Op): Syntax {
  if (op === 'fence') return { op, operands: [], fixed: { imm: 0xff } };
  if (op === 'fence.i') return { op, operands: [] };
  return { op, operands: isLoad(op) || op === 'jalr' ? ['rd', 'address'] : OPERANDS[formatOf(op)] };
}

const PSEUDO: Record<string, Syntax> = {
  nop: { op: 'addi', operands: [] },
  mv: { op: 'addi', operands: ['rd', 'rs1'] },
  not: { op: 'xori', operands: ['rd', 'rs1'], fixed: { imm: -1 } },
  neg: { op: 'sub', operands: ['rd', 'rs2'] },
  seqz: { op: 'sltiu', operands: ['rd', 'rs1'], fixed: { imm: 1 } },
  snez: { op: 'sltu', operands: ['rd', 'rs2'] },
  beqz: { op: 'beq', operands: ['rs1', 'target'] },
  bnez: { op: 'bne', operands: ['rs1', 'target'] },
  bltz: { op: 'blt', operands: ['rs1', 'target'] },
  bgez: { op: 'bge', operands: ['rs1', 'target'] },
  bgtz: { op: 'blt', operands: ['rs2', 'target'] },
  blez: { op: 'bge', operands: ['rs2', 'target'] },
  bgt: { op: 'blt', operands: ['rs2', 'rs1', 'target'] },
  ble: { op: 'bge', operands: ['rs2', 'rs1', 'target'] },
  bgtu: { op: 'bltu', operands: ['rs2', 'rs1', 'target'] },
  bleu: { op: 'bgeu', operands: ['rs2', 'rs1', 'target'] },
  j: { op: 'jal', operands: ['target'] },
  call: { op: 'jal', operands: ['target'], fixed: { rd: RA } },
  jr: { op: 'jalr', operands: ['rs1'] },
  ret: { op: 'jalr', operands: [], fixed: { rs1: RA } },
  li: { op: 'li', operands: ['rd', 'value'] },
  la: { op: 'la', operands: ['rd', 'target'] },
  word: { op: 'word', operands: ['value'] },
};

/** The mnemonics of `def-rv32-program`, as in books/program.lisp. */
export const SYNTAX: ReadonlyMap<string, Syntax> = new Map([
  ...OPS.map((op) => [op, syntaxOf(op)] as const),
  ...Object.entries(PSEUDO),
]);

export function disassemble(instruction: Instruction, nameTarget: (offset: number) => string): string {
  const { op, rs1, imm } = instruction;
  const operands = syntaxOf(op).operands.map((operand) => {
    if (operand === 'address') return `${imm}(${REGISTER_NAMES[rs1]})`;
    if (operand === 'target') return nameTarget(imm);
    if (operand === 'imm' || operand === 'value') return formatOf(op) === 'u' ? `0x${imm.toString(16)}` : imm;
    return REGISTER_NAMES[instruction[operand]];
  });
  return `${op} ${operands.join(', ')}`.trimEnd();
}
