// The order in which lemmas and conditions are put to ACL2. Cheap lemmas come first, and the others are
// tried only while a condition is open, since every lemma adds cases to later proofs.
import { lisp, symbol, type Datum } from 'acl2-cert/plugin';
import type { Condition, Verification } from '../conditions/engine.js';
import { printValue, type Quantifier, type TermPrinter } from '../conditions/printer.js';
import type { Evaluator } from '../logic/evaluate.js';
import {
  and,
  atMost,
  call,
  distinct,
  implies,
  integer,
  keyOf,
  NIL,
  not,
  subterms,
  variable,
  type Term,
} from '../logic/term.js';
import type { Exploration, Witness } from '../search/explore.js';
import { generalisedDemands, lastCells, lookaheads, withSuccessor, type Lookahead } from '../guesses/generalise.js';
import { LoopView } from '../guesses/loop-view.js';
import {
  accumulators,
  counterBound,
  noExitYet,
  positions,
  replacedCells,
  scalarBounds,
  untouchedCells,
  type Guess,
} from '../guesses/templates.js';

/** An event to try. */
export interface Attempt {
  readonly role: 'lemma' | 'condition' | 'refutation' | 'contradiction';
  /** Of the lemma, or of the condition that it settles. */
  readonly name: string;
  readonly event: Datum;
  readonly quantifiers: readonly Quantifier[];
  /** It is skipped once all the names of one group are settled. */
  readonly unless: readonly (readonly string[])[];
}

export interface PlanContext {
  readonly printer: TermPrinter;
  readonly evaluator: Evaluator;
  /** The logic functions that the annotations call. */
  readonly logic: ReadonlySet<string>;
  /** The C file's name, and the conditions for which the user gave hints. */
  readonly file: string;
  readonly hinted: ReadonlySet<string>;
}

const SAFETY = ['bounds', 'pointer', 'overflow', 'division', 'shift', 'counter'];

export function conditionEvent(name: string, formula: Datum, hints: Datum = lisp`((c-auto))`): Datum {
  return lisp`(defthm ${symbol(name)}
  ${formula}
  :rule-classes nil
  :hints ${hints})`;
}

/** An event that succeeds only if the condition is false of the witness. */
export function refutationEvent(
  name: string,
  [formula, variables]: [Datum, readonly string[]],
  witness: Witness,
): Datum {
  const bindings = variables.map((free) => [symbol(free), printValue(witness.assignment.get(free) ?? NIL)]);
  const hints = lisp`(("Goal" :do-not-induct t
           :in-theory (c-evaluation-theory)))`;
  return conditionEvent(`${name}.REFUTED`, lisp`(not (let ${bindings} ${formula}))`, hints);
}

export function planProofs(
  verification: Verification,
  exploration: Exploration,
  context: PlanContext,
): Attempt[] {
  return new Planner(verification, exploration, context).plan();
}

class Planner {
  readonly #attempts: Attempt[] = [];
  readonly #views: readonly LoopView[];
  readonly #all: readonly string[];
  /** The name of each lemma so far, by its claim. */
  readonly #lemmas = new Map<string, string>();

  constructor(
    private readonly verification: Verification,
    private readonly exploration: Exploration,
    private readonly context: PlanContext,
  ) {
    this.#all = verification.conditions.map(({ name }) => name);
    this.#views = verification.iterations.map(
      (iteration) =>
        new LoopView(
          iteration,
          verification,
          exploration.snapshots.get(iteration.loop) ?? [],
          context.evaluator,
        ),
    );
  }

  plan(): Attempt[] {
    const { conditions } = this.verification;
    const { logic } = this.context;
    this.#search();
    this.#guess((view) => [...counterBound(view), ...accumulators(view), ...positions(view)]);
    const annotated = this.#views.every(({ iteration }) => iteration.loop.invariants.length > 0);
    this.#prove(conditions.filter(({ label }) => annotated || SAFETY.includes(label.concept)));

    if (this.#views.length > 0) {
      const goals = new Map(
        this.#views.map((view) => [view, this.#plausible(view, generalisedDemands(view, logic))]),
      );
      for (const view of this.#views)
        for (const lookahead of lookaheads(view, logic)) this.#lookAhead(view, lookahead);
      this.#guess((view) => [...untouchedCells(view, view.arraysRead), ...goals.get(view)!]);
      this.#prove(conditions);

      const before = this.#attempts.length;
      this.#guess((view) => [
        ...scalarBounds(view),
        ...untouchedCells(view, view.arrays),
        ...noExitYet(view),
        ...replacedCells(view),
        ...lastCells(view, goals.get(view)!),
        ...goals.get(view)!,
      ]);
      for (const view of this.#views) this.#together(view, goals.get(view)!);
      if (this.#attempts.length > before) this.#prove(conditions);
    }
    // What is left may be a plain fact about a recursive logic function.
    const callsLogic = ({ goal }: Condition): boolean =>
      subterms(goal).some((part) => part.kind === 'call' && logic.has(part.fn));
    if (this.#views.length === 0) this.#prove(conditions.filter(callsLogic), []);
    return this.#attempts;
  }

  #add(role: Attempt['role'], name: string, unless: Attempt['unless'], print: () => Datum): void {
    const [event, quantifiers] = this.context.printer.using(print);
    this.#attempts.push({ role, name, event, quantifiers, unless });
  }

  /** Has ACL2 confirm what the tests found. */
  #search(): void {
    const { verification, exploration } = this;
    const { printer } = this.context;
    for (const [condition, witness] of exploration.witnesses) {
      this.#add('refutation', condition.name, [], () =>
        refutationEvent(condition.name, printer.condition(condition, verification), witness),
      );
    }
    if (exploration.satisfied) return;
    const [name, formula] = [`${verification.prefix}.CONTRADICTORY`, not(and(...verification.entry))];
    this.#add('contradiction', name, [], () =>
      conditionEvent(name, printer.within(verification.definitions.close([formula]), formula)),
    );
  }

  #prove(conditions: readonly Condition[], hints?: Datum): void {
    const { printer, hinted, file } = this.context;
    for (const condition of conditions) {
      const { name } = condition;
      const [pathless, quantifiers] = printer.using(() => printer.pathless(condition, this.verification));
      if (pathless && !hinted.has(name)) {
        this.#attempts.push({
          role: 'condition',
          name,
          event: conditionEvent(name, pathless, hints),
          quantifiers,
          unless: [[name]],
        });
      }
      this.#add('condition', name, [[name]], () => {
        const [formula] = printer.condition(condition, this.verification);
        return hinted.has(name)
          ? lisp`(c-replay-hints ${file} ${symbol(name)}\n  ${formula})`
          : conditionEvent(name, formula, hints);
      });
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

  /** A term over the formals of the loop's `at`. */
  #closed({ iteration: { at } }: LoopView, term: Term): Datum {
    return this.context.printer.within(this.verification.definitions.close([term], at.formals), term);
  }

  /** The theorem that a claim holds whenever the loop's head is reached. */
  #atHead(view: LoopView, name: string, claim: Term, hints: Datum): Datum {
    const { at } = view.iteration;
    const printed = this.#closed(view, implies(call(at.name, ...at.formals.map(variable)), claim));
    return conditionEvent(name, printed, lisp`(("Goal" ${hints}) (c-auto))`);
  }

  #lemma(view: LoopView, tag: string, claim: Term, unless: Attempt['unless']): string {
    const name = this.#nameFor(view, tag, claim);
    const { at, rep } = view.iteration;
    const calls = [at, ...(rep ? [rep] : [])].map(({ name, formals }) =>
      [name, ...formals].map((part) => symbol(part)),
    );
    this.#add('lemma', name, [this.#all, [name], ...unless], () => {
      const scheme = this.#closed(view, call('C-COUNTING', view.counter, view.start, integer(view.step)));
      const theorem = this.#atHead(view, name, claim, lisp`:induct ${scheme} :expand ${calls}`);
      return lisp`(progn\n${theorem}\n(c-use-for ${symbol(at.name)} ${symbol(name)}))`;
    });
    return name;
  }

  #lookAhead(view: LoopView, { tag, here, end, claim }: Lookahead): void {
    const conclusion = implies(atMost(here, end), claim(end));
    if (!view.isStatable(conclusion) || view.isFalsified(conclusion)) return;
    const name = this.#nameFor(view, tag, conclusion);
    const extent = variable('EXTENT');
    const { at, entry } = view.iteration;
    const moved = view.upwards ? atMost(view.start, view.counter) : atMost(view.counter, view.start);
    const integers = [view.counter, extent].map((term) => call('INTEGERP', term));
    const general = implies(
      and(...entry, ...integers, moved, atMost(here, extent), atMost(extent, end)),
      claim(extent),
    );
    this.#add('lemma', name, [this.#all, [name]], () => {
      const scheme = this.#closed(view, call('C-DOWN-TO', extent, here));
      const step = conditionEvent(
        `${name}.STEP`,
        this.#closed(view, general),
        lisp`(("Goal" :induct ${scheme}) (c-auto))`,
      );
      const use = lisp`:use (:instance ${symbol(`${name}.STEP`)} (extent ${this.#closed(view, end)}))
          :expand (${[at.name, ...at.formals].map((part) => symbol(part))})`;
      return lisp`(progn\n${step}\n${this.#atHead(view, name, conclusion, use)}\n(c-use-for ${symbol(at.name)} ${symbol(name)}))`;
    });
  }
}
