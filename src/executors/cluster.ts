import { mkdirSync, mkdtempSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { withoutOwnVariables } from '../acl2/prover.js';
import type { ClusterConfig } from '../config/sharing-schema.js';
import { Fatal } from '../diagnostics/diagnostic.js';
import { realPath, statOf } from '../system/files.js';
import type { Environment } from '../system/process.js';
import { parseDuration, parseSize } from '../system/units.js';
import type { ExecutorContext, Job } from './executor.js';
import { Lease } from './lease.js';
import { DEFAULT_LIMITS, type Limits } from './resources.js';

const DEFAULT_LAG_SECONDS = 100;

/** What executors have in common when their jobs run on other machines, over a shared file system. */
export class Cluster {
  readonly defaults: Limits;
  /** For the programs that submit jobs. */
  readonly env: Environment;
  readonly #jobs: string;
  readonly #lagSeconds: number;

  constructor(
    readonly context: ExecutorContext,
    readonly config: Omit<ClusterConfig, 'type'>,
  ) {
    const { project } = context;
    const { env, root } = project;
    this.env = withoutOwnVariables(env);
    this.defaults = {
      bytes: parseSize(config.memory ?? '0') || DEFAULT_LIMITS.bytes,
      minutes: parseDuration(config.time ?? 0)! / 60 || DEFAULT_LIMITS.minutes,
    };
    this.#lagSeconds = env.MAX_NFS_LAG ? Number(env.MAX_NFS_LAG) : DEFAULT_LAG_SECONDS;
    if (!(this.#lagSeconds >= 0))
      throw new Fatal({
        code: 'executor',
        message: `$MAX_NFS_LAG is "${env.MAX_NFS_LAG}", not a number of seconds`,
      });
    const places = config.jobDir
      ? [resolve(root, config.jobDir)]
      : [project.stateDirectory, project.cacheDirectory].map((directory) => join(directory, 'jobs'));
    // GCL hands paths to the shell unquoted.
    const jobs = places.map(realPath).find((path) => /^[\w./-]+$/.test(path));
    if (jobs === undefined) {
      throw new Fatal({
        code: 'executor',
        message: `jobs cannot run from ${places[0]}, as its path has unusual characters`,
        help: 'Set executor.jobDir to a shared directory whose path has only letters, digits and _ . / -',
      });
    }
    this.#jobs = jobs;
  }

  /** Only its owner can read it, as a job's script holds the environment. */
  makeJobDirectory(): string {
    mkdirSync(this.#jobs, { recursive: true });
    return mkdtempSync(join(this.#jobs, 'job-'));
  }

  lease(job: Job, directives: readonly string[] = []): Lease {
    // Results are stored under the identity of the prover here, so a node must not run another.
    const { prover } = this.context;
    const images = (job.command === prover?.launcher.path ? prover.images : []).flatMap((file) => {
      const size = statOf(file)?.size;
      return size === undefined ? [] : [[file, size] as const];
    });
    return new Lease(job, { directives, images }, this.#lagSeconds);
  }
}
