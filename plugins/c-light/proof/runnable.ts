// Conditions stated with functions that ACL2 can run. The released reading is proved in this form, and
// every refutation is confirmed in it.
import { lisp, symbol, type Datum } from 'acl2-cert/plugin';
import type { Condition, Verification } from '../conditions/engine.js';
import type { Recursion } from '../conditions/iteration.js';
import { byTrial, type Quantifier, type TermPrinter } from '../conditions/printer.js';
import type { TheoryFunction } from '../kernel/theory.js';
import type { Witness } from '../search/explore.js';
import { limited, refutationEvent, SETTINGS } from './events.js';
import type { Trial } from './session.js';
import { call, mapChildren, variable, type Term } from '../logic/term.js';

const DEEPEST_DERIVATION = 300;

export interface RunnableDefinitions {
  readonly events: readonly Datum[];
  readonly quantifiers: readonly Quantifier[];
  readonly recursions: readonly Recursion[];
}

/** The logic functions get no proof of termination here. The book of conditions has that. */
export function runnableDefinitions(
  verifications: readonly Verification[],
  printer: TermPrinter,
  functions: readonly TheoryFunction[] = [],
): RunnableDefinitions {
  const defined = new Set<Quantifier>();
  const withQuantifiers = (print: () => Datum[]): Datum[] => {
    const [events, needed] = printer.using(print);
    const added = needed.filter((quantifier) => !defined.has(quantifier));
    for (const quantifier of added) defined.add(quantifier);
    return [...added.map(({ definition }) => definition), ...events];
  };
  const logic = functions.flatMap(({ name, formals, body, runnable }) =>
    withQuantifiers(() => {
      const head = [symbol(name), formals.map((formal) => symbol(formal))] as const;
      if (runnable) return leastDefinitions(name, formals, runnable, printer);
      return [
        body
          ? lisp`(skip-proofs (defun ${head[0]} ${head[1]} (declare (xargs :measure 0 :normalize nil)) ${printer.term(body)}))`
          : lisp`(defstub ${head[0]} ${head[1]} t)`,
      ];
    }),
  );
  const recursions = verifications.flatMap(({ iterations }) =>
    iterations.flatMap(({ rep, at }) => (rep ? [rep, at] : [at])),
  );
  const loops = withQuantifiers(() => {
    for (const verification of verifications)
      for (const condition of verification.conditions)
        for (const form of [condition, inRealRun(condition, verification)])
          printer.condition(form, verification);
    return recursions.map((recursion) => printer.recursion(recursion));
  });
  return { events: [...SETTINGS, ...logic, ...loops], quantifiers: [...defined], recursions };
}

/** An inductive predicate is false of arguments to which its own cases lead back. */
function leastDefinitions(
  name: string,
  formals: readonly string[],
  body: Term,
  printer: TermPrinter,
): Datum[] {
  const [helper, own] = [`${name}.UNSEEN`, formals.map((formal) => symbol(formal))];
  const passing = (root: Term): Term => {
    const term = mapChildren(root, passing);
    return term.kind === 'call' && term.fn === name ? call(helper, variable('SEEN'), ...term.args) : term;
  };
  const here = [symbol('LIST'), ...own];
  return [
    lisp`(skip-proofs (defun ${symbol(helper)} ${[symbol('SEEN'), ...own]} (declare (xargs :measure 0 :normalize nil))
      (cond ((member-equal ${here} seen) nil)
            ((< ${DEEPEST_DERIVATION} (len seen)) (c-unspecified 0 0 0))
            (t (let ((seen (cons ${here} seen))) ${printer.term(passing(body))})))))`,
    lisp`(defun ${symbol(name)} ${own} ${[symbol(helper), false, ...own]})`,
  ];
}

/**
 * A run of the code itself fails whether or not the invariants and assertions on its way hold for all values.
 * The precondition must hold for all, and so must what is admitted.
 */
function inRealRun(condition: Condition, { entry, routine }: Verification): Condition {
  if (!routine.standard || routine.standard.assumptions.some((text) => text.includes('`admit`')))
    return condition;
  const facts = condition.facts.map((fact) =>
    entry.includes(fact.term) ? fact : { ...fact, term: byTrial(fact.term) },
  );
  return { ...condition, facts };
}

/** Has ACL2 confirm what the tests found. */
export function refutationTrials(
  verification: Verification,
  witnesses: ReadonlyMap<Condition, Witness>,
  printer: TermPrinter,
  steps: number,
): Trial[] {
  return [...witnesses].map(([condition, witness]) => ({
    event: limited(
      steps,
      refutationEvent(
        condition.name,
        printer.condition(
          witness.run.leaps.length === 0 ? inRealRun(condition, verification) : condition,
          verification,
        ),
        witness,
      ),
    ),
    attempt: { role: 'condition', name: condition.name },
  }));
}
