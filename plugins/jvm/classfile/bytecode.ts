import { ARRAY_TYPES, OPCODES, type Shape } from '../m5/opcodes.js';
import type { Bytes } from './bytes.js';
import type { CallSite, Constant, ConstantPool, Member } from './constant-pool.js';

export interface Bytecode {
  readonly pc: number;
  /** For a `wide`, that of the instruction that it widens. */
  readonly opcode: string;
  readonly length: number;
  /** Immediate operands. Those of a jump or switch are offsets from `pc`. */
  readonly numbers: readonly number[];
  readonly jumps?: boolean;
  /** A switch's keys. They go with the offsets after the first, which is the default. */
  readonly keys?: readonly number[];
  readonly callSite?: CallSite;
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
    const operands =
      shape === 'switch' ? readSwitch(bytes, name, pc) : readOperands(bytes, name, shape, pool);
    code.push({ pc, opcode: name, numbers: [], ...operands, length: bytes.offset - start - pc });
  }
  return code;
}

function readOperands(
  bytes: Bytes,
  opcode: string,
  shape: Exclude<Shape, 'switch'>,
  pool: ConstantPool,
): Partial<Bytecode> {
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
    case 'far-method': {
      const index = bytes.take(4).readUInt16BE();
      return opcode === 'INVOKEDYNAMIC'
        ? { callSite: pool.callSite(index) }
        : { member: pool.member(index, 'method') };
    }
    case 'class':
      return { className: pool.className(bytes.unsigned(2)) };
    case 'dimensions':
      return { className: pool.className(bytes.unsigned(2)), numbers: [bytes.unsigned(1)] };
    case 'array-type':
      return { arrayType: ARRAY_TYPES[bytes.unsigned(1) - 4] ?? bytes.fail('NEWARRAY has an unknown type') };
    case 'wide':
      return readWide(bytes);
  }
}

function readWide(bytes: Bytes): Partial<Bytecode> {
  const { name: opcode, shape } = OPCODES[bytes.unsigned(1)] ?? {};
  if (shape === 'local') return { opcode, numbers: [bytes.unsigned(2)] };
  if (shape === 'increment') return { opcode, numbers: [bytes.unsigned(2), bytes.signed(2)] };
  return bytes.fail('WIDE stands before an instruction that has no wide form');
}

function readSwitch(bytes: Bytes, opcode: string, pc: number): Partial<Bytecode> {
  bytes.skip(3 - (pc % 4));
  const numbers = [bytes.signed(4)];
  const first = bytes.signed(4);
  const count = opcode === 'TABLESWITCH' ? bytes.signed(4) - first + 1 : first;
  if (count < 0) bytes.fail(`the switch at pc ${pc} has a negative number of cases`);
  const keys: number[] = [];
  while (keys.length < count) {
    keys.push(opcode === 'LOOKUPSWITCH' ? bytes.signed(4) : first + keys.length);
    numbers.push(bytes.signed(4));
  }
  return { numbers, keys, jumps: true };
}
