import { abs, cons, fractionOf, isCons, isRational, list, rational } from './values.js';
import { splitName, UNDECIDED, unlist, type Value } from './values.js';

/** Takes some work from the evaluator's budget, and throws when none is left. */
export type Spend = (work: number) => void;
type Primitive = (a: Value, b: Value, spend: Spend) => Value;

const MAX_BITS = 2048n;
const LARGEST = 1n << MAX_BITS;

const truth = (holds: boolean): Value => (holds ? 'T' : 'NIL');
const whole = (value: Value): bigint => (typeof value === 'bigint' ? value : 0n);
const textOf = (value: Value, kind: 'string' | 'character'): string | undefined =>
  typeof value === 'object' && value.kind === kind ? value.text : undefined;
const string = (text: string): Value => ({ kind: 'string', text });

function undecided(): never {
  throw UNDECIDED;
}

function add(a: Value, b: Value): Value {
  const [[p, q], [r, s]] = [fractionOf(a), fractionOf(b)];
  return q > LARGEST ? undecided() : rational(p * s + r * q, q * s);
}

function multiply(a: Value, b: Value): Value {
  const [[p, q], [r, s]] = [fractionOf(a), fractionOf(b)];
  return abs(p * r) > LARGEST || q * s > LARGEST ? undecided() : rational(p * r, q * s);
}

function floor(a: Value, b: Value): bigint {
  const [[p, q], [r, s]] = [fractionOf(a), fractionOf(b)];
  const [top, bottom] = fractionOf(rational(p * s, q * r));
  return top / bottom - (top % bottom < 0n ? 1n : 0n);
}

function power(base: Value, exponent: bigint): Value {
  const [[p, q], times] = [fractionOf(base), abs(exponent)];
  if (BigInt((abs(p) + q).toString(2).length) * times > 2n * MAX_BITS) undecided();
  return exponent < 0n ? rational(q ** times, p ** times) : rational(p ** times, q ** times);
}

export function areEqual(a: Value, b: Value, spend: Spend): boolean {
  let [left, right] = [a, b];
  for (; left !== right && isCons(left) && isCons(right); [left, right] = [left.cdr, right.cdr]) {
    spend(1);
    if (!areEqual(left.car, right.car, spend)) return false;
  }
  if (left === right || typeof left !== 'object' || typeof right !== 'object') return left === right;
  if (left.kind === 'ratio' && right.kind === 'ratio')
    return left.numerator === right.numerator && left.denominator === right.denominator;
  return left.kind === right.kind && 'text' in left && 'text' in right && left.text === right.text;
}

function count(value: Value, spend: Spend): bigint {
  const [items, tail] = unlist(value);
  spend(items.length);
  const [numerator, denominator] = fractionOf(tail);
  const ofNumber = abs(numerator) + (denominator > 1n ? denominator : 0n);
  const ofTail = ofNumber + BigInt(textOf(tail, 'string')?.length ?? 0);
  return items.reduce<bigint>((sum, item) => sum + 1n + count(item, spend), ofTail);
}

function coerce(value: Value, type: Value): Value {
  if (type === 'LIST')
    return list([...(textOf(value, 'string') ?? '')].map((text) => ({ kind: 'character', text })));
  const [items] = unlist(value);
  return string(items.map((item) => textOf(item, 'character') ?? '\0').join(''));
}

/** ACL2's primitives, and the functions whose definitions are too slow to run. Guards are ignored, as in the logic. */
export const PRIMITIVES: ReadonlyMap<string, Primitive> = new Map(
  Object.entries<Primitive>({
    CONS: (a, b) => cons(a, b),
    CAR: (a) => (isCons(a) ? a.car : 'NIL'),
    CDR: (a) => (isCons(a) ? a.cdr : 'NIL'),
    EQUAL: (a, b, spend) => truth(areEqual(a, b, spend)),
    CONSP: (a) => truth(isCons(a)),
    INTEGERP: (a) => truth(typeof a === 'bigint'),
    RATIONALP: (a) => truth(isRational(a)),
    'ACL2-NUMBERP': (a) => truth(isRational(a)),
    'COMPLEX-RATIONALP': () => 'NIL',
    SYMBOLP: (a) => truth(typeof a === 'string'),
    STRINGP: (a) => truth(textOf(a, 'string') !== undefined),
    CHARACTERP: (a) => truth(textOf(a, 'character') !== undefined),
    '<': (a, b) => {
      const [[p, q], [r, s]] = [fractionOf(a), fractionOf(b)];
      return truth(p * s < r * q);
    },
    'BINARY-+': add,
    'BINARY-*': multiply,
    'UNARY--': (a) => multiply(a, -1n),
    'UNARY-/': (a) => power(a, -1n),
    NUMERATOR: (a) => fractionOf(a)[0],
    DENOMINATOR: (a) => fractionOf(a)[1],
    REALPART: (a) => add(a, 0n),
    IMAGPART: () => 0n,
    'CHAR-CODE': (a) => BigInt(textOf(a, 'character')?.charCodeAt(0) ?? 0),
    'CODE-CHAR': (a) => ({
      kind: 'character',
      text: String.fromCharCode(whole(a) >= 0n && whole(a) < 256n ? Number(whole(a)) : 0),
    }),
    COERCE: coerce,
    'SYMBOL-NAME': (a) => string(typeof a === 'string' ? splitName(a)[0] : ''),
    // A name without a package may be ACL2's own or Common Lisp's.
    'SYMBOL-PACKAGE-NAME': (a) => string(typeof a === 'string' ? (splitName(a)[1] ?? undecided()) : ''),

    LEN: (a, _, spend) => {
      const { length } = unlist(a)[0];
      spend(length);
      return BigInt(length);
    },
    'ACL2-COUNT': (a, _, spend) => count(a, spend),
    NFIX: (a) => (whole(a) > 0n ? a : 0n),
    IFIX: (a) => whole(a),
    FLOOR: floor,
    CEILING: (a, b) => -floor(multiply(a, -1n), b),
    MOD: (a, b) => add(a, multiply(-floor(a, b), b)),
    EXPT: (a, b) => power(a, whole(b)),
    ASH: (a, b) => (whole(b) > MAX_BITS || abs(whole(a)) > LARGEST ? undecided() : whole(a) << whole(b)),
    'BINARY-LOGAND': (a, b) => whole(a) & whole(b),
    'INTEGER-LENGTH': (a) => {
      const bits = whole(a) < 0n ? ~whole(a) : whole(a);
      return BigInt(bits === 0n ? 0 : bits.toString(2).length);
    },
  }),
);
