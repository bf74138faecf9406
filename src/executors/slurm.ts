import { appendFileSync } from 'node:fs';
import { isInside, removeFile } from '../system/files.js';
import { formatSize } from '../system/units.js';
import type { Cluster } from './cluster.js';
import type { Executor, Job, JobResult } from './executor.js';
import { CANCELLED, pause, type Lease } from './lease.js';
import { limitsFor, statedLimits, type Limits } from './resources.js';
import { SlurmQueue, type QueuedJob } from './slurm-queue.js';

const DEFAULT_RETRIES = 2;
/** A job that ends well says so through the file system, so the controller is seldom asked. */
const LISTING_AGE_MS = 10_000;
const URGENT_LISTING_AGE_MS = 1000;

/** The states in which a job has ended through no fault of its own. */
const MISHAPS: Readonly<Record<string, string>> = {
  NODE_FAIL: 'went down with its node',
  BOOT_FAIL: 'had a node that did not boot',
  PREEMPTED: 'was preempted',
};
const ENDED = [
  'COMPLETED',
  'FAILED',
  'CANCELLED',
  'TIMEOUT',
  'DEADLINE',
  'OUT_OF_MEMORY',
  'UNLISTED',
  ...Object.keys(MISHAPS),
];

interface Ending {
  readonly result: JobResult;
  /** Whether the same job may do better another time. */
  readonly retry?: boolean;
  readonly outgrew?: keyof Limits;
}

export class SlurmExecutor implements Executor {
  readonly local = false;
  readonly #queue: SlurmQueue;

  constructor(private readonly cluster: Cluster) {
    const { context, env } = cluster;
    this.#queue = new SlurmQueue(env, context.project.root, context.signal, (problem) =>
      context.messages.warn(problem),
    );
  }

  makeJobDirectory(): string {
    return this.cluster.makeJobDirectory();
  }

  async run(job: Job): Promise<JobResult> {
    const { defaults, config, context } = this.cluster;
    let limits = limitsFor(job, defaults);
    // A limit that we guessed from history must not fail a book that a first build would pass.
    const stated = statedLimits(job);
    const guessed = new Set<keyof Limits>();
    if (!stated.bytes && job.resources.peakBytes) guessed.add('bytes');
    if (!stated.minutes && job.resources.seconds) guessed.add('minutes');
    for (let retries = config.retries ?? DEFAULT_RETRIES; ;) {
      const { result, retry, outgrew } = await this.#attempt(job, limits);
      if (job.signal.aborted) return result.status === 0 ? result : CANCELLED;
      let why = result.lost;
      if (outgrew && guessed.delete(outgrew)) {
        why = `it outgrew the ${outgrew === 'bytes' ? formatSize(limits.bytes) : `${Math.ceil(limits.minutes)} minutes`} that its last run suggested`;
        limits = { ...limits, [outgrew]: Math.max(2 * limits[outgrew], defaults[outgrew]) };
      } else if (!retry || retries-- === 0) return result;
      context.messages.warn({ code: 'job-retried', message: `${job.name} is submitted again, as ${why}` });
      appendFileSync(job.log, `\n; Submitted again, as ${why}\n`);
      for (const file of job.expects) if (isInside(job.directory, file)) removeFile(file);
    }
  }

  async #attempt(job: Job, limits: Limits): Promise<Ending> {
    const lease = this.cluster.lease(job);
    try {
      const id = await this.#queue.submit([
        `--job-name=cert:${job.name}`,
        '--nodes=1',
        '--ntasks=1',
        // A cluster that does not allot memory refuses any request for it, and one may want it by the core.
        ...(this.cluster.config.args?.some((arg) => /^--mem(-per-cpu)?\b/.test(arg))
          ? []
          : [`--mem=${Math.ceil(limits.bytes / 1024 ** 2)}M`]),
        `--time=${Math.ceil(limits.minutes)}`,
        ...(this.cluster.config.args ?? []),
        // We retry, so that each attempt has a lease of its own.
        '--no-requeue',
        `--chdir=${job.directory}`,
        `--output=${lease.output}`,
        lease.script,
      ]);
      if (id === undefined) return { result: CANCELLED };
      lease.guard(this.#queue.programs.scancel, id, this.#queue.env);
      const ending = await this.#follow(id, job, lease);
      if (ending.result.status === null) await this.#queue.cancel(id);
      return ending;
    } finally {
      lease.release();
    }
  }

  async #follow(id: string, { signal }: Job, lease: Lease): Promise<Ending> {
    const submittedAt = performance.now();
    for (; !signal.aborted; await pause(signal)) {
      const report = lease.read();
      if (report?.result.status === 0) return { result: await lease.settle(report) };
      // A prover that failed may have been ended by Slurm, and only Slurm knows.
      const queued = this.#queue.lookUp(id, submittedAt, report ? URGENT_LISTING_AGE_MS : LISTING_AGE_MS);
      if (queued === null && report) return { result: await lease.settle(report) };
      if (queued && ENDED.includes(queued.state)) return this.#ending(id, queued, lease);
    }
    return { result: CANCELLED };
  }

  async #ending(id: string, { state, node }: QueuedJob, lease: Lease): Promise<Ending> {
    const lost = (what: string): JobResult => ({
      status: null,
      lost: `Slurm job ${id}${node ? ` on ${node}` : ''} ${what}`,
    });
    if (state in MISHAPS) return { result: lost(MISHAPS[state]!), retry: true };
    if (state === 'CANCELLED') return { result: lost('was cancelled by someone else') };
    if (state === 'DEADLINE') return { result: lost('missed its deadline') };
    if (state === 'TIMEOUT') return { result: { status: null, stopped: 'timeout' }, outgrew: 'minutes' };
    if (state === 'OUT_OF_MEMORY') return { result: { status: null, signal: 'SIGKILL' }, outgrew: 'bytes' };
    const report = await lease.awaitReport();
    if (!report) return { result: lost(`ended without a result${lease.lastWords}`), retry: true };
    const result = await lease.settle(report);
    // Another node may take a job that this one refused.
    return {
      result,
      retry: report.result.lost !== undefined,
      outgrew: result.signal === 'SIGKILL' && !result.stopped ? 'bytes' : undefined,
    };
  }
}
