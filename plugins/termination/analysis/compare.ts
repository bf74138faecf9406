import type { Facts } from './facts.js';
import { add, fixed, linearOf, shift, single, subtract, type Linear } from './linear.js';
import { argsOf, call, NIL, type Term } from './term.js';

/** How a size after a call compares with one before it. Larger values say more. */
export const Change = { Unknown: 0, NotLarger: 1, Smaller: 2 } as const;
export type Change = (typeof Change)[keyof typeof Change];

/** Functions whose result is no larger and no longer than the argument at this position. */
const SHRINKING: Readonly<Record<string, number>> = {
  NTHCDR: 1,
  'MEMBER-EQUAL': 1,
  'REMOVE-EQUAL': 1,
  'REMOVE1-EQUAL': 1,
  'REMOVE-DUPLICATES-EQUAL': 0,
  'SET-DIFFERENCE-EQUAL': 0,
  'INTERSECTION-EQUAL': 0,
  'TRUE-LIST-FIX': 0,
};

/** Compares two sizes, each a call of `acl2-count`, `len` or `nfix`, in every case that the facts allow. */
export function compare(after: Term, before: Term, facts: Facts): Change {
  let change: Change = Change.Smaller;
  for (const [outer, old] of facts.cases(before)) {
    for (const [inner, next] of outer.cases(after)) {
      change = Math.min(change, compareValues(next, old, inner)) as Change;
      if (change === Change.Unknown) return change;
    }
  }
  return change;
}

function compareValues(after: Term, before: Term, facts: Facts): Change {
  const lower = exactly(before, facts);
  const gaps = upperBounds(after, facts).map((upper) => subtract(lower, upper));
  if (gaps.some((gap) => facts.nonNegative(shift(gap, -1n)))) return Change.Smaller;
  const same = after.key === before.key;
  return same || gaps.some((gap) => facts.nonNegative(gap)) ? Change.NotLarger : Change.Unknown;
}

/** A size as a sum, with known conses taken apart. */
function exactly(size: Term, facts: Facts): Linear {
  const [object] = argsOf(size, 'ACL2-COUNT', 'LEN');
  if (!object || size.kind !== 'call') return linearOf(size);
  const counts = size.head === 'ACL2-COUNT';
  if (object.key === NIL.key) return fixed(0n);
  if (counts && facts.atLeast(object, 0n)) return linearOf(object);
  if (!facts.isCons(object)) return single(size);
  const [first = call('CAR', object), rest = call('CDR', object)] = argsOf(object, 'CONS');
  const tail = shift(exactly(call(size.head, rest), facts), 1n);
  return counts ? add(tail, exactly(call(size.head, first), facts)) : tail;
}

function upperBounds(size: Term, facts: Facts): Linear[] {
  const bounds = [exactly(size, facts)];
  const [object] = argsOf(size, 'ACL2-COUNT', 'LEN');
  if (object?.kind !== 'call' || size.kind !== 'call') return bounds;
  const counts = size.head === 'ACL2-COUNT';
  const { head, args } = object;
  const boundsOf = (part: Term): Linear[] => upperBounds(call(size.head, part), facts);
  if (head === 'CDR' || (counts && head === 'CAR')) bounds.push(...boundsOf(args[0]!));
  const source = Object.hasOwn(SHRINKING, head) ? args[SHRINKING[head]!] : undefined;
  if (source) bounds.push(...boundsOf(source));
  if (head === 'NTHCDR' && source && facts.atLeast(args[0]!, 1n))
    bounds.push(...boundsOf(call('CDR', source)));
  const [a, b] = args;
  if (!counts || !a || !b) return bounds;
  if (head === 'MOD' && facts.isInteger(a) && facts.atLeast(b, 1n)) bounds.push(shift(linearOf(b), -1n));
  const divides =
    (['FLOOR', 'TRUNCATE'].includes(head) && facts.atLeast(b, 2n)) ||
    (head === 'ASH' && b.kind === 'integer' && b.value < 0n);
  if (divides && facts.atLeast(a, 0n)) bounds.push(shift(linearOf(a), facts.atLeast(a, 1n) ? -1n : 0n));
  return bounds;
}
