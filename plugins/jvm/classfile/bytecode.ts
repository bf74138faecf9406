import { ARRAY_TYPES, OPCODES, type Shape } from '../m5/opcodes.js';
import type { Bytes } from './bytes.js';
import type { Constant, ConstantPool, Member } from './constant-pool.js';

export interface Bytecode {
  readonly pc: number;
  readonly opcode: string;
  readonly length: number;
  /** Immediate operands. Those of a jump or switch are offsets from `pc`. */
  readonly numbers: readonly number[];
  readonly jumps?: boolean;
  readonly member?: Member;
  readonly className?: string;
  readonly constant?: Constant;
  readonly arrayType?: string;
}

export function readBytecodes(bytes: Bytes, pool: ConstantPool): Bytecode[] {
  const start = bytes.offset;
  const code: Bytecode[] = [];
  while (!bytes.done) {
    const pc = bytes.offset - start;
    const byte = bytes.unsigned(1);
    const { name, shape } = OPCODES[byte] ?? bytes.fail(`byte ${byte} at pc ${pc} is no opcode`);
    const operands = shape === 'switch' ? readSwitch(bytes, name, pc) : readOperands(bytes, shape, pool);
    code.push({ pc, opcode: name, numbers: [], ...operands, length: bytes.offset - start - pc });
  }
  return code;
}

function readOperands(bytes: Bytes, shape: Exclude<Shape, 'switch'>, pool: ConstantPool): Partial<Bytecode> {
  switch (shape) {
    case 'none':
      return {};
    case 'local':
      return { numbers: [bytes.unsigned(1)] };
    case 'increment':
      return { numbers: [bytes.unsigned(1), bytes.signed(1)] };
    case 'byte':
    case 'short':
      return { numbers: [bytes.signed(shape === 'byte' ? 1 : 2)] };
    case 'branch':
    case 'far-branch':
      return { numbers: [bytes.signed(shape === 'branch' ? 2 : 4)], jumps: true };
    case 'constant':
    case 'far-constant':
      return { constant: pool.constant(bytes.unsigned(shape === 'constant' ? 1 : 2)) };
    case 'field':
    case 'method':
      return { member: pool.member(bytes.unsigned(2), shape) };
    case 'far-method':
      bytes.skip(4);
      return {};
    case 'class':
      return { className: pool.className(bytes.unsigned(2)) };
    case 'dimensions':
      return { className: pool.className(bytes.unsigned(2)), numbers: [bytes.unsigned(1)] };
    case 'array-type':
      return { arrayType: ARRAY_TYPES[bytes.unsigned(1) - 4] ?? bytes.fail('NEWARRAY has an unknown type') };
    case 'wide':
      bytes.skip(OPCODES[bytes.unsigned(1)]?.name === 'IINC' ? 4 : 2);
      return {};
  }
}

function readSwitch(bytes: Bytes, opcode: string, pc: number): Partial<Bytecode> {
  bytes.skip(3 - (pc % 4));
  const numbers = [bytes.signed(4)];
  const first = bytes.signed(4);
  const count = opcode === 'TABLESWITCH' ? bytes.signed(4) - first + 1 : first;
  if (count < 0) bytes.fail(`the switch at pc ${pc} has a negative number of cases`);
  while (numbers.length <= count) {
    if (opcode === 'LOOKUPSWITCH') bytes.skip(4);
    numbers.push(bytes.signed(4));
  }
  return { numbers, jumps: true };
}
