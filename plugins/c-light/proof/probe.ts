import { errorsIn, lisp, runTrials as runSession, symbol } from 'acl2-cert/plugin';
import type { Acl2Probe, BookReference, Datum } from 'acl2-cert/plugin';

export interface Trial {
  readonly event: Datum;
  /** It is skipped once all the names of one group are settled. */
  readonly unless?: readonly (readonly string[])[];
}

export interface Outcome {
  readonly passed: boolean;
  /** Where ACL2 got stuck, if it failed. */
  readonly evidence: string;
}

const MAX_SESSION_SECONDS = 86_400;
const QUIET = lisp`(set-inhibit-output-lst '(proof-tree warning warning! observation event history))`;

/**
 * Puts events to ACL2 in one session. Each that passes stays. One that was skipped has no outcome.
 * `seconds` stops what a step limit cannot: ACL2 counts no steps in non-linear arithmetic.
 */
export async function runTrials<T extends Trial>(
  acl2: Acl2Probe,
  books: readonly BookReference[],
  trials: readonly T[],
  seconds: number,
): Promise<{ outcomes: Map<T, Outcome>; finished: boolean }> {
  const attempts = trials.map((trial) => {
    const groups = (trial.unless ?? []).map((names) => names.map((name) => symbol(name)));
    return { trial, event: trial.event, skipIf: lisp`(c-some-settled '${groups} (w state))`, seconds };
  });
  const timeoutSeconds = Math.min(300 + seconds * trials.length, MAX_SESSION_SECONDS);
  const session = await runSession(acl2, { books, forms: [QUIET], timeoutSeconds }, attempts);
  const outcomes = new Map<T, Outcome>();
  for (const [{ trial }, { passed, output }] of session.outcomes)
    outcomes.set(trial, { passed, evidence: passed ? '' : evidenceIn(output) });
  return { outcomes, finished: session.finished };
}

function evidenceIn(output: string): string {
  const checkpoint = /^(?:\(\[ A|\*\*\*) key checkpoint.*\n\n([^]*?)\n\n/im.exec(output)?.[1];
  const error = errorsIn(output)[0]?.message;
  const limit = /(step|time)-limit|out of time/i.test(output)
    ? 'ACL2 reached the limit that `stepLimit` sets.'
    : undefined;
  const reason = limit ?? (error?.startsWith('See :DOC failure') ? undefined : error);
  return [reason, checkpoint && `Key checkpoint, ${checkpoint}`].filter((part) => part).join('\n');
}
