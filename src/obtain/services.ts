import type { Cache } from '../cache/cache.js';
import type { ProjectSettings } from '../config/options.js';
import type { Messages } from '../diagnostics/messages.js';
import type { Executor, JobResult } from '../executors/executor.js';
import type { Tools } from '../executors/tools.js';
import type { Book } from '../graph/book.js';
import type { Graph } from '../graph/graph.js';
import type { Names } from '../graph/names.js';
import type { FileIndex } from '../scan/file-index.js';
import type { Locks } from '../state/locks.js';
import type { SystemOverlay } from '../state/overlay.js';
import type { BookStates } from '../state/record.js';
import type { Certificates } from './certificates.js';
import type { KeyedBook } from './keyed-book.js';
import type { WarmProvers } from './sharing/warm-provers.js';

/** Leave to run one prover. The engine shares these out. */
export interface Slots {
  readonly jobs: number;
  /** The memory for each job, if all share it equally. */
  readonly shareBytes: number;
  /** Aborted once no more provers are to start. */
  readonly halted: AbortSignal;
  /** Waits for the book's turn. Throws `Stopped` if the build halts first. */
  take(book: Book, needs: { bytes: number; locks: readonly string[]; alone?: boolean }): Promise<() => void>;
  /** Runs work that books wait on, or that explains a failure. It goes first, even after a halt. */
  runUrgently<T>(work: () => Promise<T>): Promise<T>;
}

/** What the books of one build share. A function names the parts that it uses, with `Uses`. */
export interface Services {
  readonly project: ProjectSettings;
  readonly signal: AbortSignal;
  readonly names: Names;
  readonly messages: Messages;
  readonly files: FileIndex;
  readonly graph: Pick<Graph, 'books' | 'has' | 'paths' | 'inspect'>;
  readonly states: BookStates;
  readonly locks: Locks;
  readonly overlay?: SystemOverlay;
  readonly tools: Tools;
  readonly slots: Slots;
  readonly certificates: Certificates;
  /** By the path that a moved certificate goes by, the book of this build that has it. */
  readonly origins: Map<string, Book>;
  /** `undefined` under `--no-cache`. */
  cache(): Promise<Cache> | undefined;
  executor(): Promise<Executor>;
  /** `undefined` if too little work is left for them to pay. */
  warmProvers(): Promise<WarmProvers> | undefined;
}

export type Uses<Part extends keyof Services> = Pick<Services, Part>;

export interface ObservedJob {
  readonly signal: AbortSignal;
  /** A prover has started for it on this machine, or has ended. */
  readonly onProcess: (pid: number | undefined) => void;
  end(): void;
}

/** How watch mode follows a build's books, and carries work over from one pass to the next. */
export interface BuildObserver {
  keyKnown(keyed: KeyedBook, services: Services): Promise<void>;
  /** ACL2 is needed. Resolves to the earlier result if this key is known to fail. */
  beforeCertifying(keyed: KeyedBook, services: Services): Promise<JobResult | undefined>;
  /** ACL2 starts now, and stops if the signal aborts. */
  starting(keyed: KeyedBook, services: Services): ObservedJob;
  failed(keyed: KeyedBook, result: JobResult): void;
}
