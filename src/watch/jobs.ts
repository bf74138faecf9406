import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { ProblemError } from '../diagnostics/diagnostic.js';
import type { JobResult } from '../executors/executor.js';
import type { Book } from '../graph/book.js';
import { editedSinceScan } from '../graph/changes.js';
import { closureOf } from '../graph/queries.js';
import { staleReason } from '../obtain/fresh.js';
import type { KeyedBook } from '../obtain/keyed-book.js';
import type { BuildObserver, ObservedJob, Services } from '../obtain/services.js';
import type { Digest } from '../system/digest.js';
import { signalTree } from '../system/process-tree.js';
import type { Previews } from './previews.js';

/** How long real certification leaves the processor to a preview. */
const PREVIEW_HEAD_START_MS = 2000;
/** How long other books' provers stand still for one. */
const LONGEST_PAUSE_MS = 10_000;
const MAX_TRIES = 10;

interface Job {
  readonly keyed: KeyedBook;
  /** Those of the pass that started it. */
  readonly services: Services;
  readonly stop: AbortController;
  readonly ended: Promise<void>;
  /** Of its prover, while one runs on this machine. */
  pid?: number;
}

/** The provers that are running, whichever pass started them, and the failures that need no repeating. */
export class Jobs implements BuildObserver {
  /** The books whose sources were saved in this round. */
  readonly edited = new Set<string>();
  /** Books to warm a session up for, before any edit. */
  readonly toWarm = new Set<string>();
  /** How often each book has been started in this round, since its own text last changed. */
  readonly #tries = new Map<string, { tokens: string | undefined; count: number }>();
  readonly #running = new Map<string, Job>();
  readonly #failures = new Map<string, { base: Digest; key: Digest; result: JobResult }>();

  constructor(private readonly previews: Previews) {}

  /** Cancels the jobs that the files, as they are now, have outdated. */
  cancelOutdated(): void {
    this.#cancel(({ keyed, services }) => editedSinceScan(keyed.book, services.files));
  }

  /** Cancels the jobs of books that are no longer wanted. */
  cancelExcept(books: readonly Book[]): void {
    const wanted = new Set(books.map(({ path }) => path));
    this.#cancel(({ keyed }) => !wanted.has(keyed.book.path));
  }

  endRound(): void {
    this.edited.clear();
    this.#tries.clear();
  }

  forgetFailures(): void {
    this.#tries.clear();
    this.#failures.clear();
  }

  async keyKnown(keyed: KeyedBook, services: Services): Promise<void> {
    const { path } = keyed.book;
    this.previews.revalidate(keyed);
    // A known failure is explained from the book's log, and another version of the book replaces that log.
    if (this.#failures.get(path)?.base !== keyed.base) this.#failures.delete(path);
    if (services.slots.halted.aborted) return;
    if (this.toWarm.delete(path)) void this.previews.run(keyed, services, false);
    const own = this.#running.get(path);
    if (own?.keyed.base === keyed.base) return own.ended;
    // This book is about to be replaced, as after a change to the config, so those on top of it are outdated.
    if (own || staleReason(keyed, services) !== undefined) {
      this.#cancel(
        (other) =>
          other.services !== services && closureOf([other.keyed.book]).some((book) => book.path === path),
      );
    }
    await own?.ended;
  }

  async beforeCertifying(keyed: KeyedBook, services: Services): Promise<JobResult | undefined> {
    const { path } = keyed.book;
    const known = this.#failures.get(path);
    if (known?.key === keyed.key) return known.result;
    // A book that changes its own input would otherwise start itself again for ever.
    const tries = this.#tries.get(path);
    if (tries && tries.tokens === keyed.book.source?.scan.tokens && tries.count >= MAX_TRIES) {
      const help = 'If the book itself writes one, declare that under outputs in the config. Else press r.';
      throw new ProblemError({
        code: 'input-changed',
        message: 'its inputs kept changing while it was certified',
        help,
      });
    }
    if (this.edited.has(path) && !services.slots.halted.aborted) {
      const preview = this.previews.run(keyed, services, true);
      const within = (ms: number): Promise<void> =>
        Promise.race([preview, sleep(ms, undefined, { ref: false })]);
      const resume = this.#freeCore();
      within(LONGEST_PAUSE_MS).then(resume, resume);
      await within(PREVIEW_HEAD_START_MS);
    }
    return undefined;
  }

  starting(keyed: KeyedBook, services: Services): ObservedJob {
    const { path } = keyed.book;
    const stop = new AbortController();
    const interrupt = (): void => stop.abort();
    let resolve!: () => void;
    this.#failures.delete(path);
    const [tokens, tries] = [keyed.book.source?.scan.tokens, this.#tries.get(path)];
    this.#tries.set(path, { tokens, count: tries && tries.tokens === tokens ? tries.count + 1 : 1 });
    const job: Job = { keyed, services, stop, ended: new Promise((settle) => (resolve = settle)) };
    this.#running.set(path, job);
    // Not AbortSignal.any, which keeps every derived signal alive for as long as its source.
    services.signal.addEventListener('abort', interrupt);
    if (services.signal.aborted) interrupt();
    return {
      signal: stop.signal,
      onProcess: (pid) => (job.pid = pid),
      end: () => {
        services.signal.removeEventListener('abort', interrupt);
        this.#running.delete(path);
        resolve();
      },
    };
  }

  failed(keyed: KeyedBook, result: JobResult): void {
    if (!result.signal && !result.stopped && !result.lost)
      this.#failures.set(keyed.book.path, { base: keyed.base, key: keyed.key, result });
  }

  /** Pauses the newest provers until a core is free. One with a time limit is left alone, as its clock would run on. */
  #freeCore(): () => void {
    const busy = [...this.#running.values()].filter(({ pid }) => pid !== undefined);
    const paused = busy
      .filter(
        ({ keyed, services }) => !(services.project.options.timeoutSeconds ?? keyed.settings.timeoutSeconds),
      )
      .reverse()
      .slice(0, Math.max(busy.length + 1 - availableParallelism(), 0));
    for (const job of paused) signalTree(job.pid!, 'SIGSTOP');
    return () => paused.forEach(({ pid }) => pid !== undefined && signalTree(pid, 'SIGCONT'));
  }

  #cancel(isOutdated: (job: Job) => boolean): void {
    for (const job of this.#running.values())
      if (!job.stop.signal.aborted && isOutdated(job)) job.stop.abort();
  }
}
