import type { Sources } from '../acl2/portcullis.js';
import type { Prover } from '../acl2/prover.js';
import type { Assumptions } from '../acl2/questions.js';
import { isProblemError, type Problem } from '../diagnostics/diagnostic.js';
import type { JobResult } from '../executors/executor.js';
import type { Book } from '../graph/book.js';
import type { Names } from '../graph/names.js';
import type { Form } from '../lisp/form.js';
import { readForms } from '../lisp/reader.js';
import { isSystemError } from '../system/files.js';
import type { LocatedFailure } from './locate.js';

/** What advice may look at besides the book that failed. */
export interface Surroundings {
  readonly root: string;
  readonly names: Names;
  readonly files: Sources;
  readonly graph: {
    /** All the books of this build. */
    readonly books: readonly Book[];
    /** A book with its edges, even if it is prebuilt. */
    inspect(path: string): Book;
  };
  /** What a book's certificate rests on, if it has one that is known to go with its source. */
  assumptionsOf(book: Book): Promise<Assumptions | undefined>;
}

export interface Case extends Surroundings {
  readonly book: Book;
  readonly forms: readonly Form[];
  readonly failure: LocatedFailure;
  readonly result: JobResult;
  readonly prover: Prover;
}

/** Knows one cause of failure. `text` is the failure's output on one line. */
export type Advisor = (failed: Case, text: string) => Promise<Problem | undefined> | Problem | undefined;

/** A `cert.acl2` serves the whole directory, and a new `foo.acl2` would hide it. */
export function acl2FileOf(book: Book): string {
  return book.portcullis[0]?.path ?? `${book.path}.acl2`;
}

/** None if the file cannot be read: advice about one file must not fail for a fault in another. */
export function formsOf(file: string, files: Sources): Form[] {
  try {
    return readForms(files.source(file));
  } catch (error) {
    if (isProblemError(error) || isSystemError(error)) return [];
    throw error;
  }
}
