import type { Book } from './book.js';

type Seconds = (book: Book) => number;

export interface CriticalPath {
  /** From the bottom up. */
  readonly books: readonly Book[];
  readonly seconds: number;
}

/** The longest chain of work, which no number of cores shortens. `order` lists dependencies first. */
export function criticalPath(order: readonly Book[], secondsOf: Seconds): CriticalPath {
  const ends = new Map<Book | undefined, { seconds: number; below: Book | undefined }>();
  const endOf = (book: Book | undefined): number => ends.get(book)?.seconds ?? -1;
  let top: Book | undefined;
  for (const book of order) {
    let below: Book | undefined;
    for (const edge of book.edges) if (endOf(edge.book) > endOf(below)) below = edge.book;
    ends.set(book, { seconds: secondsOf(book) + Math.max(endOf(below), 0), below });
    if (endOf(book) >= endOf(top)) top = book;
  }
  const books: Book[] = [];
  for (let book = top; book; book = ends.get(book)!.below) books.push(book);
  return { books: books.reverse(), seconds: Math.max(endOf(top), 0) };
}

/** The critical path if a book took no time. */
export function ifInstant(order: readonly Book[], secondsOf: Seconds, book: Book): number {
  return criticalPath(order, (other) => (other === book ? 0 : secondsOf(other))).seconds;
}

/** The critical path if nothing included a book, so that what only it needs would go, too. */
export function ifRemoved(order: readonly Book[], secondsOf: Seconds, book: Book): number {
  const included = new Set(order.flatMap(({ edges }) => edges.map((edge) => edge.book)));
  const needed = new Set(order.filter((other) => !included.has(other) && other !== book));
  for (const other of needed) for (const edge of other.edges) if (edge.book !== book) needed.add(edge.book);
  return criticalPath(
    order.filter((other) => needed.has(other)),
    secondsOf,
  ).seconds;
}
