import type { Location, Span } from '../../diagnostics/source.js';
import type { Definition, Scope, SymbolName, UnexpandedFilter } from '../../plugin/api/checks.js';
import type { BookIndex, Gap, IndexedInclude, IndexedName, Place } from './book-index.js';
import { isExported, type World } from './world.js';

/** What the scopes of one book share. */
export interface Surroundings {
  readonly index: BookIndex;
  world(includes: readonly IndexedInclude[]): World;
  sameSymbol(first: SymbolName, second: SymbolName): boolean | undefined;
}

export class BookScope implements Scope {
  #knownWorld: World | undefined;

  constructor(
    private readonly surroundings: Surroundings,
    private readonly place: Place,
    /** Local events after this order are skipped. */
    private readonly skipLocalsAfter = Infinity,
  ) {}

  lookup(symbol: SymbolName, kind?: string): Definition[] {
    return this.#collect((index) => index.names.get(symbol.name) ?? []).filter(
      (found) =>
        (kind === undefined || found.kind === kind) &&
        this.surroundings.sameSymbol(symbol, found.symbol) !== false,
    );
  }

  all(kind: string): Definition[] {
    return this.#collect((index) => [...index.names.values()].flat().filter((name) => name.kind === kind));
  }

  includes(book: string): boolean {
    return this.#world.has(book);
  }

  unexpanded(kind: string, { after, except = [] }: UnexpandedFilter = {}): Span | Location | undefined {
    const { index: own } = this.surroundings;
    const world = this.#world;
    const trusted = world.below(except);
    // For each book that can see one of the definitions, the order from which it can.
    const sees = new Map<string, number>();
    const seesFrom = (book: string, { order }: Place): void =>
      void sees.set(book, Math.min(order, sees.get(book) ?? Infinity));
    for (const { book, place } of (after ?? []) as IndexedName[]) seesFrom(book, place);

    const search = (index: BookIndex, visible: (entry: { place: Place }) => boolean): Gap | undefined => {
      for (const { book, place } of index.includes.filter(visible)) {
        if (sees.has(book)) seesFrom(index.path, place);
      }
      const from = after ? sees.get(index.path) : -1;
      if (from === undefined || trusted.has(index.path)) return undefined;
      return index.gaps.findLast(
        (gap) =>
          gap.place.order >= from && visible(gap) && (gap.kinds.includes('*') || gap.kinds.includes(kind)),
      );
    };
    let included: Gap | undefined;
    for (const index of world.books.keys()) included = search(index, isExported) ?? included;
    const unreadable = world.unreadable.find(({ book }) => !trusted.has(book));
    return (search(own, this.#isVisible) ?? included ?? unreadable)?.at;
  }

  secondPass(): Scope {
    return new BookScope(this.surroundings, this.place, this.place.rerunBy ?? Infinity);
  }

  readonly #isVisible = ({ place }: { readonly place: Place }): boolean =>
    place.order < this.place.order &&
    (place.local === undefined ||
      (place.local <= this.skipLocalsAfter && (place.until?.lastOrder ?? Infinity) >= this.place.order));

  get #world(): World {
    const { surroundings } = this;
    return (this.#knownWorld ??= surroundings.world(surroundings.index.includes.filter(this.#isVisible)));
  }

  #collect(namesOf: (index: BookIndex) => readonly IndexedName[]): IndexedName[] {
    const found: [number, IndexedName][] = [];
    for (const [index, via] of this.#world.books) {
      for (const name of namesOf(index)) if (isExported(name)) found.push([via.order, name]);
    }
    for (const name of namesOf(this.surroundings.index)) {
      if (this.#isVisible(name)) found.push([name.place.order, name]);
    }
    return found.sort(([first], [second]) => first - second).map(([, name]) => name);
  }
}
