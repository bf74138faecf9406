import type { FileFacts } from '../scan/file-index.js';
import type { Book, Edge } from './book.js';

/** The books and all under them, each after its dependencies. Without recursion, as chains can be long. */
export function closureOf(roots: Iterable<Book>, seen = new Set<Book>()): Book[] {
  const order: Book[] = [];
  for (const root of roots) {
    if (seen.has(root)) continue;
    seen.add(root);
    const stack = [{ book: root, next: 0 }];
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const dependency = top.book.edges[top.next++]?.book;
      if (!dependency) order.push(stack.pop()!.book);
      else if (!seen.has(dependency)) {
        seen.add(dependency);
        stack.push({ book: dependency, next: 0 });
      }
    }
  }
  return order;
}

/** The files that `depends-rec` makes inputs of the book. */
export function recursiveSources(book: Book): FileFacts[] {
  return closureOf(book.sourcesOf).flatMap((source) => source.inputs);
}

/** The books at these paths and all above them. `order` is from `closureOf`. */
export function dependentsOf(paths: readonly string[], order: readonly Book[]): Book[] {
  const found = new Set(paths);
  return order.filter(
    (book) =>
      (found.has(book.path) || book.edges.some((edge) => found.has(edge.book.path))) &&
      !!found.add(book.path),
  );
}

/** A shortest chain of edges from one book down to another. */
export function chainBetween(from: Book, to: Book): Edge[] | undefined {
  const reachedBy = new Map<Book, { edge: Edge; parent: Book } | undefined>([[from, undefined]]);
  for (const book of reachedBy.keys()) {
    if (book === to) break;
    for (const edge of book.edges)
      if (!reachedBy.has(edge.book)) reachedBy.set(edge.book, { edge, parent: book });
  }
  if (!reachedBy.has(to)) return undefined;
  const chain: Edge[] = [];
  for (let step = reachedBy.get(to); step; step = reachedBy.get(step.parent)) chain.push(step.edge);
  return chain.reverse();
}

/** For each book, its own time plus that of the longest chain of includers. `order` is from `closureOf`. */
export function remainingPaths(order: readonly Book[], secondsOf: (book: Book) => number): Map<Book, number> {
  const remaining = new Map<Book, number>();
  for (const book of order.toReversed()) {
    const total = (remaining.get(book) ?? 0) + secondsOf(book);
    remaining.set(book, total);
    for (const edge of book.edges) remaining.set(edge.book, Math.max(remaining.get(edge.book) ?? 0, total));
  }
  return remaining;
}

/** For each book, those of `books` that have an edge to it. */
export function includersAmong(books: Iterable<Book>): Map<Book, Book[]> {
  const includers = new Map<Book, Book[]>();
  for (const book of books)
    for (const { book: under } of book.edges)
      (includers.get(under) ?? includers.set(under, []).get(under)!).push(book);
  return includers;
}
