import type { Form } from '../../lisp/form.js';
import { lisp, type Datum } from '../../lisp/printer.js';
import type { Acl2Probe, ProbeRequest, ProbeResult } from '../api/generators.js';
import { eventsBefore } from './events.js';
import { firstFormIn } from './log.js';

// A probe may be in any package, so each of ACL2's symbols is written with its own.

/** A term that prints a value in full, for `readAnswer`. The label is one word. */
export function printAnswer(label: string, value: Datum): Datum {
  return lisp`(acl2::fmt-to-comment-window! "~%@~s0 ~X12~%"
  (acl2::pairlis$ '(#\\0 #\\1 #\\2) (acl2::list ${label} ${value} acl2::nil)) 0 acl2::nil acl2::nil)`;
}

/** The value that `printAnswer` printed under this label, if the probe got that far. */
export function readAnswer(output: string, label: string): Form | undefined {
  const marker = [...output.matchAll(/^@(\S+)\s/gm)].find((match) => match[1] === label);
  return marker && firstFormIn(output.slice(marker.index + marker[0].length));
}

/** Forms that rebuild the world in which an event of a book ran. They skip the proofs. */
export function replayUpTo(forms: readonly Form[], event: Form): Datum[] {
  return [
    lisp`(acl2::set-ld-skip-proofsp acl2::t acl2::state)`,
    ...eventsBefore(forms, event),
    lisp`(acl2::set-ld-skip-proofsp acl2::nil acl2::state)`,
  ];
}

/** An event to put to ACL2. If it passes, later trials can use it. */
export interface Trial {
  readonly event: Datum;
  /** A term, which may use `state`. The trial is skipped if it is true. */
  readonly skipIf?: Datum;
  /** A limit on the prover's time. It stops what a step limit cannot, such as non-linear arithmetic. */
  readonly seconds?: number;
  /** Whether to skip all later trials if this one passes. */
  readonly isFinal?: boolean;
}

export interface TrialOutcome {
  readonly passed: boolean;
  /** What ACL2 printed for this trial alone. */
  readonly output: string;
}

export interface TrialsResult<T> extends ProbeResult {
  /** A trial that was skipped, or never reached, has no outcome. */
  readonly outcomes: ReadonlyMap<T, TrialOutcome>;
}

/** Runs the request's forms and then the trials, in one ACL2 session. */
export async function runTrials<T extends Trial>(
  acl2: Acl2Probe,
  request: ProbeRequest,
  trials: readonly T[],
): Promise<TrialsResult<T>> {
  const forms = [
    ...request.forms,
    lisp`(acl2::assign acl2::cert-trials-over acl2::nil)`,
    ...trials.map(trialForm),
  ];
  const result = await acl2.run({ ...request, forms });
  const outcomes = new Map<T, TrialOutcome>();
  for (const output of result.output.split(/^@try /m).slice(1))
    outcomes.set(trials[parseInt(output)]!, { passed: /^@passed$/m.test(output), output });
  return { ...result, outcomes };
}

function trialForm({ event, skipIf, seconds, isFinal }: Trial, index: number): Datum {
  // ACL2 would undo a make-event that was not at the top level of an ld.
  const load = lisp`(acl2::ld '(${event})
  :ld-error-action :error :ld-prompt acl2::nil :ld-verbose acl2::nil
  :ld-post-eval-print acl2::nil :ld-user-stobjs-modified-warning acl2::nil)`;
  const limited = seconds === undefined ? load : lisp`(acl2::with-prover-time-limit ${seconds} ${load})`;
  const say = (text: Datum): Datum =>
    lisp`(acl2::fms! ${text} acl2::nil acl2::*standard-co* acl2::state acl2::nil)`;
  return lisp`(acl2::if (acl2::or (acl2::@ acl2::cert-trials-over) ${skipIf ?? lisp`acl2::nil`})
  (acl2::value :invisible)
  (acl2::pprogn ${say(`@try ${index}~%`)}
    (acl2::mv-let (acl2::failed acl2::result acl2::state) ${limited}
      (acl2::declare (acl2::ignore acl2::result))
      (acl2::pprogn ${say(lisp`(acl2::if acl2::failed "@failed~%" "@passed~%")`)}
        (acl2::f-put-global 'acl2::cert-trials-over ${isFinal ? lisp`(acl2::not acl2::failed)` : lisp`acl2::nil`} acl2::state)
        (acl2::value :invisible)))))`;
}
