import type { BookTask } from '../build/book-task.js';
import { digestForms } from '../build/forms.js';
import { shortParts } from '../build/key.js';
import { isProblemError } from '../report/diagnostic.js';
import type { Reporter } from '../report/events.js';
import { isSystemError } from '../system/files.js';
import { foundationOf, WarmBook } from './warm-book.js';

export interface PreviewLimits {
  readonly sessions: number;
  /** For each session. One that grows past it is dropped. */
  readonly bytes: number;
}

interface Slot {
  warm?: WarmBook;
  /** The preview that is running or waiting, which the next one interrupts. */
  current?: AbortController;
  /** Set once the real verdict is in. */
  overtaken?: boolean;
  queue: Promise<void>;
}

/** Warm sessions for the books that were edited last. They write no certificate and decide nothing. */
export class Previews {
  /** Least recently used first. */
  readonly #slots = new Map<string, Slot>();

  constructor(
    private readonly limits: PreviewLimits,
    private readonly emit: Reporter,
  ) {}

  /** Runs the book in its session. With `announce` off, this only warms the session up. */
  run(task: BookTask, announce: boolean): Promise<void> {
    const { book, workspace } = task;
    // A preview would write the book's files, or use what its lock protects, beside the real run.
    if (this.limits.sessions === 0 || book.outputs.length + workspace.settingsOf(book.path).locks.length > 0)
      return Promise.resolve();
    const slot = this.#slots.get(book.path) ?? { queue: Promise.resolve() };
    this.#slots.delete(book.path);
    this.#slots.set(book.path, slot);
    for (const path of [...this.#slots.keys()].slice(0, -this.limits.sessions)) this.drop(path);
    slot.current?.abort();
    const { signal } = (slot.current = new AbortController());
    slot.overtaken = !announce;
    const previewed = slot.queue.then(() => this.#preview(task, slot, signal));
    // Whoever waits for the preview hears of its failure.
    slot.queue = previewed.then(
      () => slot.warm?.collectGarbageIfDue(),
      () => {},
    );
    return previewed;
  }

  /** Drops the book's session if anything under the book is no longer what the session loaded. */
  revalidate({ book, parts }: BookTask): void {
    const warm = this.#slots.get(book.path)?.warm;
    if (warm && warm.foundation !== foundationOf(shortParts(parts))) this.drop(book.path);
  }

  /** Stops the book's preview, as its text is out of date. */
  interrupt(book: string): void {
    this.#slots.get(book)?.current?.abort();
  }

  /** A preview must never follow the real verdict. It goes on all the same, to warm the session. */
  overtake(book: string): void {
    const slot = this.#slots.get(book);
    if (slot) slot.overtaken = true;
  }

  drop(book: string): void {
    const slot = this.#slots.get(book);
    this.#slots.delete(book);
    slot?.warm?.close();
    slot?.current?.abort();
  }

  close(): void {
    for (const book of [...this.#slots.keys()]) this.drop(book);
  }

  async #preview(task: BookTask, slot: Slot, signal: AbortSignal): Promise<void> {
    const { book, workspace } = task;
    const started = performance.now();
    if (signal.aborted || !workspace.files.unchanged(book.source!)) return;
    try {
      const forms = digestForms(workspace.files.source(book.source!.path));
      if (!slot.warm?.canServe(task, forms)) {
        slot.warm?.close();
        slot.warm = new WarmBook(task, this.limits.bytes);
      }
      const preview = await slot.warm.preview(task, forms, signal);
      if (slot.warm.peakBytes > this.limits.bytes) slot.warm.close();
      if (preview && !slot.overtaken)
        this.emit({
          type: 'preview',
          book: book.path,
          ...preview,
          seconds: (performance.now() - started) / 1000,
        });
    } catch (error) {
      // The real run meets the same fault, and reports it.
      if (!isProblemError(error) && !isSystemError(error) && !workspace.signal.aborted) throw error;
      slot.warm?.close();
    }
  }
}
