import type { Form, ListForm, SymbolForm } from '../../lisp/form.js';
import type { Span } from '../../diagnostics/source.js';
import type { BookReference, FileReference } from './book.js';

/** A name that an event introduces. */
export interface DefinedName {
  /** A symbol of the form, or a derived name in upper case, which is taken to be in the current package. */
  readonly name: SymbolForm | string;
  /** ACL2's own are `function`, `macro`, `constant`, `theorem`, `theory` and `stobj`. Plugins add theirs. */
  readonly kind: string;
  /** Defaults to the symbol, or else to the event. */
  readonly at?: Span;
}

export interface EventShape {
  /** Shown when a use does not fit: `(def-thing name term [:hints hints])`. */
  readonly usage: string;
  /** Arguments before any keywords. */
  readonly minArguments?: number;
  readonly maxArguments?: number;
  /** The keywords allowed after `maxArguments` arguments, in upper case and without the colon. */
  readonly keywords?: readonly string[];
}

/**
 * Teaches the core one kind of form. The macro itself must come from a book. The checker calls
 * `defines` and `contains` only on forms that fit `shape`.
 */
export interface EventType {
  /** The symbol's name, in upper case. It matches in any package. */
  readonly name: string;
  readonly shape?: EventShape;
  defines?(form: ListForm): readonly DefinedName[];
  /** Kinds of name of which it may define more than `defines` lists. `*` stands for every kind. */
  readonly mayDefine?: readonly string[];
  /** The events inside it, for a form such as `progn`. */
  contains?(form: ListForm): readonly Form[];
  /** Set if the events inside are `local`, or if it hides the local ones, as `encapsulate` does. */
  readonly scope?: 'local' | 'encapsulate';
  /** Books and files that it needs. A book here is certified first, like an include. */
  dependsOn?(form: ListForm): readonly ((BookReference & { readonly at?: Span }) | FileReference)[];
}
