/** A `shift` is laid out like `r`, with the amount in place of rs2. */
export type Format = 'r' | 'i' | 'shift' | 's' | 'b' | 'u' | 'j' | 'system';

/** The fields that an instruction's format lacks are 0, as in the model. */
export interface Instruction {
  readonly op: Op;
  readonly rd: number;
  readonly rs1: number;
  readonly rs2: number;
  readonly imm: number;
}

export const OPCODE = { load: 0x03, immediate: 0x13, register: 0x33, system: 0x73 } as const;

/** Format, opcode, funct3 and funct7; for `system`, the last is the immediate. */
const ENCODINGS = {
  addi: ['i', 0x13, 0, 0],
  slti: ['i', 0x13, 2, 0],
  sltiu: ['i', 0x13, 3, 0],
  xori: ['i', 0x13, 4, 0],
  ori: ['i', 0x13, 6, 0],
  andi: ['i', 0x13, 7, 0],
  slli: ['shift', 0x13, 1, 0],
  srli: ['shift', 0x13, 5, 0],
  srai: ['shift', 0x13, 5, 0x20],
  add: ['r', 0x33, 0, 0],
  sub: ['r', 0x33, 0, 0x20],
  sll: ['r', 0x33, 1, 0],
  slt: ['r', 0x33, 2, 0],
  sltu: ['r', 0x33, 3, 0],
  xor: ['r', 0x33, 4, 0],
  srl: ['r', 0x33, 5, 0],
  sra: ['r', 0x33, 5, 0x20],
  or: ['r', 0x33, 6, 0],
  and: ['r', 0x33, 7, 0],
  lb: ['i', 0x03, 0, 0],
  lh: ['i', 0x03, 1, 0],
  lw: ['i', 0x03, 2, 0],
  lbu: ['i', 0x03, 4, 0],
  lhu: ['i', 0x03, 5, 0],
  sb: ['s', 0x23, 0, 0],
  sh: ['s', 0x23, 1, 0],
  sw: ['s', 0x23, 2, 0],
  beq: ['b', 0x63, 0, 0],
  bne: ['b', 0x63, 1, 0],
  blt: ['b', 0x63, 4, 0],
  bge: ['b', 0x63, 5, 0],
  bltu: ['b', 0x63, 6, 0],
  bgeu: ['b', 0x63, 7, 0],
  jalr: ['i', 0x67, 0, 0],
  jal: ['j', 0x6f, 0, 0],
  lui: ['u', 0x37, 0, 0],
  auipc: ['u', 0x17, 0, 0],
  mul: ['r', 0x33, 0, 1],
  mulh: ['r', 0x33, 1, 1],
  mulhsu: ['r', 0x33, 2, 1],
  mulhu: ['r', 0x33, 3, 1],
  div: ['r', 0x33, 4, 1],
  divu: ['r', 0x33, 5, 1],
  rem: ['r', 0x33, 6, 1],
  remu: ['r', 0x33, 7, 1],
  fence: ['i', 0x0f, 0, 0],
  'fence.i': ['i', 0x0f, 1, 0],
  ecall: ['system', 0x73, 0, 0],
  ebreak: ['system', 0x73, 0, 1],
} as const satisfies Record<string, readonly [Format, number, number, number]>;

export type Op = keyof typeof ENCODINGS;
export const OPS = Object.keys(ENCODINGS) as Op[];
export const NOP = 0x13;

export const formatOf = (op: Op): Format => ENCODINGS[op][0];
export const isLoad = (op: Op): boolean => ENCODINGS[op][1] === OPCODE.load;

/** Whether its only effect is to put a computed value in rd. */
export function isComputation(op: Op): boolean {
  const [format, opcode] = ENCODINGS[op];
  return format === 'u' || opcode === OPCODE.immediate || opcode === OPCODE.register;
}

/** The bytes that a load or store touches; 0 for other instructions. */
export function accessSize(op: Op): number {
  return isLoad(op) || formatOf(op) === 's' ? 1 << (ENCODINGS[op][2] & 3) : 0;
}

export const field = (word: number, low: number, width: number): number => (word >>> low) & (2 ** width - 1);
export const signExtend = (width: number, value: number): number => (value << (32 - width)) >> (32 - width);

/** Where each format keeps its immediate: bit of the word, bit of the immediate, and width. */
const IMMEDIATE_BITS: Record<Format, readonly (readonly [number, number, number])[]> = {
  r: [],
  system: [],
  i: [[20, 0, 12]],
  shift: [[20, 0, 5]],
  u: [[12, 0, 20]],
  s: [
    [7, 0, 5],
    [25, 5, 7],
  ],
  b: [
    [8, 1, 4],
    [25, 5, 6],
    [7, 11, 1],
    [31, 12, 1],
  ],
  j: [
    [21, 1, 10],
    [20, 11, 1],
    [12, 12, 8],
    [31, 20, 1],
  ],
};

export const IMMEDIATE_RANGE: Readonly<Record<Format, readonly [number, number]>> = {
  r: [0, 0],
  system: [0, 0],
  i: [-2048, 2047],
  s: [-2048, 2047],
  shift: [0, 31],
  u: [0, 0xfffff],
  b: [-4096, 4094],
  j: [-0x100000, 0xffffe],
};

export function encode({ op, rd, rs1, rs2, imm }: Instruction): number {
  const [format, opcode, funct3, last] = ENCODINGS[op];
  let word = opcode | (rd << 7) | (funct3 << 12) | (rs1 << 15) | (rs2 << 20);
  word |= last << (format === 'system' ? 20 : 25);
  for (const [at, low, width] of IMMEDIATE_BITS[format]) word |= field(imm, low, width) << at;
  return word >>> 0;
}

/** `undefined` for a word outside RV32IM. */
export function decode(word: number): Instruction | undefined {
  for (const op of OPS) {
    const [format, opcode] = ENCODINGS[op];
    if (opcode !== field(word, 0, 7)) continue;
    let imm = 0;
    for (const [at, low, width] of IMMEDIATE_BITS[format]) imm |= field(word, at, width) << low;
    const [min, max] = IMMEDIATE_RANGE[format];
    const register = (low: number, ...formats: Format[]): number =>
      formats.includes(format) ? field(word, low, 5) : 0;
    const instruction = {
      op,
      rd: register(7, 'r', 'i', 'shift', 'u', 'j'),
      rs1: register(15, 'r', 'i', 'shift', 's', 'b'),
      rs2: register(20, 'r', 's', 'b'),
      imm: imm > max ? imm + 2 * min : imm,
    };
    if (encode(instruction) === word) return instruction;
  }
  return undefined;
}
