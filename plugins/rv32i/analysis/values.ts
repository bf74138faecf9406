import { formatOf, type Instruction } from '../isa/instructions.js';
import { isCall, routineEntries, type Flow } from './flow.js';

/** What is known of a word: its lowest `bits` bits, which are those of `value`. */
export interface Known {
  readonly bits: number;
  readonly value: number;
}

type Registers = readonly Known[];

function known(bits: number, value: number): Known {
  return bits >= 32 ? { bits: 32, value: value >>> 0 } : { bits, value: (value >>> 0) % 2 ** bits };
}

const UNKNOWN = known(0, 0);
const ANY_REGISTERS: Registers = Array.from({ length: 32 }, (_, number) => (number ? UNKNOWN : known(32, 0)));

const trailingZeros = (value: number): number => (value ? 31 - Math.clz32(value & -value) : 32);
const lowZeros = ({ bits, value }: Known): number => Math.min(bits, trailingZeros(value));

export const plus = (base: Known, offset: number): Known => known(base.bits, base.value + offset);

function result({ op, rs1, rs2, imm }: Instruction, address: number, registers: Registers): Known {
  const [a, b] = [registers[rs1]!, formatOf(op) === 'r' ? registers[rs2]! : known(32, imm)];
  const bits = Math.min(a.bits, b.bits);
  switch (op) {
    case 'lui':
      return known(32, imm << 12);
    case 'auipc':
      return known(32, address + (imm << 12));
    case 'add':
    case 'addi':
      return known(bits, a.value + b.value);
    case 'sub':
      return known(bits, a.value - b.value);
    case 'and':
    case 'andi':
      return known(Math.max(bits, lowZeros(a), lowZeros(b)), a.value & b.value);
    case 'or':
    case 'ori':
      return known(bits, a.value | b.value);
    case 'xor':
    case 'xori':
      return known(bits, a.value ^ b.value);
    case 'slli':
      return known(a.bits + imm, a.value << imm);
    case 'srli':
      return a.bits === 32 ? known(32, a.value >>> imm) : UNKNOWN;
    default:
      return UNKNOWN;
  }
}

function after(instruction: Instruction, address: number, registers: Registers): Registers {
  if (isCall(instruction) || formatOf(instruction.op) === 'system') return ANY_REGISTERS;
  if (instruction.rd === 0 || instruction.op.startsWith('fence')) return registers;
  return registers.with(instruction.rd, result(instruction, address, registers));
}

/** What both have in common; the first itself if that is all of it. */
function join(first: Registers, second: Registers): Registers {
  const joined = first.map((a, number) => {
    const b = second[number]!;
    const bits = Math.min(a.bits, b.bits, trailingZeros(a.value ^ b.value));
    return bits === a.bits ? a : known(bits, a.value);
  });
  return joined.every((value, number) => value === first[number]) ? first : joined;
}

/** What holds of the registers before each step on every path, assuming nothing at a routine's entry. */
export function knownRegisters(flow: Flow): ReadonlyMap<number, Registers> {
  const pending = routineEntries(flow);
  const before = new Map(pending.map((address) => [address, ANY_REGISTERS]));
  for (let address; (address = pending.pop()) !== undefined;) {
    const step = flow.steps.get(address);
    if (!step?.instruction) continue;
    const registers = after(step.instruction, address, before.get(address)!);
    for (const next of step.next) {
      const old = before.get(next);
      const joined = old ? join(old, registers) : registers;
      if (joined === old) continue;
      before.set(next, joined);
      pending.push(next);
    }
  }
  return before;
}
