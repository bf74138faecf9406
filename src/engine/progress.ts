import type { Book } from '../graph/book.js';
import { remainingPaths } from '../graph/queries.js';
import type { BuildEvent } from '../diagnostics/events.js';

/** For a book that has never been timed. Only the proportions matter for ordering. */
function guessSeconds(book: Book): number {
  const bytes = Number.parseInt(book.source?.signature ?? '', 10) || 0;
  return 1 + bytes / 20_000;
}

/** Ranks books by the longest chain of work that waits for them, and estimates the time left. */
export class Progress {
  readonly #seconds = new Map<Book, number>();
  readonly #ranks = new Map<Book, number>();
  readonly #started = new Map<Book, number>();
  #secondsLeft = 0;
  #finished = 0;

  constructor(
    private readonly jobs: number,
    private readonly recordedSeconds: (book: Book) => number | undefined,
  ) {}

  /** `order` lists each book after its dependencies. */
  add(order: readonly Book[]): void {
    for (const book of order.filter(({ prebuilt }) => !prebuilt)) {
      const seconds = this.recordedSeconds(book) ?? guessSeconds(book);
      this.#seconds.set(book, seconds);
      this.#secondsLeft += seconds;
    }
    for (const [book, rank] of remainingPaths(order, (book) => this.#seconds.get(book) ?? 0)) {
      this.#ranks.set(book, Math.max(rank, this.#ranks.get(book) ?? 0));
    }
  }

  get unfinished(): number {
    return this.#seconds.size - this.#finished;
  }

  get running(): Book[] {
    return [...this.#started.keys()];
  }

  rankOf(book: Book): number {
    return this.#ranks.get(book) ?? 0;
  }

  start(book: Book): void {
    this.#started.set(book, performance.now());
  }

  finish(book: Book): void {
    this.#started.delete(book);
    this.#secondsLeft -= this.#seconds.get(book) ?? 0;
    this.#finished++;
  }

  event(): BuildEvent {
    let [work, chain] = [this.#secondsLeft, 0];
    for (const [book, startedAt] of this.#started) {
      const spent = Math.min((performance.now() - startedAt) / 1000, this.#seconds.get(book) ?? 0);
      work -= spent;
      chain = Math.max(chain, this.rankOf(book) - spent);
    }
    return {
      type: 'progress',
      finished: this.#finished,
      total: this.#seconds.size,
      secondsLeft: Math.max(work / this.jobs, chain),
    };
  }
}
