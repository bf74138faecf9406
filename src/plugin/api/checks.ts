import type { Form, ListForm } from '../../lisp/form.js';
import type { Problem } from '../../report/diagnostic.js';
import type { BookText } from './book.js';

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
}

export interface CheckContext {
  readonly book: CheckedBook;
  /** The prover's version, such as `8.5`, when it is known without starting one. */
  readonly acl2Version: string | undefined;
  /** The core puts the plugin's name before the code. An error fails the book before ACL2 starts. */
  report(problem: Problem): void;
}

/** A static check. Results are cached, so it must depend only on its context and the plugin's options. */
export interface Check {
  readonly name: string;
  /** Run only on books whose text holds one of these words, in any letter case. */
  readonly mentions?: readonly string[];
  run(context: CheckContext): void | Promise<void>;
}
