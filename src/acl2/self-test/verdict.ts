import { ProblemError, type Problem } from '../../diagnostics/diagnostic.js';
import type { Messages } from '../../diagnostics/messages.js';
import { findProgram } from '../../system/files.js';
import type { Memo } from '../../system/memo.js';
import { BUILD_ID } from '../../version.js';
import { INTERNALS, SPEED_UPS, type InternalId, type SpeedUp } from '../internals.js';
import type { Prover } from '../prover.js';
import type { Trial } from './run.js';

export interface SelfTestResult extends Trial {
  /** False if it was remembered. */
  readonly isNew: boolean;
}

const failedIn = ({ failures }: Trial): InternalId[] => Object.keys(failures) as InternalId[];
const isEssential = (id: InternalId): boolean => ['verdict', 'write'].includes(INTERNALS[id].stake);

/** Runs once for each prover and each version of `cert`. A refusal is not remembered, as its cause may pass. */
export async function selfTest(prover: Prover, memo: Memo, signal?: AbortSignal): Promise<SelfTestResult> {
  const compile = prover.host !== 'GCL' || findProgram('gcc', '/', prover.env.PATH) !== undefined;
  const question = [
    'self-test',
    BUILD_ID,
    prover.identity,
    prover.systemBooks !== '',
    prover.abilities,
    compile,
  ];
  const remembered = memo.get<Trial>(question);
  if (remembered) return { ...remembered, isNew: false };
  const { tryInternals } = await import('./run.js');
  let trial = await tryInternals(prover, { tuned: true, compile, signal });
  const fault = failedIn(trial).find(isEssential);
  if (fault !== undefined) {
    // The tuning may be what broke it.
    const plain = await tryInternals(prover, { tuned: false, compile, signal });
    if (failedIn(plain).some(isEssential)) return { ...plain, isNew: true };
    trial = {
      failures: { ...plain.failures, tuning: trial.failures.tuning ?? trial.failures[fault] },
      untried: plain.untried.filter((id) => id !== 'tuning'),
    };
  }
  memo.set(question, trial);
  return { ...trial, isNew: true };
}

/** The error for a prover that must not be used, if this is one. */
export function refusalOf(prover: Prover, trial: Trial): Problem | undefined {
  const failed = failedIn(trial).filter(isEssential);
  if (failed.length === 0) return undefined;
  const lines = failed.flatMap((id) => [
    `${id}: cert needs that ${INTERNALS[id].claim}`,
    ...trial.failures[id]!.split('\n')
      .filter(Boolean)
      .map((line) => `  ${line}`),
  ]);
  return {
    code: 'self-test',
    message: `${prover.launcher.path} (from ${prover.launcher.origin}) failed the self-test: ${failed.join(', ')}`,
    detail: lines.join('\n'),
    help: 'Name another prover with --acl2 PATH. To report this one, send the output of: cert doctor',
  };
}

/** What follows from a claim's failure, where the prover can still be used. */
export function lossFrom(id: InternalId): string | undefined {
  const { stake } = INTERNALS[id];
  return stake in SPEED_UPS ? `cert goes without ${SPEED_UPS[stake as SpeedUp]}` : undefined;
}

/** The prover with what failed switched off. Throws a `ProblemError` if it must not be used. */
export async function testedProver(
  prover: Prover,
  memo: Memo,
  messages: Pick<Messages, 'note'>,
  signal?: AbortSignal,
): Promise<Prover> {
  const result = await selfTest(prover, memo, signal);
  const refusal = refusalOf(prover, result);
  if (refusal) throw new ProblemError(refusal);
  const failed = failedIn(result);
  if (failed.length > 0 && result.isNew) {
    const losses = failed.flatMap((id) => lossFrom(id) ?? []);
    messages.note({
      code: 'self-test',
      message: [
        `${prover.launcher.path} failed a part of the self-test that no verdict rests on`,
        ...losses,
      ].join('; '),
      detail: failed.map((id) => `${id}: cert expects that ${INTERNALS[id].claim}`).join('\n'),
      help: 'This is said once. To see it again, run: cert doctor',
    });
  }
  const disabled = failed
    .map((id) => INTERNALS[id].stake)
    .filter((stake): stake is SpeedUp => stake in SPEED_UPS);
  return { ...prover, disabled };
}
