import type { BookIndex, IndexedInclude, Place } from './book-index.js';

export const isExported = ({ place }: { readonly place: Place }): boolean => place.local === undefined;

const hasPathEnding = (path: string, ending: string): boolean =>
  path === ending || path.endsWith(`/${ending}`);

/** The books that a list of includes brings in, through includes that are not local. */
export class World {
  /** Each comes after those that it includes, and maps to the place of the include that first led to it. */
  readonly books = new Map<BookIndex, Place>();
  /** Those that are missing or cannot be read. */
  readonly unreadable: IndexedInclude[] = [];
  readonly #byPath = new Map<string, BookIndex | undefined>();

  constructor(
    readonly includes: readonly IndexedInclude[],
    load: (book: string) => BookIndex | undefined,
  ) {
    for (const root of includes) {
      const pending: (IndexedInclude | BookIndex)[] = [root];
      for (let next = pending.pop(); next; next = pending.pop()) {
        if ('names' in next) this.books.set(next, root.place);
        else if (!this.#byPath.has(next.book)) {
          const index = load(next.book);
          this.#byPath.set(next.book, index);
          if (index) pending.push(index, ...index.includes.filter(isExported).reverse());
          else this.unreadable.push(next);
        }
      }
    }
  }

  has(ending: string): boolean {
    return [...this.#byPath.keys()].some((path) => hasPathEnding(path, ending));
  }

  /** The paths of the books that end in one of these ways, and of all that they include. */
  below(endings: readonly string[]): Set<string> {
    const paths = new Set(
      [...this.#byPath.keys()].filter((path) => endings.some((ending) => hasPathEnding(path, ending))),
    );
    for (const path of paths) {
      for (const { book } of this.#byPath.get(path)?.includes.filter(isExported) ?? []) paths.add(book);
    }
    return paths;
  }
}
