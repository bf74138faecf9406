import type { Verification } from '../conditions/engine.js';
import type { Changed, Iteration } from '../conditions/iteration.js';
import { minus, offset, plus } from '../logic/arithmetic.js';
import { attempt, giveUp, type Evaluator } from '../logic/evaluate.js';
import { isolate, linearForm, simplifySum, solve } from '../logic/linear.js';
import {
  and,
  argumentsOf,
  atMost,
  choose,
  conjunctsOf,
  equal,
  FALSE,
  forall,
  freeVariables,
  implies,
  integer,
  keyOf,
  less,
  mapChildren,
  mentions,
  not,
  or,
  replaceVariable,
  substitute,
  subterms,
  TRUE,
  variable,
  type Term,
  type Value,
} from '../logic/term.js';
import type { Snapshot } from '../search/explore.js';
import { WALKED, type Walk } from '../kernel/program.js';

const MAX_INLINED_SIZE = 600;
const FUEL_PER_SNAPSHOT = 3000;
const FUEL_PER_GUESS = 150_000;

/** A definite loop as lemma templates see it. Nothing here is trusted: ACL2 proves each guess or drops it. */
export class LoopView {
  readonly counter: Term;
  readonly start: Term;
  readonly step: bigint;
  /** The part of the test that bounds the counter, and the value at which it stops a unit step. */
  readonly limit: { readonly test: Term; readonly value: Term; readonly isEndOfList?: true } | undefined;
  /** In a walk, the variables that the counter decides. Terms are written out with these values. */
  readonly closedForms = new Map<string, Term>();
  #binders = 0;

  constructor(
    readonly iteration: Iteration,
    readonly verification: Verification,
    readonly snapshots: readonly Snapshot[],
    private readonly evaluator: Evaluator,
  ) {
    this.counter = variable(iteration.counter);
    this.start = this.inline(iteration.start) ?? iteration.start;
    this.step = iteration.loop.counter!.step;
    const tests = conjunctsOf((iteration.test && this.inline(iteration.test)) ?? TRUE);
    this.limit = tests.map((test) => this.#limitOf(test)).find((limit) => limit);
    if (iteration.walk) {
      this.#closeCursor(iteration.walk);
      const [test = TRUE] = conjunctsOf((iteration.test && this.inline(iteration.test)) ?? TRUE);
      if (this.upwards)
        this.limit ??= { test, value: simplifySum(plus(this.start, this.length)), isEndOfList: true };
    }
  }

  /** The cursor is at the node of this iteration. A pointer that is set from it follows from the iteration before. */
  #closeCursor({ cursor }: Walk): void {
    const { changed, counter } = this.iteration;
    const node = this.node(this.distance);
    for (const { name, variable } of changed)
      if (cursor.includes(variable)) this.closedForms.set(name, node[cursor.indexOf(variable)]!);
    const previous = offset(this.counter, -this.step);
    for (const { name, initial, next, variable } of this.scalars) {
      const value = /%(block|offset|first|end)$/.test(variable.name) && this.inline(next);
      if (
        !value ||
        this.mentionsState(value, this.scalars) ||
        !mentions(value, counter) ||
        !this.isStatable(value)
      )
        continue;
      const first = this.inline(initial) ?? initial;
      this.closedForms.set(
        name,
        choose(equal(this.counter, this.start), first, this.atFirst(value, previous)),
      );
    }
  }

  /** Of the list that the loop walks, as it was before the loop. */
  get length(): Term {
    const { length } = this.iteration.walk!;
    return this.inline(length) ?? length;
  }

  node(index: Term): Term[] {
    return this.iteration.walk!.node.map((part) => {
      const term = replaceVariable(part, WALKED, variable(this.iteration.counter));
      return replaceVariable(this.inline(term) ?? term, this.iteration.counter, index);
    });
  }

  get upwards(): boolean {
    return this.step > 0n;
  }

  get scalars(): Changed[] {
    return this.iteration.changed.filter(
      (changed) =>
        changed.variable.type.kind === 'integer' &&
        !changed.variable.isFlag &&
        !this.closedForms.has(changed.name),
    );
  }

  get memories(): Changed[] {
    return this.iteration.changed.filter((changed) => changed.variable.type.kind === 'memory');
  }

  get arrays(): Changed[] {
    return this.iteration.changed.filter((changed) => changed.variable.type.kind === 'array');
  }

  /** The arrays that the loop both changes and looks at. */
  get arraysRead(): Changed[] {
    const { completion, changed } = this.iteration;
    const terms = [completion, ...changed.map(({ next }) => next)];
    const { bindings } = this.verification.definitions.close(
      terms,
      changed.map(({ name }) => name),
    );
    const read = [...terms, ...bindings.map(([, term]) => term)]
      .flatMap((term) => subterms(term))
      .flatMap((term) => argumentsOf(term, 'C-REF')?.[1] ?? []);
    return this.arrays.filter((array) =>
      read.some((term) => this.mentionsState(this.inline(term) ?? term, [array])),
    );
  }

  /** How far the counter has moved. */
  get distance(): Term {
    return this.upwards ? minus(this.counter, this.start) : minus(this.start, this.counter);
  }

  /** Writes out intermediate values. `undefined` if the result would be too large to be of use. */
  inline(root: Term): Term | undefined {
    let size = 0;
    const expand = (term: Term): Term => {
      if (++size > MAX_INLINED_SIZE) giveUp();
      if (term.kind !== 'variable') return mapChildren(term, expand);
      if (this.closedForms.has(term.name)) return this.closedForms.get(term.name)!;
      const definition = this.verification.definitions.get(term.name);
      const opaque = !definition || argumentsOf(definition, 'C-PART') || argumentsOf(definition, 'C-CHOICE');
      return opaque || this.iteration.at.formals.includes(term.name) ? term : expand(definition);
    };
    return attempt(() => expand(root));
  }

  mentionsState(term: Term, among: readonly Changed[] = this.iteration.changed): boolean {
    const free = freeVariables(term);
    return among.some(({ name }) => free.has(name));
  }

  /** Whether it may differ from one iteration to the next. */
  varies(term: Term): boolean {
    const { definitions } = this.verification;
    return [...freeVariables(term)].some((name) => !definitions.isOlder(name, this.iteration.counter));
  }

  /** Whether it speaks only of what exists at the loop's head. */
  isStatable(term: Term): boolean {
    const { formals } = this.iteration.at;
    return this.verification.definitions.close([term], formals).free.every((name) => formals.includes(name));
  }

  /** The term as it would be in the iteration `at`, had nothing changed since the loop began. */
  atFirst(term: Term, at: Term): Term {
    const initial = new Map(this.iteration.changed.map((changed) => [changed.name, changed.initial]));
    return substitute(term, (name) => (name === this.iteration.counter ? at : initial.get(name)));
  }

  /** That the counter has passed a value. */
  hasPassed(value: Term): Term {
    const { counter, start } = this;
    return this.upwards
      ? and(atMost(start, value), less(value, counter))
      : and(less(counter, value), atMost(value, start));
  }

  forAll(low: Term, high: Term, body: (index: Term) => Term): Term {
    const name = `guess#${++this.#binders}`;
    return forall(name, low, high, body(variable(name)));
  }

  forAllPassed(body: (index: Term) => Term): Term {
    const { counter, start } = this;
    return this.upwards
      ? this.forAll(start, counter, body)
      : this.forAll(offset(counter, 1n), offset(start, 1n), body);
  }

  /** Whether a claim is false in one of the states that tests reached. */
  isFalsified(claim: Term): boolean {
    for (const value of this.#valuesOf(claim)) if (value !== undefined && value !== true) return true;
    return false;
  }

  timesTrue(claim: Term): number {
    return [...this.#valuesOf(claim)].filter((value) => value === true).length;
  }

  *#valuesOf(term: Term): Generator<Value | undefined> {
    let spent = 0;
    for (const { values } of this.snapshots) {
      const lookup = (name: string): Value =>
        values.get(name) ?? this.evaluator.value(this.verification.definitions.get(name) ?? giveUp(), lookup);
      this.evaluator.fuel = FUEL_PER_SNAPSHOT;
      yield attempt(() => this.evaluator.value(term, lookup));
      spent += FUEL_PER_SNAPSHOT - this.evaluator.fuel;
      if (spent > FUEL_PER_GUESS) return;
    }
  }

  #limitOf(test: Term): LoopView['limit'] {
    const inclusive = argumentsOf(test, '<=');
    const differs = argumentsOf(not(test), 'EQUAL');
    const [smaller, larger] = (inclusive ?? argumentsOf(test, '<') ?? differs ?? []).map(unwrapped);
    if (!smaller || !larger) return undefined;
    const gap = offset(minus(larger, smaller), inclusive ? 1n : 0n);
    const closing = differs ?? (isolate(gap, this.iteration.counter)?.factor ?? 0n) * this.step < 0n;
    const value = closing ? solve(gap, this.iteration.counter, integer(0)) : undefined;
    return value && !this.varies(value) ? { test, value } : undefined;
  }
}

/** The term without conversions, which seldom change a value in correct code. */
export function unwrapped(term: Term): Term {
  const [inner] = argumentsOf(term, 'C-WRAP') ?? [];
  return inner ? unwrapped(inner) : mapChildren(term, unwrapped);
}

/** `x - y`, if that is a small constant. */
export function smallDifference(x: Term, y: Term): bigint | undefined {
  const { constant, parts } = linearForm(minus(x, y));
  return parts.length === 0 && constant * constant <= 4n ? constant : undefined;
}

/** Simplifies a term, given some that hold. */
export function assuming(facts: readonly Term[], root: Term): Term {
  const known = new Map(
    facts.flatMap(conjunctsOf).flatMap(
      (fact) =>
        [
          [keyOf(fact), TRUE],
          [keyOf(not(fact)), FALSE],
        ] as const,
    ),
  );
  const builders: Record<string, (...args: Term[]) => Term> = {
    AND: and,
    OR: or,
    NOT: not,
    IMPLIES: implies,
    IF: choose,
  };
  const simplify = (original: Term): Term => {
    const term = known.get(keyOf(original)) ?? mapChildren(original, simplify);
    return (term.kind === 'call' && builders[term.fn]?.(...term.args)) || term;
  };
  return simplify(root);
}
