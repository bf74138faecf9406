// Assembly text for the comparisons with qemu and GNU as. It shares no table with the plugin.
import type { Random } from './support.js';

const names = (text: string) => text.split(' ');
export const M_OPS = names('mul mulh mulhsu mulhu div divu rem remu');
const REGISTER_OPS = [...names('add sub sll slt sltu xor srl sra or and'), ...M_OPS];
const IMMEDIATE_OPS = names('addi slti sltiu xori ori andi');
const SHIFTS = names('slli srli srai');
const LOADS = names('lb lh lw lbu lhu');
const STORES = names('sb sh sw');
export const BRANCHES = names('beq bne blt bge bltu bgeu');
const UPPER = names('lui auipc');
export const ALL_45 = [
  REGISTER_OPS,
  IMMEDIATE_OPS,
  SHIFTS,
  LOADS,
  STORES,
  BRANCHES,
  UPPER,
  ['jal', 'jalr'],
].flat();

const IMMEDIATES = [-2048, -1, 0, 1, 2047];
const AMOUNTS = [0, 1, 31];
const UPPERS = [0, 1, 0x7ffff, 0x80000, 0xfffff];
const VALUES = [0, 1, 31, 32, 33, 0x7f, 0x80, 0x8000, 0x7fffffff, 0x80000000, 0xfffff800, 0xffffffff];

/** The ends of a range, and each bit of it alone. */
function bitsOf(min: number, max: number, lowest = 1) {
  const values = [min, max, 0];
  for (let bit = lowest; bit <= max; bit *= 2) values.push(bit);
  return min < 0 ? [...values, -lowest] : values;
}

/** Every mnemonic of inline programs, as [mnemonic, ...operands]. A target is written `.+offset`. */
export function encodingCases(random: Random) {
  const r = () => `x${random.between(0, 31)}`;
  const each = (ops: string[], values: number[], operands: (value: number) => (string | number)[]) =>
    ops.flatMap((op) => values.map((value) => [op, ...operands(value)].map(String)));
  const [signed, near, far] = [bitsOf(-2048, 2047), bitsOf(-4096, 4094, 2), bitsOf(-0x100000, 0xffffe, 2)];
  const abi =
    'zero ra sp gp tp t0 t1 t2 s0 s1 fp a0 a1 a2 a3 a4 a5 a6 a7 s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6';
  return [
    ...each(REGISTER_OPS, [1, 2, 3, 4], () => [r(), r(), r()]),
    ...each(IMMEDIATE_OPS, signed, (imm) => [r(), r(), imm]),
    ...each(SHIFTS, bitsOf(0, 31), (amount) => [r(), r(), amount]),
    ...each([...LOADS, ...STORES, 'jalr'], signed, (imm) => [r(), `${imm}(${r()})`]),
    ...each(BRANCHES, near, (offset) => [r(), r(), `.+${offset}`]),
    ...each(['jal'], far, (offset) => [r(), `.+${offset}`]),
    ...each(UPPER, bitsOf(0, 0xfffff), (imm) => [r(), imm]),
    ...each(names('fence fence.i ecall ebreak nop ret'), [0], () => []),
    ...each(names('mv not neg seqz snez'), [0], () => ['a0', 'a1']),
    ...each(names('beqz bnez bltz bgez bgtz blez'), [0], () => ['a0', '.+8']),
    ...each(names('bgt ble bgtu bleu'), [0], () => ['a0', 'a1', '.+8']),
    ...each(['li'], [...VALUES, -2049, 2048, 0x7ffff800, -0x80000000, 0x12345678], (value) => ['a0', value]),
    ...each(['la'], [-2049, 0, 2047, 2048, 4096], (offset) => ['a0', `.+${offset}`]),
    ['j', '.+-8'],
    ['jr', 't1'],
    ...names(abi).map((name) => ['mv', name, name]),
  ];
}

/** A program that runs each instruction `rounds` times on awkward operands, and then exits. */
export function randomProgram(random: Random, rounds: number) {
  const any = () => `x${random.between(0, 31)}`;
  const writable = () => `x${random.between(1, 31)}`;
  const value = () => (random.between(0, 2) ? random.pick(VALUES) : random.word());
  // A boundary in each of the first rounds, so that none is left to chance.
  const operand = (round: number, ends: number[]) => ends[round] ?? random.between(ends[0]!, ends.at(-1)!);

  const snippet = (op: string, round: number) => {
    const [a, b, base, imm] = [any(), any(), writable(), operand(round, IMMEDIATES)];
    const fresh = [`li ${a}, ${value()}`, `li ${b}, ${value()}`].slice(0, random.between(1, 3));
    if (REGISTER_OPS.includes(op)) return [...fresh, `${op} ${any()}, ${a}, ${b}`];
    if (IMMEDIATE_OPS.includes(op)) return [...fresh, `${op} ${any()}, ${a}, ${imm}`];
    if (SHIFTS.includes(op)) return [...fresh, `${op} ${any()}, ${a}, ${operand(round, AMOUNTS)}`];
    if (UPPER.includes(op)) return [`${op} ${any()}, ${operand(round, UPPERS)}`];
    if (BRANCHES.includes(op)) {
      const same = round === 0 ? [`mv ${base}, ${a}`, `${op} ${a}, ${base}, 1f`, 'nop', '1:'] : [];
      // Both orders of the operands, forwards and backwards.
      return [
        ...fresh,
        ...same,
        `${op} ${a}, ${b}, 2f`,
        '1: j 3f',
        `2: ${op} ${b}, ${a}, 1b`,
        `3: ${op} ${b}, ${a}, 4f`,
        'nop',
        '4:',
      ];
    }
    if (op === 'jal') return [`jal ${a}, 2f`, '1: j 3f', `2: jal ${b}, 1b`, '3:'];
    if (op === 'jalr') {
      return [
        `la ${base}, 1f - ${imm} + ${round % 2}`,
        `jalr ${round % 3 ? a : base}, ${imm}(${base})`,
        'ebreak',
        '1:',
      ];
    }
    const access = [
      ...fresh,
      `la ${base}, window + ${random.between(0, 12)} - ${imm}`,
      `${op} ${a}, ${imm}(${base})`,
    ];
    const readBack = [0, 4, 8, 12].map((offset) => `lw x6, ${offset}(x5)`);
    return STORES.includes(op) ? [...access, 'la x5, window', ...readBack] : access;
  };

  const body = Array.from({ length: rounds }, (_, round) =>
    ALL_45.map((op) => ({ op, order: random.word() }))
      .sort((first, second) => first.order - second.order)
      .flatMap(({ op }) => snippet(op, round)),
  );
  return [
    '.globl _start',
    '_start:',
    ...Array.from({ length: 31 }, (_, index) => `li x${index + 1}, ${random.word()}`),
    ...body.flat(),
    'fence',
    'fence.i',
    // The longest aligned branches and jumps: +4092, -4096, +1048572 and -1048576.
    ...farJumps('beq x0, x0,', 4092),
    ...farJumps('jal x1,', 1048572),
    'li a7, 93',
    'ecall',
    '.data',
    `window: .word ${[1, 2, 3, 4].map(() => random.word()).join(', ')}`,
    '',
  ].join('\n');
}

/** Each instruction of the M extension on each pair of extreme operands, with zero divisors and overflow. */
export function extremeArithmetic() {
  const extremes = [0, 1, 2, 7, 0x7fffffff, 0x80000000, 0x80000001, 0xfffffff9, 0xffffffff];
  const body = extremes.flatMap((a) =>
    extremes.flatMap((b) => [`li a0, ${a}`, `li a1, ${b}`, ...M_OPS.map((op) => `${op} a2, a0, a1`)]),
  );
  const clear = Array.from({ length: 31 }, (_, index) => `li x${index + 1}, 0`);
  return ['.globl _start', '_start:', ...clear, ...body, 'li a7, 93', 'ecall', ''].join('\n');
}

/** With labels for targets, GNU as would widen the branches. */
function farJumps(jump: string, reach: number) {
  const [out, back] = [`${jump} .+${reach}`, `${jump} .-${reach + 4}`];
  return ['j 1f', 'j 2f', `1: ${out}`, '2: j 3f', `.skip ${reach - 8}`, back, '3:'];
}
