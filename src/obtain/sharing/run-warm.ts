import type { WarmProver } from '../../acl2/sharing/warm-prover.js';
import type { Job, JobResult } from '../../executors/executor.js';
import { localExecutor, processOf } from '../../executors/local.js';
import type { FileIndex } from '../../scan/file-index.js';
import { appendTo } from '../../state/tree.js';
import { writeScratch } from '../../system/files.js';
import type { WarmProvers, World } from './warm-provers.js';

const COPY_MARK = '; cert: the rest is from a copy of a warm prover';
const CANCELLED: JobResult = { status: null, stopped: 'cancelled' };
/** Zero would mean no limit. */
const LEAST_SECONDS = 0.001;

/** Runs a job's last stage in a copy of a warm prover. Where none can be had, it runs the whole job. */
export async function runWarm(
  job: Job,
  lastStage: Buffer,
  world: World,
  provers: WarmProvers,
  files: FileIndex,
): Promise<JobResult> {
  const started = performance.now();
  const rest = (): Job => ({
    ...job,
    timeoutSeconds:
      job.timeoutSeconds &&
      Math.max(job.timeoutSeconds - (performance.now() - started) / 1000, LEAST_SECONDS),
  });
  // Other books may want the prover, so a job that is cancelled leaves it to warm up.
  let giveUp = (): void => {};
  const givenUp = new Promise<JobResult>((resolve) => (giveUp = () => resolve(CANCELLED)));
  job.signal.addEventListener('abort', giveUp);
  const run = async (prover: WarmProver): Promise<JobResult | undefined> => {
    job.signal.removeEventListener('abort', giveUp);
    if (job.signal.aborted) return CANCELLED;
    appendTo(job.log, Buffer.concat([prover.log, Buffer.from(`\n${COPY_MARK}\n`)]));
    const result = await prover.run({
      ...processOf(rest()),
      input: writeScratch(job.directory, 'last.lsp', lastStage),
    });
    return result && { ...result, wasCopy: true };
  };
  try {
    if (job.signal.aborted) return CANCELLED;
    const warm = provers.withProver(world, { files, timeoutSeconds: job.timeoutSeconds }, run);
    return (await Promise.race([warm, givenUp])) ?? (await localExecutor.run(rest()));
  } finally {
    job.signal.removeEventListener('abort', giveUp);
  }
}
