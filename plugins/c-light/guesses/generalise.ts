// Lemmas about a definite loop, guessed from what has to hold after it.
import { termsOf } from '../conditions/state.js';
import type { Concept } from '../kernel/labels.js';
import { offset, plus } from '../logic/arithmetic.js';
import {
  and,
  argumentsOf,
  atMost,
  call,
  conjunctsOf,
  distinct,
  equal,
  implies,
  integer,
  integerOf,
  isNonzero,
  less,
  mapChildren,
  not,
  replaceVariable,
  same,
  substitute,
  subterms,
  variable,
  type Term,
} from '../logic/term.js';
import { assuming, smallDifference, type LoopView } from './loop-view.js';
import type { Guess } from './templates.js';

/** The logic functions that the annotations call. Only ACL2 knows the sort of one from a book. */
export type Logic = ReadonlyMap<string, 'integer' | 'boolean' | undefined>;

/** Which terms may stand for the end of the loop: any, those that say how much of an array is meant, or bounds. */
type Reach = 'everywhere' | 'extents' | 'bounds';

const WANTED_AFTERWARDS: readonly Concept[] = [
  'postcondition',
  'frame',
  'assertion',
  'invariant-entry',
  'invariant-step',
  'call-precondition',
];

/** Replaces `from`, and what is a small constant away from it, by `to` and that constant. */
function moved(view: LoopView, root: Term, from: Term, to: Term, reach: Reach, logic: Logic): Term {
  const visit = (term: Term, eligible: boolean): Term => {
    const difference = eligible && term.kind !== 'forall' ? smallDifference(term, from) : undefined;
    if (difference !== undefined) return offset(to, difference);
    const everywhere = reach === 'everywhere';
    if (term.kind === 'forall') {
      const [low, high] = [
        visit(term.low, everywhere || !view.upwards),
        visit(term.high, everywhere || view.upwards),
      ];
      return { ...term, low, high, body: visit(term.body, everywhere) };
    }
    const isExtent = reach === 'extents' && term.kind === 'call' && logic.has(term.fn);
    return mapChildren(term, (child) => visit(child, everywhere || isExtent));
  };
  return visit(root, reach === 'everywhere');
}

export function splitConjunctions(term: Term): Term[] {
  const [premise, conclusion] = argumentsOf(term, 'IMPLIES') ?? [];
  if (premise) return splitConjunctions(conclusion!).map((part) => implies(premise, part));
  if (term.kind === 'forall') return splitConjunctions(term.body).map((body) => ({ ...term, body }));
  const [x, y] = argumentsOf(term, 'IFF') ?? [];
  if (x && y) return [implies(x, y), implies(y, x)];
  return conjunctsOf(term).length > 1 ? conjunctsOf(term).flatMap(splitConjunctions) : [term];
}

/** What the later conditions ask of the state in which the loop runs out. */
function demands(view: LoopView): Term[] {
  const { iteration, verification, limit } = view;
  if (!limit) return [];
  const given = [not(limit.test), ...iteration.entry.flatMap((fact) => view.inline(fact) ?? [])].filter(
    (fact) => !subterms(fact).some(({ kind }) => kind === 'forall' || kind === 'every'),
  );
  const goals = verification.conditions.flatMap(({ facts, goal, label, statement }) => {
    const isAfter = facts.some(({ term }) =>
      subterms(term).some((part) => same(part, variable(iteration.reached))),
    );
    if (!isAfter || statement === iteration.loop || !WANTED_AFTERWARDS.includes(label.concept)) return [];
    const demand = view.inline(implies(and(...termsOf(facts, 'branch')), goal));
    return demand ? splitConjunctions(assuming(given, demand)) : [];
  });
  // A list that is being relinked is better known by its cells.
  const links = view.memories.filter((memory) => iteration.walk?.links.includes(memory.variable));
  return distinct(goals).filter((goal) => view.isStatable(goal) && !view.mentionsState(goal, links));
}

/** Each demand, said of the part that the counter has passed instead of the whole. */
export function generalisedDemands(view: LoopView, logic: Logic): Guess[] {
  const { counter, limit, start } = view;
  return demands(view).map((demand) => {
    const reaches: Reach[] = ['everywhere', 'extents', 'bounds'];
    if (integerOf(limit!.value) !== undefined) reaches.reverse();
    const forms = reaches.map((reach) => moved(view, demand, limit!.value, counter, reach, logic));
    // A loop that runs downwards sums what a logic function has yet to.
    const [x, y] = (!view.upwards && argumentsOf(demand, 'EQUAL')) || [];
    const [own, total] = x && y && view.mentionsState(y) ? [y, x] : [x, y];
    if (own && total)
      forms.push(equal(plus(own, moved(view, total, start, counter, 'extents', logic)), total));
    // A premise that describes an exit is false for as long as the loop goes on.
    const premises = forms.flatMap((form) => argumentsOf(form, 'IMPLIES')?.[0] ?? []);
    return {
      tag: 'GOAL',
      forms: [...premises.map(not), ...forms, demand].filter((form) => view.varies(form)),
    };
  });
}

/** Where each cell is to equal a running value, a variable may hold that of the last cell. */
export function lastCells(view: LoopView, goals: readonly Guess[]): Guess[] {
  const values = goals.flatMap(({ forms: [claim] }) => {
    if (claim?.kind !== 'forall') return [];
    const sides = (argumentsOf(claim.body, 'EQUAL') ?? []).filter((side) => !view.mentionsState(side));
    return sides.map((side) => replaceVariable(side, claim.index, offset(view.counter, -view.step)));
  });
  return view.scalars.map(({ name }) => ({
    tag: 'LAST',
    forms: values.map((value) => equal(variable(name), value)),
  }));
}

/** A claim together with itself one iteration on, for a recurrence that looks back two steps. */
export function withSuccessor(view: LoopView, claim: Term): Guess[] {
  const { counter, changed } = view.iteration;
  const after = new Map([
    [counter, offset(view.counter, view.step)],
    ...changed.map(({ name, next }) => [name, next] as const),
  ]);
  const successor = view.inline(substitute(claim, (name) => after.get(name)));
  return successor && view.scalars.length > 1 ? [{ tag: 'TWO-STEP', forms: [and(claim, successor)] }] : [];
}

/** A claim about logic functions at `here` and at any later `extent`, to be proved by induction on that. */
export interface Lookahead {
  readonly tag: string;
  readonly here: Term;
  readonly end: Term;
  readonly claim: (extent: Term) => Term;
}

/**
 * Contracts speak of the whole range, and an iteration sees one cell. A precondition may hold of each
 * prefix, and a function's value may be settled once the loop can exit.
 */
export function lookaheads(view: LoopView, logic: Logic): Lookahead[] {
  const { iteration, counter, limit } = view;
  const end = view.upwards ? limit?.value : offset(view.start, 1n);
  if (!end) return [];
  const upTo = (term: Term, extent: Term): Term => moved(view, term, end, extent, 'extents', logic);
  const callsLogic = (term: Term): boolean =>
    subterms(term).some((part) => part.kind === 'call' && logic.has(part.fn));
  const spansRange = (term: Term): boolean =>
    callsLogic(term) && !view.varies(term) && !same(upTo(term, counter), term);
  const next = offset(counter, 1n);

  const prefixes = iteration.entry
    .flatMap((fact) => conjunctsOf(view.inline(fact) ?? fact))
    .filter(spansRange)
    .map((fact): Lookahead => ({
      tag: 'PREFIX',
      here: next,
      end,
      claim: (extent) => implies(upTo(fact, extent), upTo(fact, next)),
    }));

  const testsMore = conjunctsOf(iteration.test ?? counter).length > 1;
  if (iteration.tests.length < 2 && !testsMore) return prefixes;
  const sortOf = (term: Term): string | undefined =>
    term.kind !== 'call'
      ? undefined
      : term.fn === 'C-NUMBER'
        ? 'integer'
        : term.fn === 'C-TRUTH'
          ? 'boolean'
          : logic.get(term.fn);
  const results = view.verification.conditions
    .flatMap(({ goal }) => subterms(view.inline(goal) ?? goal))
    .filter((term) => sortOf(term) && spansRange(term) && view.isStatable(term));
  const settled = distinct(results).flatMap((result) =>
    (testsMore ? [counter, next] : [next]).flatMap((here) => {
      const now = upTo(result, here);
      const isNumber = sortOf(result) === 'integer';
      const signs = isNumber
        ? [isNonzero(now), not(isNonzero(now)), atMost(integer(0), now), less(now, here)]
        : [now, not(now)];
      const stays = signs
        .map((sign) => ({ sign, seen: view.timesTrue(and(less(here, end), sign)) }))
        .filter(({ seen }) => seen > 0)
        .sort((x, y) => y.seen - x.seen)
        .map(
          ({ sign }) =>
            (extent: Term) =>
              implies(sign, call(isNumber ? 'EQUAL' : 'IFF', upTo(result, extent), now)),
        );
      const grows = (extent: Term): Term => atMost(now, upTo(result, extent));
      const plausible = [...stays, ...(isNumber ? [grows] : [])].find(
        (claim) => !view.isFalsified(implies(atMost(here, end), claim(end))),
      );
      return plausible ? [{ tag: 'SETTLED', here, end, claim: plausible }] : [];
    }),
  );
  return [...prefixes, ...settled];
}
