import { execFile } from 'node:child_process';
import pLimit from 'p-limit';
import { Fatal, ProblemError, type Problem } from '../diagnostics/diagnostic.js';
import { findProgram } from '../system/files.js';
import type { Environment } from '../system/process.js';

const COMMAND_TIMEOUT_MS = 120_000;
const CANCEL_TIMEOUT_MS = 10_000;
const SUBMISSIONS_AT_ONCE = 4;

export interface QueuedJob {
  /** One of Slurm's job states, or `UNLISTED`. */
  readonly state: string;
  readonly node?: string;
}

interface Listing {
  readonly askedAt: number;
  /** `undefined` if the controller did not answer. */
  readonly jobs: ReadonlyMap<string, QueuedJob> | undefined;
}

/** Slurm's commands. All jobs share one `squeue`, so that a wide build does not flood the controller. */
export class SlurmQueue {
  readonly programs: Readonly<Record<'sbatch' | 'squeue' | 'scancel', string>>;
  /** Without the variables that would filter what `squeue` and `scancel` see. */
  readonly env: Environment;
  readonly #submissions = pLimit(SUBMISSIONS_AT_ONCE);
  #listing: Listing | undefined;
  #asking = false;

  constructor(
    env: Environment,
    private readonly cwd: string,
    private readonly signal: AbortSignal,
    private readonly warn: (problem: Problem) => void,
  ) {
    this.env = Object.fromEntries(
      Object.entries(env).filter(([name]) => !/^(SQUEUE_|SCANCEL_|SBATCH_WAIT$)/.test(name)),
    );
    const find = (name: string): string => {
      const program = findProgram(name, cwd, env.PATH);
      if (program) return program;
      const help = 'Run cert on a machine that can submit jobs, or pass --executor local.';
      throw new Fatal({
        code: 'executor',
        message: `the executor is slurm, but ${name} is not on the PATH`,
        help,
      });
    };
    this.programs = { sbatch: find('sbatch'), squeue: find('squeue'), scancel: find('scancel') };
  }

  /** The job's id, or `undefined` after an interrupt. A submission under way is let finish, so that it can be cancelled. */
  submit(args: readonly string[]): Promise<string | undefined> {
    return this.#submissions(async () => {
      if (this.signal.aborted) return undefined;
      const { output, fault } = await this.#run(this.programs.sbatch, ['--parsable', ...args]);
      const id = fault === undefined ? /^(\d+)(;.*)?$/m.exec(output)?.[1] : undefined;
      if (id) return id;
      throw new ProblemError({
        code: 'job-refused',
        message: 'Slurm did not accept the job',
        detail: `sbatch ${args.slice(0, -1).join(' ')}\n${fault ?? output}`,
        help: 'No proof failed. Check the arguments, memory and time under executor in the config.',
      });
    });
  }

  async cancel(id: string): Promise<void> {
    await this.#run(this.programs.scancel, [id], { timeout: CANCEL_TIMEOUT_MS });
  }

  /**
   * What a listing asked for after `since` says of the job: `undefined` if there is none yet, and `null` if the
   * controller gave none. Asks for a new one if the last is older than `maxAgeMs`.
   */
  lookUp(id: string, since: number, maxAgeMs: number): QueuedJob | null | undefined {
    const listing = this.#listing;
    if (!this.#asking && performance.now() - (listing?.askedAt ?? -Infinity) > maxAgeMs) void this.#list();
    if (!listing || listing.askedAt <= since) return undefined;
    return listing.jobs ? (listing.jobs.get(id) ?? { state: 'UNLISTED' }) : null;
  }

  async #list(): Promise<void> {
    this.#asking = true;
    const askedAt = performance.now();
    const args = ['--noheader', '--all', '--states=all', `--user=${process.getuid!()}`, '--format=%i %T %B'];
    const { output, fault } = await this.#run(this.programs.squeue, args, { signal: this.signal });
    const rows = [...output.matchAll(/^(\d+) (\w+) ?(.*)$/gm)].map(
      ([, id, state, node]) =>
        [id!, { state: state!, node: /^(n\/a|\(null\))?$/.test(node!) ? undefined : node }] as const,
    );
    if (fault !== undefined && !this.signal.aborted) {
      const help = 'Jobs that finish are still noticed, but one that is lost is not until squeue answers.';
      this.warn({ code: 'slurm-unreachable', message: 'squeue fails', detail: fault, help });
    }
    this.#listing = { askedAt, jobs: fault === undefined ? new Map(rows) : undefined };
    this.#asking = false;
  }

  #run(
    program: string,
    args: readonly string[],
    limits: { timeout?: number; signal?: AbortSignal } = {},
  ): Promise<{ output: string; fault?: string }> {
    const options = {
      cwd: this.cwd,
      env: this.env,
      timeout: COMMAND_TIMEOUT_MS,
      maxBuffer: 1 << 26,
      ...limits,
    };
    return new Promise((resolve) => {
      execFile(program, args, options, (error, output, errors) =>
        resolve({ output, fault: error ? errors.trim() || error.message : undefined }),
      );
    });
  }
}
