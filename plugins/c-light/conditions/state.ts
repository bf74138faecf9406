import type { Label } from '../kernel/labels.js';
import { and, choose, implies, isTrue, not, or, same, TRUE, type Term } from '../logic/term.js';

export interface Fact {
  readonly term: Term;
  /**
   * A `branch` is a test that led here; those of two live states never hold together. A `passing` fact
   * is forgotten where paths join, since it would cost more in cases than it helps.
   */
  readonly kind: 'branch' | 'lasting' | 'passing';
  /** Whether it sums up paths that have joined. Any other fact was met on every path to here. */
  readonly joined: boolean;
}

/** What is known at one point of a function, over all the paths that reach it. */
export interface State {
  /** By the ids of program variables. One that may be uninitialised is absent. */
  readonly values: ReadonlyMap<string, Term>;
  readonly facts: readonly Fact[];
  readonly trail: readonly Label[];
}

export function knowing(state: State, term: Term, kind: Fact['kind'], joined = false): State {
  return isTrue(term) ? state : { ...state, facts: [...state.facts, { term, kind, joined }] };
}

export const termsOf = (facts: readonly Fact[], kind?: Fact['kind']): Term[] =>
  facts.filter((fact) => !kind || fact.kind === kind).map(({ term }) => term);

function sharedLength<T>(xs: readonly T[], ys: readonly T[]): number {
  const index = xs.findIndex((x, at) => x !== ys[at]);
  return index < 0 ? xs.length : index;
}

/** Joins two states. `name` gives a variable of the logic to each value that depends on the path. */
export function join(
  x: State | undefined,
  y: State | undefined,
  name: (id: string, value: Term) => Term,
): State | undefined {
  if (!x || !y) return x ?? y;
  const shared = sharedLength(x.facts, y.facts);
  const sides = [x, y].map(({ facts }) => ({
    guard: and(...termsOf(facts.slice(shared), 'branch')),
    known: and(...termsOf(facts.slice(shared), 'lasting')),
  }));
  const [viaX, viaY] = [sides[0]!.guard, sides[1]!.guard];

  const values = new Map<string, Term>();
  for (const [id, value] of x.values) {
    const other = y.values.get(id);
    if (other) values.set(id, same(value, other) ? value : name(id, choose(viaX, value, other)));
  }
  const labels = sharedLength(x.trail, y.trail);
  const later = [...x.trail.slice(labels), ...y.trail.slice(labels)].filter(
    ({ concept }) => !concept.startsWith('branch'),
  );
  let state: State = {
    values,
    facts: x.facts.slice(0, shared),
    trail: [...new Set([...x.trail.slice(0, labels), ...later])],
  };
  state = knowing(state, same(not(viaX), viaY) ? TRUE : or(viaX, viaY), 'branch', true);
  for (const { guard, known } of sides) state = knowing(state, implies(guard, known), 'lasting', true);
  return state;
}
