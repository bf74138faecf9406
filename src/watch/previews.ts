import { isProblemError } from '../diagnostics/diagnostic.js';
import type { Reporter } from '../diagnostics/events.js';
import { shortParts } from '../key/parts.js';
import type { KeyedBook } from '../obtain/keyed-book.js';
import { launchFor, type LaunchServices } from '../obtain/launch.js';
import type { Uses } from '../obtain/services.js';
import { digestForms } from '../scan/form-digests.js';
import { isSystemError } from '../system/files.js';
import { foundationOf, WarmBook } from './warm-book.js';

export interface PreviewLimits {
  readonly sessions: number;
  /** For each session. One that grows past it is dropped. */
  readonly bytes: number;
}

type PreviewServices = LaunchServices & Uses<'signal' | 'names' | 'graph' | 'states'>;

interface Session {
  warm?: WarmBook;
  /** The preview that is running or waiting, which the next one interrupts. */
  current?: AbortController;
  /** Set once the real verdict is in. */
  superseded?: boolean;
  queue: Promise<void>;
}

/** Warm sessions for the books that were edited last. They write no certificate and decide nothing. */
export class Previews {
  /** Least recently used first. */
  readonly #sessions = new Map<string, Session>();

  constructor(
    private readonly limits: PreviewLimits,
    private readonly emit: Reporter,
  ) {}

  /** Runs the book in its session. With `announce` off, this only warms the session up. */
  run(keyed: KeyedBook, services: PreviewServices, announce: boolean): Promise<void> {
    const { book, settings } = keyed;
    if (keyed.prover.disabled.includes('previews')) return Promise.resolve();
    // A preview would write the book's files, or use what its lock protects, beside the real run.
    if (this.limits.sessions === 0 || book.outputs.length + settings.locks.length > 0)
      return Promise.resolve();
    const session = this.#sessions.get(book.path) ?? { queue: Promise.resolve() };
    this.#sessions.delete(book.path);
    this.#sessions.set(book.path, session);
    for (const path of [...this.#sessions.keys()].slice(0, -this.limits.sessions)) this.drop(path);
    session.current?.abort();
    const { signal } = (session.current = new AbortController());
    session.superseded = !announce;
    const previewed = session.queue.then(() => this.#preview(keyed, services, session, signal));
    // Whoever waits for the preview hears of its failure.
    session.queue = previewed.then(
      () => session.warm?.collectGarbageIfDue(),
      () => {},
    );
    return previewed;
  }

  /** Drops the book's session if anything under the book is no longer what the session loaded. */
  revalidate({ book, parts }: KeyedBook): void {
    const warm = this.#sessions.get(book.path)?.warm;
    if (warm && warm.foundation !== foundationOf(shortParts(parts))) this.drop(book.path);
  }

  /** Stops the book's preview, as its text is out of date. */
  interrupt(book: string): void {
    this.#sessions.get(book)?.current?.abort();
  }

  /** A preview must never follow the real verdict. It goes on all the same, to warm the session. */
  overtake(book: string): void {
    const session = this.#sessions.get(book);
    if (session) session.superseded = true;
  }

  drop(book: string): void {
    const session = this.#sessions.get(book);
    this.#sessions.delete(book);
    session?.warm?.close();
    session?.current?.abort();
  }

  close(): void {
    for (const book of [...this.#sessions.keys()]) this.drop(book);
  }

  async #preview(
    keyed: KeyedBook,
    services: PreviewServices,
    session: Session,
    signal: AbortSignal,
  ): Promise<void> {
    const { book } = keyed;
    const started = performance.now();
    if (signal.aborted || !services.files.unchanged(book.source!)) return;
    try {
      const forms = digestForms(services.files.source(book.source!.path));
      if (!session.warm?.canServe(keyed, forms)) {
        session.warm?.close();
        const launch = await launchFor(keyed, services, this.limits.bytes);
        // The session may have been dropped meanwhile, and nobody would close a new one.
        if (signal.aborted) return;
        session.warm = new WarmBook(keyed, launch);
      }
      const preview = await session.warm.preview(keyed, forms, signal, services);
      if (session.warm.peakBytes > this.limits.bytes) session.warm.close();
      if (preview && !session.superseded)
        this.emit({
          type: 'preview',
          book: book.path,
          ...preview,
          seconds: (performance.now() - started) / 1000,
        });
    } catch (error) {
      // The real run meets the same fault, and reports it.
      if (!isProblemError(error) && !isSystemError(error) && !services.signal.aborted) throw error;
      session.warm?.close();
    }
  }
}
