import { lisp, runTrials } from 'acl2-cert/plugin';
import type { Acl2Probe, Datum, ProbeRequest, ProbeResult } from 'acl2-cert/plugin';
import { withMeasures, type Clique } from '../analysis/definitions.js';

/** One way to admit a clique. */
export interface Trial {
  readonly measures: readonly Datum[];
  readonly extendsRulers: boolean;
  /** Whether `ARITHMETIC` is included first. Such trials must come last. */
  readonly usesArithmetic: boolean;
}

export const ARITHMETIC = 'arithmetic-5/top';

export interface TrialsRun extends ProbeResult {
  readonly accepted?: Trial;
}

/** Runs the request, and then puts the trials to ACL2 until it accepts one. */
export async function firstAccepted(
  acl2: Acl2Probe,
  request: ProbeRequest,
  clique: Clique,
  trials: readonly Trial[],
  stepLimit: number,
): Promise<TrialsRun> {
  const firstWithArithmetic = trials.find(({ usesArithmetic }) => usesArithmetic);
  const steps = trials.flatMap((trial): { trial?: Trial; event: Datum; isFinal?: boolean }[] => {
    const definition = withMeasures(clique, trial.measures, trial.extendsRulers);
    const event = lisp`(acl2::with-prover-step-limit ${stepLimit} ${definition})`;
    const include = { event: lisp`(acl2::include-book ${ARITHMETIC} :dir :system)` };
    return [...(trial === firstWithArithmetic ? [include] : []), { trial, event, isFinal: true }];
  });
  const run = await runTrials(acl2, request, steps);
  return {
    ...run,
    accepted: [...run.outcomes].find(([{ trial }, { passed }]) => trial && passed)?.[0].trial,
  };
}
