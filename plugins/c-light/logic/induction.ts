// Inductive predicates. Each case is a formula `for all ..., premises ==> (fn arguments)`.
import { openUniversal } from './quantifiers.js';
import {
  and,
  argumentsOf,
  call,
  childrenOf,
  equal,
  every,
  implies,
  not,
  or,
  substitute,
  subterms,
  variable,
  type Term,
} from './term.js';

/** Whether making `fn` true more often can only make the term true more often, or if not `positive`, less often. */
function isMonotone(fn: string, term: Term, positive: boolean): boolean {
  const isFree = (part: Term): boolean => !subterms(part).some((inner) => argumentsOf(inner, fn));
  const [first, ...rest] = childrenOf(term);
  const all = (parts: readonly Term[]): boolean => parts.every((part) => isMonotone(fn, part, positive));
  if (term.kind === 'every') return all([term.body]);
  if (term.kind === 'forall') return isFree(term.low) && isFree(term.high) && all([term.body]);
  if (term.kind !== 'call') return true;
  if (term.fn === fn) return positive && term.args.every(isFree);
  if (term.fn === 'AND' || term.fn === 'OR') return all(term.args);
  if (term.fn === 'NOT' || term.fn === 'IMPLIES') return isMonotone(fn, first!, !positive) && all(rest);
  return term.fn === 'IF' ? isFree(first!) && all(rest) : isFree(term);
}

/** Cases of this form always have a least predicate that satisfies them. */
export function isCaseOf(fn: string, term: Term): boolean {
  const { premises, conclusion } = openUniversal(term);
  return (
    argumentsOf(conclusion, fn) !== undefined &&
    [conclusion, ...premises].every((part) => isMonotone(fn, part, true))
  );
}

/** That the predicate holds only where one of its cases says so. */
export function inversionOf(fn: string, formals: readonly string[], cases: readonly Term[]): Term {
  const reasons = cases.map((own) => {
    const { variables, premises, conclusion } = openUniversal(own);
    const known = new Map<string, Term>();
    const equations = argumentsOf(conclusion, fn)!.flatMap((argument, index) => {
      const formal = variable(formals[index]!);
      if (argument.kind !== 'variable' || known.has(argument.name)) return equal(formal, argument);
      known.set(argument.name, formal);
      return [];
    });
    // The typing of a memory is left out, which only weakens the reason.
    const needed = premises.filter((premise) => !argumentsOf(premise, 'C-MEMORY'));
    const reason = substitute(and(...equations, ...needed), (name) => known.get(name));
    return not(every(variables, not(reason)));
  });
  return every(formals, implies(call(fn, ...formals.map(variable)), or(...reasons)));
}
