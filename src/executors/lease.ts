import { spawn, type ChildProcess } from 'node:child_process';
import { closeSync, fstatSync, mkdtempSync, openSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { orNothing, readIfPresent, removeDirectory } from '../system/files.js';
import { signalOfStatus, type Environment } from '../system/process.js';
import type { Job, JobResult } from './executor.js';
import { filesOf, jobScript, type ScriptRequest } from './job-script.js';

const POLL_MS = 250;
export const CANCELLED: JobResult = { status: null, stopped: 'cancelled' };

/** Its input ends when `cert` does, even by SIGKILL. It then withdraws the job that it was last told of. */
const GUARD = `while read -r line; do id=$line; done; rm -rf -- "$1"; [ -z "$id" ] || exec "$2" "$id"`;

export interface Report {
  readonly result: JobResult;
  /** Of the job's files, as the node saw them. */
  readonly sizes: readonly number[];
}

/** Waits, but not past an interrupt. */
export function pause(signal: AbortSignal): Promise<void> {
  return sleep(POLL_MS, undefined, { signal }).catch(() => {});
}

/**
 * One attempt at a job, as a directory that both machines see. Removing it ends the prover, so an attempt
 * that was given up cannot go on writing, even where no queue can cancel it.
 */
export class Lease {
  readonly directory: string;
  readonly script: string;
  /** For what the queue and the script print. The prover's output goes to the book's log. */
  readonly output: string;
  #guard: ChildProcess | undefined;

  constructor(
    private readonly job: Job,
    request: Pick<ScriptRequest, 'directives' | 'images'>,
    private readonly lagSeconds: number,
  ) {
    this.directory = mkdtempSync(join(job.directory, 'attempt-'));
    this.script = join(this.directory, 'job.sh');
    this.output = join(this.directory, 'output');
    writeFileSync(this.script, jobScript({ job, lease: this.directory, ...request }), { mode: 0o700 });
  }

  /** Has `program ID` run if `cert` dies before the lease is released. */
  guard(program: string, id: string, env: Environment): void {
    this.#guard = spawn('/bin/sh', ['-c', GUARD, 'cert', this.job.directory, program], {
      env,
      stdio: ['pipe', 'ignore', 'ignore'],
      detached: true,
    }).on('error', () => {});
    this.#guard.stdin?.on('error', () => {}).write(`${id}\n`);
  }

  release(): void {
    this.#guard?.kill('SIGKILL');
    removeDirectory(this.directory);
  }

  /** The end of `output`, ready to follow a message. */
  get lastWords(): string {
    const words = readIfPresent(this.output)?.toString().trim().split('\n').slice(-2).join(' ').slice(-300);
    return words ? ` (${words})` : '';
  }

  read(): Report | undefined {
    const file = join(this.directory, 'report');
    const text = sizeNow(file) > 0 ? (readIfPresent(file)?.toString() ?? '') : '';
    const fields = new Map([...text.matchAll(/^(\w+) (.*)\n/gm)].map((match) => [match[1]!, match[2]!]));
    if (fields.has('refused')) return { result: { status: null, lost: fields.get('refused') }, sizes: [] };
    if (!fields.has('status')) return undefined;
    const status = Number(fields.get('status'));
    const result: JobResult = {
      status,
      signal: signalOfStatus(status),
      stopped: status !== 0 && fields.has('timeout') ? 'timeout' : undefined,
      peakBytes: Number(fields.get('peak')) * 1024 || undefined,
      seconds: Number(fields.get('seconds')) || undefined,
    };
    return { result, sizes: (fields.get('sizes') ?? '').split(' ').map(Number) };
  }

  /** For a job that is known to have ended by itself. */
  async awaitReport(): Promise<Report | undefined> {
    await this.#patiently(() => this.read() !== undefined);
    return this.read();
  }

  /** The job's result, once this machine sees all that the node wrote. */
  async settle({ result, sizes }: Report): Promise<JobResult> {
    const late = (): string | undefined =>
      filesOf(this.job).find((file, index) => sizeNow(file) < (sizes[index] ?? 0));
    await this.#patiently(() => late() === undefined);
    if (this.job.signal.aborted && late() !== undefined) return CANCELLED;
    const file = result.status === 0 ? late() : undefined;
    return file === undefined ? result : this.unseen(file);
  }

  unseen(what: string): JobResult {
    return {
      status: null,
      lost: `${what} did not show here within ${this.lagSeconds} s ($MAX_NFS_LAG)${this.lastWords}`,
    };
  }

  async #patiently(isDone: () => boolean): Promise<void> {
    const { signal } = this.job;
    for (let waited = 0; !isDone() && waited < this.lagSeconds * 1000 && !signal.aborted; waited += POLL_MS)
      await pause(signal);
  }
}

/** An NFS client remembers sizes and absences. Listing the directory and opening the file make it ask again. */
function sizeNow(file: string): number {
  const measure = (): number => {
    const descriptor = openSync(file, 'r');
    try {
      return fstatSync(descriptor).size;
    } finally {
      closeSync(descriptor);
    }
  };
  return orNothing(measure) ?? orNothing(() => (readdirSync(dirname(file)), measure())) ?? 0;
}
