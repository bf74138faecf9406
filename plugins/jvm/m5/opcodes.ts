/** How an instruction's operands are laid out in a class file, and what M5 expects of them. */
export type Shape =
  | 'none'
  | 'local'
  | 'increment'
  | 'byte'
  | 'short'
  | 'branch'
  | 'far-branch'
  | 'constant'
  | 'far-constant'
  | 'field'
  | 'method'
  | 'far-method'
  | 'class'
  | 'array-type'
  | 'dimensions'
  | 'switch'
  | 'wide';

export interface Opcode {
  readonly name: string;
  readonly shape: Shape;
  /** Stack slots. Fields, calls and `MULTIANEWARRAY` also depend on their operands. */
  readonly pops: number;
  readonly pushes: number;
}

const LENGTHS: Readonly<Record<Shape, number>> = {
  none: 1,
  local: 2,
  increment: 3,
  byte: 2,
  short: 3,
  branch: 3,
  'far-branch': 5,
  constant: 2,
  'far-constant': 3,
  field: 3,
  method: 3,
  'far-method': 5,
  class: 3,
  'array-type': 2,
  dimensions: 4,
  switch: 1,
  wide: 1,
};

const ops = (names: string, pops: number, pushes: number, shape: Shape = 'none'): Opcode[] =>
  names.split(' ').map((name) => ({ name, shape, pops, pushes }));

/** One opcode for each type letter, given the slots that a value of the type takes. */
const typed = (letters: string, make: (letter: string, width: number) => Opcode[]): Opcode[] =>
  [...letters].flatMap((letter) => make(letter, widthOfLetter(letter)));

const widthOfLetter = (letter: string): number => (letter === 'L' || letter === 'D' ? 2 : 1);
const numbered = (name: string): string => [0, 1, 2, 3].map((slot) => `${name}_${slot}`).join(' ');

/** Indexed by the byte that encodes them. */
export const OPCODES: readonly Opcode[] = [
  ...ops('NOP', 0, 0),
  ...ops('ACONST_NULL ICONST_M1 ICONST_0 ICONST_1 ICONST_2 ICONST_3 ICONST_4 ICONST_5', 0, 1),
  ...ops('LCONST_0 LCONST_1', 0, 2),
  ...ops('FCONST_0 FCONST_1 FCONST_2', 0, 1),
  ...ops('DCONST_0 DCONST_1', 0, 2),
  ...ops('BIPUSH', 0, 1, 'byte'),
  ...ops('SIPUSH', 0, 1, 'short'),
  ...ops('LDC', 0, 1, 'constant'),
  // M5's LDC2_W does push only one slot.
  ...ops('LDC_W LDC2_W', 0, 1, 'far-constant'),
  ...typed('ILFDA', (type, width) => ops(`${type}LOAD`, 0, width, 'local')),
  ...typed('ILFDA', (type, width) => ops(numbered(`${type}LOAD`), 0, width)),
  ...typed('ILFDABCS', (type, width) => ops(`${type}ALOAD`, 2, width)),
  ...typed('ILFDA', (type, width) => ops(`${type}STORE`, width, 0, 'local')),
  ...typed('ILFDA', (type, width) => ops(numbered(`${type}STORE`), width, 0)),
  ...typed('ILFDABCS', (type, width) => ops(`${type}ASTORE`, 2 + width, 0)),
  ...ops('POP', 1, 0),
  ...ops('POP2', 2, 0),
  ...['DUP', 'DUP_X1', 'DUP_X2'].flatMap((name, under) => ops(name, 1 + under, 2 + under)),
  ...['DUP2', 'DUP2_X1', 'DUP2_X2'].flatMap((name, under) => ops(name, 2 + under, 4 + under)),
  ...ops('SWAP', 2, 2),
  ...['ADD', 'SUB', 'MUL', 'DIV', 'REM'].flatMap((name) =>
    typed('ILFD', (type, width) => ops(type + name, 2 * width, width)),
  ),
  ...typed('ILFD', (type, width) => ops(`${type}NEG`, width, width)),
  ...['SHL', 'SHR', 'USHR'].flatMap((name) =>
    typed('IL', (type, width) => ops(type + name, width + 1, width)),
  ),
  ...['AND', 'OR', 'XOR'].flatMap((name) => typed('IL', (type, width) => ops(type + name, 2 * width, width))),
  ...ops('IINC', 0, 0, 'increment'),
  ...typed('ILFD', (from, pops) =>
    typed('ILFD'.replace(from, ''), (to, pushes) => ops(`${from}2${to}`, pops, pushes)),
  ),
  ...ops('I2B I2C I2S', 1, 1),
  ...ops('LCMP', 4, 1),
  ...ops('FCMPL FCMPG', 2, 1),
  ...ops('DCMPL DCMPG', 4, 1),
  ...ops('IFEQ IFNE IFLT IFGE IFGT IFLE', 1, 0, 'branch'),
  ...ops('IF_ICMPEQ IF_ICMPNE IF_ICMPLT IF_ICMPGE IF_ICMPGT IF_ICMPLE IF_ACMPEQ IF_ACMPNE', 2, 0, 'branch'),
  ...ops('GOTO', 0, 0, 'branch'),
  ...ops('JSR', 0, 1, 'branch'),
  ...ops('RET', 0, 0, 'local'),
  ...ops('TABLESWITCH LOOKUPSWITCH', 1, 0, 'switch'),
  ...typed('ILFDA', (type, width) => ops(`${type}RETURN`, width, 0)),
  ...ops('RETURN', 0, 0),
  ...ops('GETSTATIC PUTSTATIC', 0, 0, 'field'),
  ...ops('GETFIELD PUTFIELD', 1, 0, 'field'),
  ...ops('INVOKEVIRTUAL INVOKESPECIAL', 1, 0, 'method'),
  ...ops('INVOKESTATIC', 0, 0, 'method'),
  ...ops('INVOKEINTERFACE INVOKEDYNAMIC', 0, 0, 'far-method'),
  ...ops('NEW', 0, 1, 'class'),
  ...ops('NEWARRAY', 1, 1, 'array-type'),
  ...ops('ANEWARRAY', 1, 1, 'class'),
  ...ops('ARRAYLENGTH', 1, 1),
  ...ops('ATHROW', 1, 0),
  ...ops('CHECKCAST INSTANCEOF', 1, 1, 'class'),
  ...ops('MONITORENTER MONITOREXIT', 1, 0),
  ...ops('WIDE', 0, 0, 'wide'),
  ...ops('MULTIANEWARRAY', 0, 1, 'dimensions'),
  ...ops('IFNULL IFNONNULL', 1, 0, 'branch'),
  ...ops('GOTO_W', 0, 0, 'far-branch'),
  ...ops('JSR_W', 0, 1, 'far-branch'),
];

/** The opcodes that M5 lacks. */
export const MISSING: ReadonlySet<string> = new Set(
  'ATHROW CHECKCAST INVOKEINTERFACE INVOKEDYNAMIC TABLESWITCH LOOKUPSWITCH WIDE'.split(' '),
);

/** The opcodes that M5 has but gets wrong, each with how. */
export const FLAWED: ReadonlyMap<string, string> = new Map([
  ['LDC2_W', 'pushes one slot instead of two'],
  ['LSUB', 'gives a negative result as an unsigned number'],
  ['LMUL', 'gives a negative result as an unsigned number'],
  ['LREM', 'swaps its operands'],
  ['LSHR', 'also pops the value under its operands'],
  ['FCMPL', 'compares floats as if their bits were those of doubles'],
  ['FCMPG', 'compares floats as if their bits were those of doubles'],
  ['FREM', 'gives -0.0 where the remainder is 0.0'],
  ['DREM', 'gives -0.0 where the remainder is 0.0'],
  ['I2F', 'turns 0 into -0.0'],
  ['I2D', 'turns 0 into -0.0'],
  ['L2F', 'turns 0 into -0.0'],
  ['L2D', 'turns 0 into -0.0'],
]);

export const JAVA_OPCODES: ReadonlyMap<string, Opcode> = new Map(OPCODES.map((op) => [op.name, op]));

/** What M5 executes. `HALT` is its own. */
export const M5_OPCODES: ReadonlyMap<string, Opcode> = new Map(
  [...OPCODES.filter(({ name }) => !MISSING.has(name)), ...ops('HALT', 0, 0)].map((op) => [op.name, op]),
);

/** The operands of `NEWARRAY`, whose codes start at 4. */
export const ARRAY_TYPES = 'BOOLEAN CHAR FLOAT DOUBLE BYTE SHORT INT LONG'
  .split(' ')
  .map((name) => `T_${name}`);

/** M5 counts one byte for an opcode that it does not know. */
export function m5Length(name: string): number {
  return LENGTHS[M5_OPCODES.get(name)?.shape ?? 'none'];
}

/** The bytes that an instruction takes, unless it is wide or a switch. */
export function usualLength(name: string): number {
  return LENGTHS[JAVA_OPCODES.get(name)?.shape ?? 'none'];
}

export const isReturn = (name: string): boolean => /^[ILFDA]?RETURN$/.test(name);
export const isExit = (name: string): boolean => isReturn(name) || name === 'HALT';
export const isBranch = (shape: Shape | undefined): boolean => shape === 'branch' || shape === 'far-branch';

export function fallsThrough(name: string): boolean {
  return !isExit(name) && !/^(GOTO|GOTO_W|RET|ATHROW|UNSUPPORTED|\w+SWITCH)$/.test(name);
}
