import { lisp, type Datum } from 'acl2-cert/plugin';
import { withMeasures, type Clique } from '../definitions.js';

/** One way to admit a clique. */
export interface Trial {
  readonly measures: readonly Datum[];
  readonly extendsRulers: boolean;
  /** Whether `ARITHMETIC` is included first. Such trials must come last. */
  readonly usesArithmetic: boolean;
}

export const ARITHMETIC = 'arithmetic-5/top';

/** Forms that put the trials to ACL2, until it accepts one. */
export function runTrials(clique: Clique, trials: readonly Trial[], stepLimit: number): Datum[] {
  const unlessDone = (form: Datum): Datum =>
    lisp`(acl2::if (acl2::@ acl2::cert-termination-done) (acl2::value :invisible) ${form})`;
  const firstWithArithmetic = trials.findIndex(({ usesArithmetic }) => usesArithmetic);
  return [
    lisp`(acl2::assign acl2::cert-termination-done acl2::nil)`,
    ...trials.flatMap(({ measures, extendsRulers }, index) => [
      ...(index === firstWithArithmetic
        ? [unlessDone(lisp`(acl2::include-book ${ARITHMETIC} :dir :system)`)]
        : []),
      unlessDone(lisp`(acl2::er-progn
  (acl2::with-prover-step-limit ${stepLimit} ${withMeasures(clique, measures, extendsRulers)})
  (acl2::assign acl2::cert-termination-done acl2::t)
  (acl2::value (acl2::cw "~%~S0~%" ${acceptance(index)})))`),
    ]),
  ];
}

const acceptance = (index: number): string => `termination: accepted ${index}`;

export function acceptedTrial(trials: readonly Trial[], output: string): Trial | undefined {
  return trials.find((_, index) => output.includes(`\n${acceptance(index)}\n`));
}
