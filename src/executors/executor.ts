import type { ProverPlace } from '../acl2/place.js';
import type { Prover } from '../acl2/prover.js';
import type { ProjectSettings } from '../config/options.js';
import type { Messages } from '../diagnostics/messages.js';
import type { Environment, ProcessResult } from '../system/process.js';

/** One run of the prover. */
export interface Job {
  /** The book's name, for people. */
  readonly name: string;
  readonly command: string;
  readonly cwd: string;
  readonly env: Environment;
  /** From `makeJobDirectory`. It holds `input` and the prover's reply. */
  readonly directory: string;
  readonly input: string;
  /** Appended to. */
  readonly log: string;
  /** What a run may leave. An executor on a shared file system waits for those that were written. */
  readonly expects: readonly string[];
  readonly timeoutSeconds?: number;
  /** From the config, the book's directives and earlier runs. */
  readonly resources: {
    readonly configuredBytes?: number;
    readonly declaredBytes?: number;
    readonly declaredMinutes?: number;
    readonly peakBytes?: number;
    readonly seconds?: number;
    readonly pbs: readonly string[];
  };
  readonly signal: AbortSignal;
  /** As for `runProcess`, if the job runs on this machine. */
  readonly onProcess?: (pid: number | undefined) => void;
}

export interface JobResult extends ProcessResult {
  /** Why the job never ran to its end, if that was no fault of the book's. */
  readonly lost?: string;
  /** How long it ran, if it first waited in a queue. */
  readonly seconds?: number;
  /** It ran in a copy of a warm prover. */
  readonly wasCopy?: boolean;
  /** Where the prover was, if it did not succeed. Read from the job's directory, not by the executor. */
  readonly place?: ProverPlace;
}

/** What an executor is given when it is opened. */
export interface ExecutorContext {
  readonly project: ProjectSettings;
  readonly prover: Prover | undefined;
  readonly messages: Messages;
  readonly signal: AbortSignal;
}

/** Runs jobs somewhere. Scheduling, keys and caching are the same whichever it is. */
export interface Executor {
  /** Whether jobs use this machine's memory. */
  readonly local: boolean;
  /** A new directory that the job's machine can read and write. The caller removes it. */
  makeJobDirectory(): string;
  run(job: Job): Promise<JobResult>;
}
