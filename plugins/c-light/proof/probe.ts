import { lisp, symbol, type Acl2Probe, type BookReference, type Datum } from 'acl2-cert/plugin';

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
  const forms = trials.map(({ event, unless = [] }, index) => {
    const groups = unless.map((names) => names.map((name) => symbol(name)));
    return lisp`(c-try ${index} ${groups} ${seconds}\n${event})`;
  });
  const timeoutSeconds = Math.min(300 + seconds * trials.length, MAX_SESSION_SECONDS);
  const { output, finished } = await acl2.run({ books, forms: [QUIET, ...forms], timeoutSeconds });
  const outcomes = new Map<T, Outcome>();
  for (const part of output.split(/^@try /m).slice(1)) {
    const passed = /^@passed$/m.test(part);
    outcomes.set(trials[parseInt(part)]!, { passed, evidence: passed ? '' : evidenceIn(part) });
  }
  return { outcomes, finished };
}

function evidenceIn(output: string): string {
  const checkpoint = /^(?:\(\[ A|\*\*\*) key checkpoint.*\n\n([^]*?)\n\n/im.exec(output)?.[1];
  const error = /^(?:HARD )?ACL2 Error[^]*?:\s+([^]*?)\n\n/im.exec(output)?.[1]?.replace(/\s+/g, ' ');
  const limit = /(step|time)-limit|out of time/i.test(output)
    ? 'ACL2 reached the limit that `stepLimit` sets.'
    : undefined;
  const reason = limit ?? (error?.startsWith('See :DOC failure') ? undefined : error);
  return [reason, checkpoint && `Key checkpoint, ${checkpoint}`].filter((part) => part).join('\n');
}
