// The meaning of C's operators on integers: the value, and the checks that make it the value.
import type { Span } from 'acl2-cert/plugin';
import type { Label } from './labels.js';
import { minus, operate, powerOfTwo, times } from '../logic/arithmetic.js';
import {
  and,
  atMost,
  between,
  equal,
  integer,
  integerOf,
  isNonzero,
  isTrue,
  less,
  not,
  oneIf,
  type Term,
} from '../logic/term.js';
import { commonType, convert, fits, INT, promote, type IntegerType } from './types.js';
import type { Statement } from './program.js';

/** Where the statements go that an operation needs. */
export interface Emitter {
  readonly waivesOverflow: boolean;
  emit(...statements: readonly Statement[]): void;
}

export interface Integer {
  readonly kind: 'integer';
  readonly type: IntegerType;
  readonly term: Term;
}

export const typed = (type: IntegerType, term: Term): Integer => ({ kind: 'integer', type, term });
export const converted = ({ type, term }: Integer, to: IntegerType): Term => convert(term, type, to);

export const COMPARISONS: Readonly<Record<string, (x: Term, y: Term) => Term>> = {
  '==': equal,
  '!=': (x, y) => not(equal(x, y)),
  '<': less,
  '<=': atMost,
  '>': (x, y) => less(y, x),
  '>=': (x, y) => atMost(y, x),
};

const FUNCTIONS = {
  '+': '+',
  '-': '-',
  '*': '*',
  '/': 'TRUNCATE',
  '%': 'REM',
  '&': 'LOGAND',
  '|': 'LOGIOR',
  '^': 'LOGXOR',
} as const;

/** An arithmetic or bitwise operator on mathematical integers. */
export function exactly(operator: string, x: Term, y: Term): Term {
  if (operator === '<<') return times(x, powerOfTwo(y));
  if (operator === '>>') return operate('FLOOR', x, powerOfTwo(y));
  return operate(FUNCTIONS[operator as keyof typeof FUNCTIONS], x, y);
}

export const complement = (x: Term): Term => minus(integer(-1), x);

export function check(unit: Emitter, condition: Term, label: Label): void {
  if (isTrue(condition)) return;
  const waived = label.concept === 'overflow' && unit.waivesOverflow;
  unit.emit(waived ? { kind: 'assume', condition } : { kind: 'check', condition, label });
}

/** A result that may not fit: signed types must not overflow, and unsigned ones wrap. */
function result(unit: Emitter, term: Term, type: IntegerType, at: Span): Integer {
  if (!type.signed) return typed(type, convert(term, undefined, type));
  check(unit, fits(term, type), { concept: 'overflow', at, detail: type.name });
  return typed(type, term);
}

/** A result that always fits, which ACL2 would find hard to see. */
function bitwiseResult(unit: Emitter, term: Term, type: IntegerType): Integer {
  if (integerOf(term) === undefined) unit.emit({ kind: 'assume', condition: fits(term, type) });
  return typed(type, term);
}

export function unaryOperation(unit: Emitter, operator: string, operand: Integer, at: Span): Integer {
  const { term } = operand;
  const type = promote(operand.type);
  if (operator === '~') return typed(type, type.signed ? complement(term) : minus(integer(type.max), term));
  return operator === '-' ? result(unit, minus(integer(0), term), type, at) : typed(type, term);
}

export function binaryOperation(
  unit: Emitter,
  operator: string,
  left: Integer,
  right: Integer,
  at: Span,
): Integer {
  if (operator === '<<' || operator === '>>') return shift(unit, operator, left, right.term, at);
  const type = commonType(left.type, right.type);
  const [x, y] = [converted(left, type), converted(right, type)];
  const comparison = COMPARISONS[operator];
  if (comparison) return typed(INT, oneIf(comparison(x, y)));
  const term = exactly(operator, x, y);
  if ('+-*'.includes(operator)) return result(unit, term, type, at);
  if ('&|^'.includes(operator)) return bitwiseResult(unit, term, type);
  check(unit, isNonzero(y), { concept: 'division', at });
  if (type.signed) {
    const overflows = and(equal(x, integer(type.min)), equal(y, integer(-1)));
    check(unit, not(overflows), { concept: 'overflow', at, detail: type.name });
  }
  return typed(type, term);
}

function shift(unit: Emitter, operator: string, left: Integer, count: Term, at: Span): Integer {
  const type = promote(left.type);
  const detail = `by a count outside 0..${type.bits - 1}`;
  check(unit, between(0n, count, BigInt(type.bits - 1)), { concept: 'shift', at, detail });
  const term = exactly(operator, left.term, count);
  if (operator === '>>') return bitwiseResult(unit, term, type);
  if (type.signed)
    check(unit, atMost(integer(0), left.term), { concept: 'shift', at, detail: 'a negative value' });
  return result(unit, term, type, at);
}
