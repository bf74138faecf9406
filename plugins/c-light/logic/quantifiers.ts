import { offset } from './arithmetic.js';
import { isolate } from './linear.js';
import {
  and,
  argumentsOf,
  atMost,
  bindersOf,
  call,
  less,
  mapChildren,
  variable,
  conjunctsOf,
  FALSE,
  forall,
  implies,
  integer,
  mentions,
  subterms,
  type Term,
} from './term.js';

interface Bound {
  readonly term: Term;
  readonly strict: boolean;
  /** The comparison that says exactly this, if there is one. */
  readonly from?: Term;
}

function sides(comparison: Term): { smaller: Term; larger: Term; strict: boolean } | undefined {
  const strictly = argumentsOf(comparison, '<');
  const [smaller, larger] = strictly ?? argumentsOf(comparison, '<=') ?? [];
  return smaller && larger && { smaller, larger, strict: strictly !== undefined };
}

const isVariable = (term: Term, name: string): boolean => term.kind === 'variable' && term.name === name;

/** A bound that `guards` imply for `name`, free of it and of the `inner` variables, which it may pass through. */
function findBound(
  name: string,
  side: 'low' | 'high',
  guards: readonly Term[],
  inner: readonly string[],
): Bound | undefined {
  for (const guard of guards) {
    const found = sides(guard);
    if (!found) continue;
    const [own, other] = side === 'low' ? [found.larger, found.smaller] : [found.smaller, found.larger];
    const shifted = isolate(own, name);
    if (shifted?.factor !== 1n || mentions(other, name)) continue;
    const term = isVariable(own, name) ? other : call('-', other, shifted.rest);
    if (!inner.some((variable) => mentions(term, variable)))
      return { term, strict: found.strict, from: guard };
    const via = inner.find((variable) => isVariable(term, variable));
    const further =
      via &&
      findBound(
        via,
        side,
        guards,
        inner.filter((variable) => variable !== via),
      );
    if (further && !mentions(further.term, name))
      return { term: further.term, strict: found.strict || further.strict };
  }
  return undefined;
}

/** A logic function may give a fraction. Such a bound is rounded outwards, and its guard stays. */
const mayBeFraction = ({ term }: Bound): boolean =>
  subterms(term).some((part) => argumentsOf(part, 'C-NUMBER'));

/**
 * `conclusion` holds for all values of `names` that satisfy `guards`, as nested bounded quantifiers.
 * Gives the name of a variable instead if the guards do not bound it.
 */
export function quantify(names: readonly string[], guards: readonly Term[], conclusion: Term): Term | string {
  const [name, ...inner] = names;
  if (name === undefined) return implies(and(...guards), conclusion);
  const [low, high] = [findBound(name, 'low', guards, inner), findBound(name, 'high', guards, inner)];
  if (!low || !high) return name;
  const absorbed = [low, high].filter((bound) => !mayBeFraction(bound)).map(({ from }) => from);
  const body = quantify(
    inner,
    guards.filter((guard) => !absorbed.includes(guard)),
    conclusion,
  );
  if (typeof body === 'string') return body;
  const rounded = (bound: Bound): Term =>
    mayBeFraction(bound) ? call('CEILING', call('REALPART', bound.term), integer(1)) : bound.term;
  const first = offset(rounded(low), low.strict && !mayBeFraction(low) ? 1n : 0n);
  return forall(name, first, offset(rounded(high), high.strict && !mayBeFraction(high) ? 0n : 1n), body);
}

/** The body of a quantifier as guards and a conclusion, such that `\exists` is the negation of `\forall`. */
export function splitBody(body: Term, universal: boolean): [guards: Term[], conclusion: Term] {
  if (!universal) return [[...conjunctsOf(body)], FALSE];
  const [premise, rest] = argumentsOf(body, 'IMPLIES') ?? [];
  if (!premise) return [[], body];
  const [guards, conclusion] = splitBody(rest!, true);
  return [[...conjunctsOf(premise), ...guards], conclusion];
}

/** The term with new names for the variables of its quantifiers. */
export function renameBinders(root: Term, fresh: (name: string) => string): Term {
  const visit = (term: Term, names: ReadonlyMap<string, string>): Term => {
    if (term.kind === 'variable') return variable(names.get(term.name) ?? term.name);
    const own = bindersOf(term).map(fresh);
    const inner =
      own.length === 0
        ? names
        : new Map([...names, ...bindersOf(term).map((name, at) => [name, own[at]!] as const)]);
    const renamed = mapChildren(term, (child) => visit(child, inner));
    if (renamed.kind === 'forall') return { ...renamed, index: own[0]! };
    return renamed.kind === 'every' ? { ...renamed, variables: own } : renamed;
  };
  return visit(root, new Map());
}

/** A formula as `conclusion` holding for all values of `variables` that satisfy the `premises`. */
export interface Universal {
  readonly variables: readonly string[];
  readonly premises: readonly Term[];
  readonly conclusion: Term;
}

/** Opens the universal quantifiers and implications at the top of a formula. */
export function openUniversal(term: Term): Universal {
  const [premise, consequence] = argumentsOf(term, 'IMPLIES') ?? [];
  const body = term.kind === 'forall' || term.kind === 'every' ? term.body : consequence;
  if (!body) return { variables: [], premises: [], conclusion: term };
  const bounds =
    term.kind === 'forall'
      ? [atMost(term.low, variable(term.index)), less(variable(term.index), term.high)]
      : [];
  const { variables, premises, conclusion } = openUniversal(body);
  return {
    variables: [...bindersOf(term), ...variables],
    premises: [...(premise ? conjunctsOf(premise) : bounds), ...premises],
    conclusion,
  };
}
