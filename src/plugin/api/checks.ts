import type { Form, ListForm } from '../../lisp/form.js';
import type { Location, Span } from '../../diagnostics/source.js';
import type { Problem } from '../../diagnostics/diagnostic.js';
import type { BookText } from './book.js';

/** A symbol form, or a name in upper case. Without a package, it is read in that of its book. */
export interface SymbolName {
  readonly name: string;
  readonly package?: string;
}

/** A name that an event has introduced. */
export interface Definition {
  readonly symbol: Required<SymbolName>;
  readonly kind: string;
  /** Absolute, without the extension. */
  readonly book: string;
  readonly at: Span;
  /** Read on demand, if it is in another book. */
  readonly event: ListForm;
}

/** Narrows the search for unexpanded events. Books are named by the end of their path: `std/lists/top`. */
export interface UnexpandedFilter {
  /** Only events that can see one of these definitions. */
  readonly after?: readonly Definition[];
  /** Leave out these books and all that they include. */
  readonly except?: readonly string[];
}

/** What is defined at one point of a book, as far as can be told without expanding macros. */
export interface Scope {
  /** The definitions of this symbol, earliest first, with those that unknown packages leave in doubt. */
  lookup(symbol: SymbolName, kind?: string): readonly Definition[];
  all(kind: string): readonly Definition[];
  /** Whether a book whose path ends like this has been included, directly or not. */
  includes(book: string): boolean;
  /**
   * An earlier event that may define more names of this kind: a macro call, a `make-event`, or a file that
   * cannot be read. Only if there is none does an empty `lookup` prove that a name is undefined.
   */
  unexpanded(kind: string, filter?: UnexpandedFilter): Span | Location | undefined;
  /** The same point when ACL2 runs the events again without the `local` ones. */
  secondPass(): Scope;
}

/** A book as checks see it. */
export interface CheckedBook extends BookText {
  /** The name in its `in-package` form. */
  readonly package: string;
  /** Its events in order, taken out of `local`, `progn`, `encapsulate` and other containers. */
  readonly events: readonly Form[];
  /** The events with one of these heads, in upper case. Unlike `events`, this finds containers too. */
  eventsNamed(...heads: readonly string[]): readonly ListForm[];
  /** The containers around an event, outermost first. */
  containersOf(event: Form): readonly ListForm[];
  /** What is defined just before the event that holds `at`; without `at`, at the end of the book. */
  scopeAt(at?: Span): Scope;
  /** The symbol's home package, found by following imports. `undefined` if a `defpkg` on the way is unknown. */
  packageOf(symbol: SymbolName): string | undefined;
  /** Whether two names are one symbol. `undefined` if that depends on an unknown `defpkg`. */
  sameSymbol(first: SymbolName, second: SymbolName): boolean | undefined;
  /** What ACL2 8.5 itself defines under this name in package ACL2. */
  builtIn(name: string): 'function' | 'macro' | undefined;
}

export interface CheckContext {
  readonly book: CheckedBook;
  /** The prover's version, such as `8.5`, when it is known without starting one. */
  readonly acl2Version: string | undefined;
  /**
   * The core puts the plugin's name before the code. An error fails the book before ACL2 starts, unless
   * `doubt`, usually from `Scope.unexpanded`, is set: then it is a warning that names that place.
   */
  report(problem: Problem, doubt?: Span | Location): void;
}

/** A static check. Results are cached, so it must depend only on its context and the plugin's options. */
export interface Check {
  readonly name: string;
  /** Run only on books whose text holds one of these words, in any letter case. */
  readonly mentions?: readonly string[];
  /** The versions of ACL2 that it was tested with. On any other, its errors are reported as warnings. */
  readonly testedOn?: readonly string[];
  run(context: CheckContext): void | Promise<void>;
}
