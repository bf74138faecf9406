import { headOf, type Form, type ListForm } from '../lisp/form.js';
import type { Span } from '../diagnostics/source.js';
import type { CheckedBook, SymbolName } from '../plugin/api/checks.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { BookIndex } from './names/book-index.js';
import { builtIn } from './names/built-ins.js';
import type { CheckSubject } from './names/host.js';
import type { Library } from './names/library.js';
import { ancestorsOf, outlineOf, type Outline, type OutlineEvent } from './names/outline.js';
import { Packages, sameHome, type Declaration, type Home } from './names/packages.js';
import { BookScope, type Surroundings } from './names/scope.js';
import { World } from './names/world.js';

/** One book under check: what the plugins see of it, and a record of what they looked at. */
export class Inspection {
  readonly outline: Outline;
  readonly book: CheckedBook;
  /** What event types threw, here or in the includes that were consulted. */
  readonly failures: Set<Diagnostic>;
  /** Set once an answer has depended on other books, to their digest at that moment. */
  closureDigest: string | undefined;

  readonly #packageOfFile = new Map<string, string>();
  readonly #packages = new Packages((name) => this.#declarationsOf(name));
  #declarations: Map<string, Declaration[]> | undefined;
  #byStart: OutlineEvent[] | undefined;
  #surroundings: Surroundings | undefined;

  constructor(
    private readonly subject: CheckSubject,
    private readonly library: Library,
  ) {
    const { text } = subject;
    const { path, name, params, source, forms } = text;
    const outline = (this.outline = outlineOf(forms, library.registry));
    this.failures = new Set(outline.failures);
    this.#packageOfFile.set(source.path, outline.package);
    this.book = {
      ...{ path, name, params, source, forms, builtIn },
      package: outline.package,
      mentions: (word) => text.mentions(word),
      events: outline.events.filter((event) => !event.isContainer).map((event) => event.form),
      eventsNamed: (...heads) =>
        outline.events
          .map(({ form }) => form)
          .filter((form): form is ListForm => heads.includes(headOf(form)!)),
      containersOf: (form: Form) =>
        ancestorsOf(this.#eventAt(form))
          .map((event) => event.form as ListForm)
          .reverse(),
      scopeAt: (at) => {
        const surroundings = (this.#surroundings ??= this.#loaded());
        const event = at && this.#eventAt(at);
        return new BookScope(
          surroundings,
          event ? surroundings.index.places.get(event)! : surroundings.index.end,
        );
      },
      packageOf: (symbol) => {
        const home = this.#home(symbol);
        return home.certain ? home.package : undefined;
      },
      sameSymbol: (first, second) =>
        first.name === second.name &&
        (this.#written(first) === this.#written(second) || sameHome(this.#home(first), this.#home(second))),
    };
  }

  #written(symbol: SymbolName & Partial<Span>): string {
    if (symbol.package !== undefined) return symbol.package;
    // A file that is no book is part of a portcullis, which starts in ACL2.
    return symbol.source ? (this.#packageOfFile.get(symbol.source.path) ?? 'ACL2') : this.outline.package;
  }

  #home(symbol: SymbolName): Home {
    return this.#packages.home(symbol.name, this.#written(symbol));
  }

  #declarationsOf(name: string): Declaration[] {
    this.#consultOtherBooks();
    return (this.#declarations ??= this.library.declarations(this.book.path)).get(name) ?? [];
  }

  #consultOtherBooks(): void {
    this.closureDigest ??= this.library.closureDigest(this.book.path);
  }

  /** The innermost event that holds a span. */
  #eventAt({ source, start, end }: Span): OutlineEvent | undefined {
    if (source.path !== this.book.source.path) return undefined;
    const events = (this.#byStart ??= this.outline.events.toSorted((a, b) => a.form.start - b.form.start));
    let [low, high] = [0, events.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (events[middle]!.form.start <= start) low = middle + 1;
      else high = middle;
    }
    let event = events[low - 1];
    while (event && event.form.end < end) event = event.parent;
    return event;
  }

  #loaded(): Surroundings {
    this.#consultOtherBooks();
    const { subject, library } = this;
    const index = new BookIndex(subject, library.portcullis(subject), this.outline, true);
    for (const failure of index.failures) this.failures.add(failure);
    const load = (book: string): BookIndex | undefined => {
      const included = library.index(book);
      if (included) this.#packageOfFile.set(`${book}.lisp`, included.package);
      for (const failure of included?.failures ?? []) this.failures.add(failure);
      return included;
    };
    const worlds = new Map<string, World>();
    return {
      index,
      sameSymbol: (first, second) => this.book.sameSymbol(first, second),
      world: (includes) => {
        const key = includes.map(({ place }) => place.order).join();
        const world = worlds.get(key) ?? new World(includes, load);
        worlds.set(key, world);
        return world;
      },
    };
  }
}
