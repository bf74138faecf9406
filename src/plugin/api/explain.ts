import type { Form } from '../../lisp/form.js';
import type { Problem } from '../../diagnostics/diagnostic.js';
import type { BookText } from './book.js';
import type { Acl2Probe } from './generators.js';

/** A goal that ACL2 could not finish. */
export interface Checkpoint {
  /** The banner it stood under, such as `Key checkpoint at the top level`. */
  readonly heading: string;
  /** Such as `Subgoal *1/2'`. */
  readonly goal: string;
  readonly formula: string;
}

export interface Failure {
  /** The innermost event that ACL2 named as failing, such as `DEFTHM` and `REV-REV`. */
  readonly event: { readonly type: string; readonly name: string | undefined } | undefined;
  /** The form of the book that failed, or the smallest one known to hold it. */
  readonly form: Form | undefined;
  /** The index in `book.forms` of the top-level form that failed. */
  readonly formIndex: number | undefined;
  /** ACL2's first error message, on one line. */
  readonly message: string;
  readonly checkpoints: readonly Checkpoint[];
  /** What ACL2 printed from the start of the failing top-level form. */
  readonly output: string;
}

export interface LogContext {
  readonly book: BookText;
  /** The log of the certification. It omits proof commentary. */
  readonly log: string;
  /** Set if one of this plugin's generators made the book. */
  readonly generated: { readonly source: string; readonly data: unknown } | undefined;
}

export interface ExplainContext extends LogContext {
  readonly failure: Failure;
  /** Probes start in the book's directory, with its portcullis loaded, but none of its forms. */
  readonly acl2: Acl2Probe;
}

export interface Explanation {
  readonly problems: readonly Problem[];
  /** Whether these stand in for the core's own report. They do so only if one of them is an error. */
  readonly replace?: boolean;
}
