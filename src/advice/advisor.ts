import { relative } from 'node:path';
import type { JobResult } from '../executors/executor.js';
import type { Book } from '../graph/book.js';
import type { Form } from '../lisp/form.js';
import type { Problem } from '../diagnostics/diagnostic.js';
import type { LocatedFailure } from './locate.js';
import type { Prover } from '../acl2/prover.js';
import type { Assumptions } from '../acl2/questions.js';

export interface Case {
  readonly book: Book;
  readonly forms: readonly Form[];
  readonly failure: LocatedFailure;
  readonly result: JobResult;
  readonly prover: Prover;
  /** Of the books that it includes. */
  readonly inherited: readonly Assumptions[];
  readonly cwd: string;
}

/** Knows one cause of failure. `text` is the failure's output on one line. */
export type Advisor = (failed: Case, text: string) => Problem | undefined;

/** A `cert.acl2` serves the whole directory, and a new `foo.acl2` would hide it. */
export function acl2FileOf(book: Book, cwd: string): string {
  return relative(cwd, book.portcullis[0]?.path ?? `${book.path}.acl2`);
}
