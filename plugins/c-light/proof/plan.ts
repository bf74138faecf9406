// The order in which lemmas and conditions are put to ACL2. Cheap lemmas come first, and the others are
// tried only while a condition is open, since every lemma adds cases to later proofs.
import type { Datum } from 'acl2-cert/plugin';
import type { Condition, Verification } from '../conditions/engine.js';
import type { Quantifier } from '../conditions/printer.js';
import {
  generalisedDemands,
  lastCells,
  lookaheads,
  withSuccessor,
  type Logic,
  type Lookahead,
} from '../guesses/generalise.js';
import { cursorBounds, frontiers, mergesSequences, passedParts } from '../guesses/cursor-templates.js';
import { LoopView } from '../guesses/loop-view.js';
import { replacedMemory, untouchedMemory } from '../guesses/memory-templates.js';
import {
  accumulators,
  counterBound,
  initialisedVariables,
  noExitYet,
  positions,
  replacedCells,
  scalarBounds,
  untouchedCells,
  type Guess,
} from '../guesses/templates.js';
import type { Evaluator } from '../logic/evaluate.js';
import { and, atMost, call, distinct, implies, keyOf, variable, type Term } from '../logic/term.js';
import type { Exploration } from '../search/explore.js';
import { cursor, oldBlocks } from '../guesses/list-templates.js';

/** An event, and the quantifiers that must be defined before it. */
export type Printed = readonly [event: Datum, quantifiers: readonly Quantifier[]];

/** An event to try. */
export interface Attempt {
  readonly role: 'lemma' | 'condition';
  /** Of the lemma, or of the condition that it settles. */
  readonly name: string;
  readonly printed: Printed;
  /** It is skipped once all the names of one group are settled. */
  readonly unless: readonly (readonly string[])[];
}

/** That `claim` holds of each `extent` from `here` to `end`, given the `premises`. */
export interface Induction extends Lookahead {
  readonly extent: Term;
  readonly premises: readonly Term[];
}

export interface Lemma {
  readonly name: string;
  /** The `at` function of its loop. */
  readonly about: string;
}

/** How a claim about a loop differs from most, which are proved by induction with all the lemmas so far. */
export interface Way {
  readonly without?: readonly Lemma[];
  readonly needsNoInduction?: boolean;
}

/** How the theorems of one routine are stated, and with which hints. */
export interface Tactic {
  /** The ways to prove a condition, and those that are left for last in a routine with no definite loop. */
  proofs(condition: Condition): Printed[];
  lastResorts(condition: Condition): Printed[];
  /** These prove a claim about the head of a loop, and have later proofs use it. */
  loopLemma(view: LoopView, name: string, claim: Term, way: Way): Printed;
  lookahead(view: LoopView, name: string, induction: Induction): Printed | undefined;
}

export interface PlanContext {
  readonly tactic: Tactic;
  readonly evaluator: Evaluator;
  readonly logic: Logic;
}

const ABOUT_RESULTS = /^(postcondition|frame|assertion|invariant-.*|variant|call-precondition)$/;
const FRAMES = /^(ELSEWHERE|UNTOUCHED)$/;
/** A lemma about the cells at the cursors says all that these need of the frames, which would only make cases. */
const NEEDS_NO_FRAMES = /^(FRONTIER|PASSED)$/;

/** `conditions` are those of the routine that are not refuted. */
export function planProofs(
  verification: Verification,
  conditions: readonly Condition[],
  exploration: Exploration,
  context: PlanContext,
): Attempt[] {
  return new Planner(verification, conditions, exploration, context).plan();
}

class Planner {
  readonly #attempts: Attempt[] = [];
  readonly #views: readonly LoopView[];
  readonly #all: readonly string[];
  /** The name of each lemma so far, by its claim. */
  readonly #lemmas = new Map<string, string>();
  /** Those that say which cells a loop leaves alone. */
  readonly #frames: Lemma[] = [];

  constructor(
    verification: Verification,
    private readonly conditions: readonly Condition[],
    { snapshots }: Exploration,
    private readonly context: PlanContext,
  ) {
    this.#all = conditions.map(({ name }) => name);
    this.#views = verification.iterations.map(
      (iteration) =>
        new LoopView(iteration, verification, snapshots.get(iteration.loop) ?? [], context.evaluator),
    );
  }

  plan(): Attempt[] {
    const { conditions } = this;
    const { logic, tactic } = this.context;
    const merges = this.#views.some(mergesSequences);
    this.#guess((view) => [
      ...cursor(view),
      ...oldBlocks(view),
      ...counterBound(view),
      ...accumulators(view),
      ...(merges ? cursorBounds(view) : []),
      ...positions(view),
      ...initialisedVariables(view),
    ]);
    const annotated = this.#views.every(({ iteration }) => iteration.loop.invariants.length > 0);
    this.#prove(conditions.filter(({ label }) => annotated || !ABOUT_RESULTS.test(label.concept)));
    if (this.#views.length === 0) {
      this.#prove(conditions, (condition) => tactic.lastResorts(condition));
      return this.#attempts;
    }

    const goals = new Map(
      this.#views.map((view) => [view, this.#plausible(view, generalisedDemands(view, logic))]),
    );
    for (const view of this.#views)
      for (const lookahead of lookaheads(view, logic)) this.#lookAhead(view, lookahead);
    this.#guess((view) => [
      ...untouchedCells(view, view.arraysRead),
      ...untouchedMemory(view),
      ...(view.iteration.walk ? [...noExitYet(view), ...replacedMemory(view)] : []),
      ...(merges ? [...frontiers(view, this.#views), ...passedParts(view, this.#views)] : []),
      ...goals.get(view)!,
    ]);
    this.#prove(conditions);

    const before = this.#attempts.length;
    this.#guess((view) => [
      ...scalarBounds(view),
      ...untouchedCells(view, view.arrays),
      ...untouchedMemory(view),
      ...noExitYet(view),
      ...replacedCells(view),
      ...replacedMemory(view),
      ...lastCells(view, goals.get(view)!),
      ...goals.get(view)!,
    ]);
    for (const view of this.#views) this.#together(view, goals.get(view)!);
    if (this.#attempts.length > before) this.#prove(conditions);
    return this.#attempts;
  }

  #prove(
    conditions: readonly Condition[],
    ways = (condition: Condition): Printed[] => this.context.tactic.proofs(condition),
  ): void {
    for (const condition of conditions) {
      const { name } = condition;
      for (const printed of ways(condition))
        this.#attempts.push({ role: 'condition', name, printed, unless: [[name]] });
    }
  }

  #plausible(view: LoopView, guesses: readonly Guess[]): Guess[] {
    return guesses.map(({ tag, forms }) => ({
      tag,
      forms: distinct(forms).filter(
        (form) => form.kind !== 'constant' && view.isStatable(form) && !view.isFalsified(form),
      ),
    }));
  }

  #guess(guessesFor: (view: LoopView) => readonly Guess[]): void {
    for (const view of this.#views) {
      for (const { tag, forms } of this.#plausible(view, guessesFor(view))) {
        const names: string[] = [];
        for (const form of forms)
          names.push(
            this.#lemma(
              view,
              tag,
              form,
              names.map((name) => [name]),
            ),
          );
      }
    }
  }

  /** Claims that each need another are inductive only together. */
  #together(view: LoopView, goals: readonly Guess[]): void {
    const claims = goals.flatMap(({ forms }) => forms.slice(0, 1));
    const proved = claims.map((claim) => this.#nameFor(view, 'GOAL', claim));
    const bounds = this.#plausible(view, scalarBounds(view)).flatMap(({ forms }) => forms.slice(0, 1));
    if (bounds.length > 1)
      this.#lemma(view, 'BOUNDS', and(...bounds), [bounds.map((bound) => this.#nameFor(view, 'LOW', bound))]);
    if (claims.length > 1) this.#lemma(view, 'GOALS', and(...claims), [proved]);
    claims.forEach((claim, index) => {
      for (const { tag, forms } of this.#plausible(view, withSuccessor(view, claim))) {
        for (const form of forms) this.#lemma(view, tag, form, [[proved[index]!]]);
      }
    });
  }

  #nameFor({ iteration }: LoopView, tag: string, claim: Term): string {
    const key = `${iteration.name} ${keyOf(claim).replace(/guess#\d+/g, '')}`;
    if (!this.#lemmas.has(key)) this.#lemmas.set(key, `${iteration.name}.${tag}-${this.#lemmas.size + 1}`);
    return this.#lemmas.get(key)!;
  }

  #lemma(view: LoopView, tag: string, claim: Term, unless: Attempt['unless']): string {
    const name = this.#nameFor(view, tag, claim);
    const way = NEEDS_NO_FRAMES.test(tag)
      ? { without: this.#frames }
      : { needsNoInduction: tag === 'UNREAD' };
    const printed = this.context.tactic.loopLemma(view, name, claim, way);
    if (FRAMES.test(tag) && !this.#frames.some((frame) => frame.name === name))
      this.#frames.push({ name, about: view.iteration.at.name });
    this.#attempts.push({ role: 'lemma', name, printed, unless: [this.#all, [name], ...unless] });
    return name;
  }

  #lookAhead(view: LoopView, lookahead: Lookahead): void {
    const { tag, here, end, claim } = lookahead;
    const conclusion = implies(atMost(here, end), claim(end));
    if (!view.isStatable(conclusion) || view.isFalsified(conclusion)) return;
    const name = this.#nameFor(view, tag, conclusion);
    const extent = variable('EXTENT');
    const moved = view.upwards ? atMost(view.start, view.counter) : atMost(view.counter, view.start);
    const integers = [view.counter, extent].map((term) => call('INTEGERP', term));
    const premises = [...view.iteration.entry, ...integers, moved, atMost(here, extent), atMost(extent, end)];
    const printed = this.context.tactic.lookahead(view, name, { ...lookahead, extent, premises });
    if (printed) this.#attempts.push({ role: 'lemma', name, printed, unless: [this.#all, [name]] });
  }
}
