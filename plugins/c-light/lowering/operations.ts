// The binary operators of C, on integers and on pointers.
import type { Span } from 'acl2-cert/plugin';
import { binaryOperation, check, COMPARISONS, converted, typed, type Integer } from '../kernel/operators.js';
import { fail, quote } from '../kernel/problems.js';
import { BOOL, INT, typeNamed } from '../kernel/types.js';
import { minus, operate, plus } from '../logic/arithmetic.js';
import {
  and,
  atMost,
  equal,
  FALSE,
  implies,
  integer,
  isNonzero,
  isTrue,
  not,
  oneIf,
  or,
  type Term,
} from '../logic/term.js';
import { describe, requireComplete, widthOf, type PointerType } from '../model/c-types.js';
import type { Evaluation, Surroundings } from '../model/context.js';
import { isNull, pointsNowhere } from '../model/meanings.js';
import { addressIn, now, type Operand } from '../model/memory.js';
import { targetFunction } from '../model/functions.js';

const ZERO = integer(0);

export function asInteger({ type, terms }: Operand, at: Span): Integer {
  if (type.kind === 'integer') return typed(type, terms[0]!);
  return fail('type', at, `${quote(at)} has type ${describe(type)}, but an integer is needed`);
}

/** `pointer + index`, which must stay within the pointer's array or just after it. */
export function advance(
  { file: { unit, model }, locals }: Surroundings,
  pointer: Operand,
  index: Term,
  at: Span,
): Operand {
  const moved = model.advance(pointer, index, at);
  const address = addressIn(moved);
  check(unit, or(equal(index, ZERO), model.reaches(address, address[1], address[1], now(locals))), {
    concept: 'pointer-arithmetic',
    at,
  });
  return moved;
}

export function operation(
  evaluation: Evaluation,
  operator: string,
  x: Operand,
  y: Operand,
  at: Span,
): Operand {
  const { around } = evaluation;
  const { unit } = around.file;
  const [left, right] = [x.type.kind === 'pointer', y.type.kind === 'pointer'];
  if (operator === '+' && left !== right)
    return advance(around, left ? x : y, asInteger(left ? y : x, at).term, at);
  if (operator === '-' && left && !right) return advance(around, x, minus(ZERO, asInteger(y, at).term), at);
  if ((!left && !right) || (operator !== '-' && !COMPARISONS[operator])) {
    const [first, second] = [asInteger(x, at), asInteger(y, at)];
    const { type, term } = binaryOperation(unit, operator, first, second, at);
    const facts = bitwiseFacts(operator, converted(first, type), converted(second, type), term);
    if (!isTrue(facts)) unit.emit({ kind: 'assume', condition: facts });
    return { type, terms: [term] };
  }

  const type = (
    right && (isNull(x) || (!isNull(y) && (y.type as PointerType).target.kind === 'void')) ? y : x
  ).type;
  const convert = (operand: Operand): Operand => ({ type, terms: evaluation.coerce(operand, type, at) });
  const [p, q] = [convert(x), convert(y)];
  if (operator === '==' || operator === '!=') {
    const same = isNull(x) || isNull(y) ? pointsNowhere(isNull(x) ? q : p) : compareEqual(around, p, q, at);
    return { type: INT, terms: [oneIf(operator === '==' ? same : not(same))] };
  }
  const [[block, start], [otherBlock, other]] = [addressIn(p), addressIn(q)];
  check(unit, equal(block, otherBlock), { concept: 'same-object', at });
  if (operator !== '-') return { type: INT, terms: [oneIf(COMPARISONS[operator]!(start, other))] };
  const { target } = type as PointerType;
  requireComplete(target, at);
  const cells = minus(start, other);
  return {
    type: typeNamed('long'),
    terms: [widthOf(target) === 1n ? cells : operate('TRUNCATE', cells, integer(widthOf(target)))],
  };
}

/**
 * Pointers into different objects may still compare equal: one may end where the other starts, equal
 * strings may share their cells, and a block that is freed may lie anywhere. The result is then arbitrary.
 */
function compareEqual(
  { file: { unit, model }, locals }: Surroundings,
  p: Operand,
  q: Operand,
  at: Span,
): Term {
  const state = now(locals);
  const [[block, start], [otherBlock, other]] = [addressIn(p), addressIn(q)];
  if (targetFunction(p.type)) return and(equal(block, otherBlock), equal(start, other));
  const dangles = unit.known.hasHeap ? [block, otherBlock].map((own) => model.heap.isEmpty(own, state)) : [];
  const touch = (ending: Term, end: Term, starting: Term): Term =>
    and(atMost(model.sizeOf(ending, state), end), equal(starting, ZERO));
  const shared = unit.known.hasStrings
    ? and(not(model.isWritable(block, state)), not(model.isWritable(otherBlock, state)))
    : FALSE;
  const uncertain = and(
    isNonzero(block),
    isNonzero(otherBlock),
    or(touch(block, start, other), touch(otherBlock, other, start), shared, ...dangles),
  );
  const chance = isNonzero(unit.choose('adjacent', BOOL, [ZERO], at));
  const together = equal(block, otherBlock);
  return or(and(together, equal(start, other)), and(not(together), uncertain, chance));
}

/** What holds of `&`, `|` and `^` on numbers that are not negative, which ACL2 would find hard to see. */
function bitwiseFacts(operator: string, x: Term, y: Term, result: Term): Term {
  const natural = (term: Term): Term => atMost(ZERO, term);
  if (operator === '&')
    return and(...[x, y].map((side) => implies(natural(side), and(natural(result), atMost(result, side)))));
  if (operator !== '|' && operator !== '^') return and();
  const lower =
    operator === '|'
      ? [atMost(x, result), atMost(y, result)]
      : [atMost(minus(x, y), result), atMost(minus(y, x), result)];
  return implies(and(natural(x), natural(y)), and(...lower, atMost(result, plus(x, y))));
}
