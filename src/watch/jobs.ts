import { setTimeout as sleep } from 'node:timers/promises';
import type { BookTask } from '../build/book-task.js';
import { editedSinceScan } from '../build/changes.js';
import type { BuildObserver } from '../build/observer.js';
import type { JobResult } from '../executors/executor.js';
import type { Book } from '../graph/book.js';
import { closureOf } from '../graph/queries.js';
import { ProblemError } from '../report/diagnostic.js';
import type { Digest } from '../system/digest.js';
import type { Previews } from './previews.js';

/** How long real certification leaves the processor to a preview. */
const PREVIEW_HEAD_START_MS = 2000;
const MAX_TRIES = 10;

interface Job {
  readonly task: BookTask;
  readonly stop: AbortController;
  readonly ended: Promise<void>;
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
    this.#cancel(({ book, workspace }) => editedSinceScan(book, workspace.files));
  }

  /** Cancels the jobs of books that are no longer wanted. */
  cancelExcept(books: readonly Book[]): void {
    const wanted = new Set(books.map(({ path }) => path));
    this.#cancel(({ book }) => !wanted.has(book.path));
  }

  endRound(): void {
    this.edited.clear();
    this.#tries.clear();
  }

  forgetFailures(): void {
    this.#tries.clear();
    this.#failures.clear();
  }

  async prepared(task: BookTask): Promise<void> {
    const { path } = task.book;
    this.previews.revalidate(task);
    // A failure is retold from the book's log, which another version of the book replaces.
    if (this.#failures.get(path)?.base !== task.base) this.#failures.delete(path);
    if (task.site.halted.aborted) return;
    if (this.toWarm.delete(path)) void this.previews.run(task, false);
    const own = this.#running.get(path);
    if (own?.task.base === task.base) return own.ended;
    // This book is about to be replaced, as after a change to the config, so those on top of it are outdated.
    if (own || task.staleness !== undefined) {
      this.#cancel(
        (other) => other.site !== task.site && closureOf([other.book]).some((book) => book.path === path),
      );
    }
    await own?.ended;
  }

  async beforeProving(task: BookTask): Promise<JobResult | undefined> {
    const { path } = task.book;
    const known = this.#failures.get(path);
    if (known?.key === task.key) return known.result;
    // A book that changes its own input would otherwise start itself again for ever.
    const tries = this.#tries.get(path);
    if (tries && tries.tokens === task.book.source?.scan.tokens && tries.count >= MAX_TRIES) {
      const help = 'If the book itself writes one, declare that under outputs in the config. Else press r.';
      throw new ProblemError({
        code: 'input-changed',
        message: 'its inputs kept changing while it was certified',
        help,
      });
    }
    if (this.edited.has(path) && !task.site.halted.aborted) {
      await Promise.race([
        this.previews.run(task, true),
        sleep(PREVIEW_HEAD_START_MS, undefined, { ref: false }),
      ]);
    }
    return undefined;
  }

  starting(task: BookTask): { signal: AbortSignal; end(): void } {
    const { path } = task.book;
    const stop = new AbortController();
    const interrupt = (): void => stop.abort();
    let resolve!: () => void;
    this.#failures.delete(path);
    const [tokens, tries] = [task.book.source?.scan.tokens, this.#tries.get(path)];
    this.#tries.set(path, { tokens, count: tries && tries.tokens === tokens ? tries.count + 1 : 1 });
    this.#running.set(path, { task, stop, ended: new Promise((settle) => (resolve = settle)) });
    // Not AbortSignal.any, which keeps every derived signal alive for as long as its source.
    task.workspace.signal.addEventListener('abort', interrupt);
    if (task.workspace.signal.aborted) interrupt();
    return {
      signal: stop.signal,
      end: () => {
        task.workspace.signal.removeEventListener('abort', interrupt);
        this.#running.delete(path);
        resolve();
      },
    };
  }

  failed(task: BookTask, result: JobResult): void {
    if (!result.signal && !result.stopped && !result.lost)
      this.#failures.set(task.book.path, { base: task.base, key: task.key, result });
  }

  #cancel(isOutdated: (task: BookTask) => boolean): void {
    for (const { task, stop } of this.#running.values())
      if (!stop.signal.aborted && isOutdated(task)) stop.abort();
  }
}
