import { operate, OPERATIONS, wrap } from './arithmetic.js';
import {
  and,
  atMost,
  choose,
  equal,
  FALSE,
  forall,
  implies,
  integerOf,
  less,
  mapChildren,
  not,
  or,
  same,
  TRUE,
  type Term,
} from './term.js';

const BUILDERS: Readonly<Record<string, (...args: Term[]) => Term | undefined>> = {
  AND: and,
  OR: or,
  NOT: not,
  IMPLIES: implies,
  IF: choose,
  '<': (x, y) => (same(x, y) ? FALSE : less(x, y)),
  '<=': (x, y) => (same(x, y) ? TRUE : atMost(x, y)),
  EQUAL: (x, y) => (same(x, y) ? TRUE : equal(x, y)),
  'C-WRAP'(x, low, high) {
    return wrap(x, integerOf(low)!, integerOf(high)!);
  },
};

/** The term with whatever has constant operands worked out. */
export function fold(root: Term): Term {
  const term = mapChildren(root, fold);
  if (term.kind === 'forall') return forall(term.index, term.low, term.high, term.body);
  if (term.kind !== 'call') return term;
  if (Object.hasOwn(OPERATIONS, term.fn))
    return operate(term.fn as keyof typeof OPERATIONS, term.args[0]!, term.args[1]!);
  return BUILDERS[term.fn]?.(...term.args) ?? term;
}
