// Looks for what would make proofs empty: axioms, preconditions and contracts that nothing can satisfy.
import { lisp, symbol, type Problem } from 'acl2-cert/plugin';
import type { Condition, Verification } from '../conditions/engine.js';
import type { Quantifier } from '../conditions/printer.js';
import { baseOf } from '../kernel/names.js';
import type { TheoryFact } from '../kernel/theory.js';
import { BLANK, namesMemory } from '../logic/memory.js';
import { openUniversal } from '../logic/quantifiers.js';
import {
  and,
  freeVariables,
  implies,
  integer,
  substitute,
  variable,
  FALSE,
  type Term,
} from '../logic/term.js';
import { theorem } from '../proof/events.js';
import type { Attempt, Printed } from '../proof/plan.js';
import { settled, type Outcomes, type Sessions, type Trial } from '../proof/session.js';
import type { SolvingTactic } from '../proof/solving-tactic.js';
import type { Exploration } from '../search/explore.js';
import { overIntegers } from '../solving/printer.js';
import type { TheoryBook } from '../solving/theory-book.js';
import { unsatisfiable } from '../verdicts/verdicts.js';

/** These searches mostly fail, so each gets this part of the work that a condition may take. */
const SHARE = 25;

interface Subject {
  readonly verification: Verification;
  readonly exploration: Exploration;
  readonly tactic: SolvingTactic;
}

export class Vacuity {
  readonly trials: readonly Trial[];
  readonly #fuel: number;
  readonly #assumed: readonly TheoryFact[];
  readonly #subjects: readonly Subject[];

  constructor(
    private readonly book: TheoryBook,
    subjects: readonly Subject[],
    defined: ReadonlySet<Quantifier>,
    sessions: Sessions,
  ) {
    this.#fuel = Math.ceil(sessions.stepLimit / SHARE);
    this.#assumed = book.theory.facts.filter(({ kind, rank }) => kind !== 'lemma' && !rank);
    this.#subjects = subjects.filter(({ verification }) => verification.routine.standard!.kind !== 'lemma');
    const attempt = (name: string, printed: Printed): Attempt => ({
      role: 'lemma',
      name,
      printed,
      unless: [[name]],
    });
    const axioms = this.#assumed.flatMap((fact, index) =>
      fact.kind === 'axiom'
        ? this.#contradictions(index).map((printed) => attempt(this.#nameOf(index), printed))
        : [],
    );
    const points = this.#subjects.flatMap(({ verification, exploration, tactic }) =>
      [
        ...(exploration.satisfied ? [] : [entryOf(verification)]),
        ...verification.milestones.filter((point) => !exploration.reached.has(point.statement)),
      ].map((point) => attempt(point.name, tactic.refutation(point, this.#fuel))),
    );
    this.trials = sessions.trialsOf([...axioms, ...points], defined);
  }

  #nameOf(index: number): string {
    return `${this.book.stem}/CONTRADICTORY-${index + 1}`;
  }

  /** That the facts up to one axiom are contradictory. The search needs terms to start from, which instances of that axiom give. */
  #contradictions(index: number): Printed[] {
    const { printer, formulas } = this.book;
    const { variables, premises, conclusion } = openUniversal(this.#assumed[index]!.term);
    const known = this.#assumed.slice(0, index + 1).map((fact) => formulas.get(fact)!);
    const names = new Map(variables.map((name, at) => [name, variable(`${baseOf(name)}.${at}`)]));
    const named = (term: Term): Term => substitute(term, (name) => names.get(name));
    const claim = (hypotheses: readonly Term[]): Printed =>
      printer.using(() => {
        const formula = implies(and(...known, ...hypotheses), FALSE);
        return theorem(
          this.#nameOf(index),
          [symbol('C-CLAIM'), overIntegers([...freeVariables(formula)], printer.term(formula))],
          lisp`((c-solve ${this.#fuel}))`,
        );
      });
    const instance = named(implies(and(...premises), conclusion));
    const at = (value: bigint): Term =>
      substitute(instance, (name) =>
        name.includes('#') ? undefined : namesMemory(name) ? BLANK : integer(value),
      );
    return [claim([instance]), ...(variables.length > 0 ? [claim([0n, 1n, -1n].map(at))] : [])];
  }

  warnings(outcomes: Outcomes): Problem[] {
    const proved = settled(this.trials, outcomes);
    const axiom = this.#assumed.find((_, index) => proved.has(this.#nameOf(index)));
    if (axiom) {
      const message = `nothing can satisfy the axiom \`${axiom.written}\`${axiom === this.#assumed[0] ? '' : ' together with those before it'}`;
      return [
        {
          severity: 'warning',
          code: 'contradictory-axiom',
          message,
          help: 'Every proof in this file is then empty.',
          at: axiom.at,
        },
      ];
    }
    return this.#subjects.flatMap(({ verification, exploration }): Problem[] => {
      const isContradictory = proved.has(entryOf(verification).name);
      if (isContradictory) return [unsatisfiable(verification, true)];
      const { milestones, routine } = verification;
      // A point after one that is not reached has nothing more to tell.
      const empty = milestones.filter(
        (point, index) =>
          point.label.detail &&
          proved.has(point.name) &&
          !(milestones[index - 1]?.label.detail === '' && proved.has(milestones[index - 1]!.name)),
      );
      const isUntested = exploration.satisfied === false && routine.standard!.kind === 'function';
      return [
        ...(isUntested ? [unsatisfiable(verification, false)] : []),
        ...empty
          .slice(0, routine.standard!.kind === 'contract' ? 1 : undefined)
          .map(({ label }): Problem => ({
            severity: 'warning',
            code: 'contradictory-contract',
            message: `${routine.name}: ${label.detail}`,
            help: 'Whatever follows from it is proved, but says nothing.',
            at: label.at,
          })),
      ];
    });
  }
}

/** The start of a routine, as a point that should be reached. */
function entryOf({ prefix, entry }: Verification): Pick<Condition, 'name' | 'facts'> {
  return {
    name: `${prefix}.CONTRADICTORY`,
    facts: entry.map((term) => ({ term, kind: 'lasting', joined: false })),
  };
}
