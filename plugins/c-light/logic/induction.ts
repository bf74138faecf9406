// Inductive predicates. Each case is a formula `for all ..., premises ==> (fn arguments)`.
import { minus, offset } from './arithmetic.js';
import { solve } from './linear.js';
import { namesMemory } from './memory.js';
import { openUniversal, renameBinders, type Universal } from './quantifiers.js';
import {
  and,
  argumentsOf,
  atMost,
  call,
  childrenOf,
  conjunctsOf,
  distinct,
  equal,
  every,
  FALSE,
  implies,
  integer,
  less,
  mentions,
  not,
  or,
  replaceVariable,
  substitute,
  subterms,
  TRUE,
  variable,
  type Term,
} from './term.js';

/** Whether making `fn` true more often can only make the term true more often, or if not `positive`, less often. */
export function isMonotone(fn: string, term: Term, positive: boolean): boolean {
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

/** For where an inductive predicate holds: the height of some derivation from its cases. */
export const rankOf = (fn: string): string => `${fn}.RANK`;

/** Each case as a formula over the formals, which has to hold for some values of its other variables. */
function reasonsOf(
  fn: string,
  formals: readonly string[],
  cases: readonly Term[],
): { readonly variables: readonly string[]; readonly reason: Term }[] {
  return cases.map((own) => {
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
    return { variables, reason: substitute(and(...equations, ...needed), (name) => known.get(name)) };
  });
}

/** That the predicate holds only where one of its cases says so. If `isRanked`, the premises of that case have a lower rank. */
export function inversionOf(
  fn: string,
  formals: readonly string[],
  cases: readonly Term[],
  isRanked = false,
): Term {
  const rank = call(rankOf(fn), ...formals.map(variable));
  const reasons = reasonsOf(fn, formals, cases).map(({ variables, reason }) => {
    const premises = isRanked ? conjunctsOf(reason).filter((part) => argumentsOf(part, fn)) : [];
    const lower = premises.map((part) => less(call(rankOf(fn), ...childrenOf(part)), rank));
    return not(every(variables, not(and(reason, ...lower))));
  });
  const natural = isRanked ? atMost(integer(0), rank) : TRUE;
  return every(formals, implies(call(fn, ...formals.map(variable)), and(natural, or(...reasons))));
}

/** What the predicate equals, if the equations of each case decide all its variables. */
export function bodyOf(fn: string, formals: readonly string[], cases: readonly Term[]): Term | undefined {
  const reasons = reasonsOf(fn, formals, cases).map(({ variables, reason }) => {
    let parts = conjunctsOf(reason);
    for (const name of variables) {
      const values = parts.map((part) => {
        const [x, y] = argumentsOf(part, 'EQUAL') ?? [];
        return x && y && solve(minus(x, y), name, integer(0));
      });
      const at = values.findIndex((value) => value);
      if (at >= 0) parts = parts.toSpliced(at, 1).map((part) => replaceVariable(part, name, values[at]!));
    }
    return variables.some((name) => mentions(and(...parts), name)) ? undefined : and(...parts);
  });
  return reasons.every((reason) => reason !== undefined) ? or(...reasons) : undefined;
}

/** That a lemma holds wherever the inductive predicates among its premises have lower ranks, in lexicographic order. */
export function inductionHypothesis(
  { variables, premises, conclusion }: Universal,
  isInductive: (fn: string) => boolean,
  fresh: (name: string) => string,
): Term | undefined {
  const ranks = premises.flatMap((part) =>
    part.kind === 'call' && isInductive(part.fn) ? { ...part, fn: rankOf(part.fn) } : [],
  );
  if (ranks.length === 0) return undefined;
  const names = new Map(variables.filter((name) => !namesMemory(name)).map((name) => [name, fresh(name)]));
  const renamed = (term: Term): Term =>
    substitute(renameBinders(term, fresh), (name) =>
      names.has(name) ? variable(names.get(name)!) : undefined,
    );
  const isLower = ranks.reduceRight<Term>(
    (later, rank) => or(less(renamed(rank), rank), and(equal(renamed(rank), rank), later)),
    FALSE,
  );
  return every([...names.values()], implies(and(...premises.map(renamed), isLower), renamed(conclusion)));
}

/** The same claim about the nodes of a list, in which each node may take the claim about the one before as given. */
export function byInductionOnNodes(goal: Term): Term {
  const [premise, conclusion] = argumentsOf(goal, 'IMPLIES') ?? [];
  if (premise) return implies(premise, byInductionOnNodes(conclusion!));
  if (goal.kind !== 'forall') return goal;
  const { index, low, body } = goal;
  const numbers = subterms(body).flatMap((part) => argumentsOf(part, 'C-NODE-BLOCK')?.[2] ?? []);
  const earlier = replaceVariable(body, index, offset(variable(index), -1n));
  return distinct(subterms(body).filter((part) => argumentsOf(part, 'C-NODE-BLOCK'))).length > 1 &&
    numbers.some((number) => mentions(number, index))
    ? { ...goal, body: implies(or(equal(variable(index), low), earlier), body) }
    : goal;
}
