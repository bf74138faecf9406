import { readLog, timedEvents } from '../acl2/log.js';
import type { LoadedGraph } from '../engine/load-graph.js';
import type { Book } from '../graph/book.js';
import { criticalPath, ifInstant, ifRemoved } from '../graph/critical-path.js';

export interface Profile {
  readonly books: number;
  /** Those with no recorded time, which count as taking none. */
  readonly untimed: number;
  readonly totalSeconds: number;
  readonly criticalSeconds: number;
  readonly criticalPath: readonly {
    book: string;
    seconds: number;
    savedIfInstant?: number;
    savedIfRemoved?: number;
  }[];
  readonly slowestBooks: readonly { book: string; seconds: number }[];
  readonly slowestEvents: readonly { book: string; event: string; seconds: number }[];
  readonly memoryPeaks: readonly { book: string; bytes: number }[];
}

/** Each saving takes a pass over the graph, so on a long path only the slowest books get theirs. */
const MAX_SAVINGS = 100;

export function recordedSeconds({ workspace }: LoadedGraph): (book: Book) => number {
  const known = new Map<Book, number>();
  const look = (book: Book): number => workspace.states.of(book.path).seconds ?? 0;
  return (book) => known.get(book) ?? known.set(book, look(book)).get(book)!;
}

/** Where the time and memory went, the last time that each book was certified. */
export function profile(loaded: LoadedGraph, top: number): Profile {
  const { books, workspace } = loaded;
  const secondsOf = recordedSeconds(loaded);
  const name = (book: Book): string => workspace.names.display(book.path);
  const slowestFirst = (some: readonly Book[]): Book[] =>
    some.toSorted((a, b) => secondsOf(b) - secondsOf(a));
  const critical = criticalPath(books, secondsOf);
  const worthAsking = new Set(slowestFirst(critical.books).slice(0, MAX_SAVINGS));
  const peaks = books.map((book) => ({
    book: name(book),
    bytes: workspace.states.of(book.path).peakBytes ?? 0,
  }));

  let events: Profile['slowestEvents'] = [];
  for (const book of slowestFirst(books)) {
    // No event is slower than its book.
    if (events.length === top && secondsOf(book) <= events.at(-1)!.seconds) break;
    const own = timedEvents(readLog(`${book.path}.cert.out`)).map((event) => ({
      book: name(book),
      ...event,
    }));
    events = [...events, ...own].sort((a, b) => b.seconds - a.seconds).slice(0, top);
  }
  return {
    books: books.length,
    untimed: books.filter((book) => secondsOf(book) === 0).length,
    totalSeconds: books.reduce((sum, book) => sum + secondsOf(book), 0),
    criticalSeconds: critical.seconds,
    criticalPath: critical.books.map((book) => ({
      book: name(book),
      seconds: secondsOf(book),
      ...(worthAsking.has(book) && {
        savedIfInstant: critical.seconds - ifInstant(books, secondsOf, book),
        savedIfRemoved: critical.seconds - ifRemoved(books, secondsOf, book),
      }),
    })),
    slowestBooks: slowestFirst(books)
      .slice(0, top)
      .map((book) => ({ book: name(book), seconds: secondsOf(book) })),
    slowestEvents: events,
    memoryPeaks: peaks
      .filter(({ bytes }) => bytes > 0)
      .sort((a, b) => b.bytes - a.bytes)
      .slice(0, top),
  };
}
