import { call, integer, integerOf, type Term } from './term.js';

export function floor(x: bigint, y: bigint): bigint {
  if (y === 0n) return 0n;
  return x / y - (x % y !== 0n && x < 0n !== y < 0n ? 1n : 0n);
}

export const mod = (x: bigint, y: bigint): bigint => x - floor(x, y) * y;

/** ACL2's functions of two integers, with the values that it gives them for a zero divisor. */
export const OPERATIONS = {
  '+': (x, y) => x + y,
  '-': (x, y) => x - y,
  '*': (x, y) => x * y,
  TRUNCATE: (x, y) => (y === 0n ? 0n : x / y),
  REM: (x, y) => (y === 0n ? x : x % y),
  FLOOR: floor,
  MOD: mod,
  LOGAND: (x, y) => x & y,
  LOGIOR: (x, y) => x | y,
  LOGXOR: (x, y) => x ^ y,
} satisfies Record<string, (x: bigint, y: bigint) => bigint>;

export function operate(fn: keyof typeof OPERATIONS, x: Term, y: Term): Term {
  const [left, right] = [integerOf(x), integerOf(y)];
  if (left !== undefined && right !== undefined) return integer(OPERATIONS[fn](left, right));
  if (right === 0n && (fn === '+' || fn === '-')) return x;
  // ACL2 knows far more about remainders than about masks.
  if (fn === 'LOGAND' && right !== undefined && right >= 0n && (right & (right + 1n)) === 0n) {
    return call('MOD', x, integer(right + 1n));
  }
  return call(fn, x, y);
}

export const plus = (x: Term, y: Term): Term => operate('+', x, y);
export const minus = (x: Term, y: Term): Term => operate('-', x, y);
export const times = (x: Term, y: Term): Term => operate('*', x, y);
export const offset = (x: Term, by: bigint): Term => plus(x, integer(by));

export function powerOfTwo(exponent: Term): Term {
  const known = integerOf(exponent);
  if (known !== undefined && known >= 0n && known <= 128n) return integer(1n << known);
  return call('EXPT', integer(2), call('NFIX', exponent));
}

/** The integer in `low..high` that is congruent to `x`. */
export function wrap(x: Term, low: bigint, high: bigint): Term {
  const known = integerOf(x);
  if (known !== undefined) return integer(low + mod(known - low, high - low + 1n));
  return call('C-WRAP', x, integer(low), integer(high));
}
