// The start of a book for standard ACSL: its logic functions, and a predicate for each lemma and axiom.
//
// No axiom is given to ACL2. Each is a hypothesis of the conditions that may use it, and so is each
// lemma, which is itself a condition.
import { lisp, type Datum, type Problem } from 'acl2-cert/plugin';
import type { Quantifier } from '../conditions/printer.js';
import { mangle } from '../kernel/names.js';
import type { Theory, TheoryFact } from '../kernel/theory.js';
import type { Term } from '../logic/term.js';
import { SolverPrinter } from './printer.js';
import { definitionsOf, unfolding } from './statements.js';

/** The cost of an instance of each kind. A lemma often says what the definitions would give anyway. */
const COSTS: Readonly<Record<TheoryFact['kind'], number>> = { axiom: 2, case: 2, inversion: 3, lemma: 3 };
const COST_OF_UNFOLDING = 2;

interface Event {
  readonly event: Datum;
  readonly unless?: readonly (readonly string[])[];
  /** Set for a recursive definition, which ACL2 may refuse. */
  readonly attempt?: { readonly role: 'lemma'; readonly name: string };
  readonly isAlternative?: boolean;
}

export class TheoryBook {
  readonly printer: SolverPrinter;
  readonly trials: Event[] = [];
  readonly defined = new Set<Quantifier>();
  readonly formulas = new Map<TheoryFact, Term>();
  readonly logic: ReadonlyMap<string, 'integer' | 'boolean'>;

  constructor(
    readonly theory: Theory,
    readonly stem: string,
  ) {
    const printer = (this.printer = new SolverPrinter(stem));
    this.logic = new Map([
      ['C-COUNT', 'integer'],
      ...theory.functions.map(({ name, sort }) => [name, sort] as const),
    ]);
    for (const own of theory.functions) {
      const { name, body, sort } = own;
      const [definitions, quantifiers] = printer.using(() => definitionsOf(own, printer));
      this.#define(quantifiers);
      definitions.forEach((event, index) =>
        this.trials.push(
          body
            ? { event, unless: [[name]], attempt: { role: 'lemma', name }, isAlternative: index > 0 }
            : { event },
        ),
      );
      if (body) this.trials.push({ event: lisp`(local ${unfolding(name, sort, [[COST_OF_UNFOLDING]])})` });
    }
    theory.facts.forEach((fact, index) => {
      const name = `${stem}/${mangle(fact.written)}.${fact.kind.toUpperCase()}-${index + 1}`;
      const [{ quantifier, formula }, quantifiers] = printer.using(() =>
        printer.closed(name, fact.term, COSTS[fact.kind]),
      );
      this.#define([...quantifiers, ...(quantifier ? [quantifier] : [])]);
      this.formulas.set(fact, formula);
    });
  }

  #define(quantifiers: readonly Quantifier[]): void {
    for (const quantifier of quantifiers.filter((own) => !this.defined.has(own))) {
      this.defined.add(quantifier);
      this.trials.push({ event: quantifier.definition }, { event: lisp`(local ${quantifier.support})` });
    }
  }

  /** The first recursive function that ACL2 admitted with no measure. Later ones may fail for want of it. */
  faults(outcomes: ReadonlyMap<object, { readonly passed: boolean }>): Problem[] {
    const isAdmitted = (name: string): boolean =>
      this.trials.some((trial) => trial.attempt?.name === name && outcomes.get(trial)?.passed);
    const endless = this.theory.functions.find(({ name, body }) => body && !isAdmitted(name));
    if (!endless) return [];
    const message = `ACL2 could not show that the recursion of \`${endless.written}\` ends, so the definition might be contradictory`;
    const help =
      'Make it stop for all arguments, as with `n <= 0` in place of `n == 0`. Or state it in an `axiomatic` block, to have it assumed. For a list, there are `list_length` and `list_node`.';
    return [{ code: 'logic-function', message, help, at: endless.at }];
  }
}
