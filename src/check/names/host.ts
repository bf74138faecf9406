import type { BookText } from '../../plugin/api/book.js';
import type { LoadedPlugin } from '../../plugin/hooks.js';
import type { Severity } from '../../diagnostics/diagnostic.js';
import type { Source } from '../../diagnostics/source.js';

/** A book as the checker needs it. It may be a prebuilt system book. */
export interface CheckSubject {
  /** `mentions` knows the words that the plugins and their checks list, and their event types' names. */
  readonly text: BookText;
  /** Of the source's bytes, comments included. */
  readonly digest: string;
  /** The `.acl2` file and what it loads. A file of a prebuilt book may be missing. */
  readonly portcullis: readonly { readonly file: string; readonly digest: string | undefined }[];
  /** Direct includes, in order: first the portcullis's, then the book's. */
  readonly includes: readonly {
    /** Absolute, without the extension. */
    readonly book: string;
    /** The file and byte offset of the `include-book` form. */
    readonly file: string;
    readonly offset: number;
    /** False for an edge found in a comment, a string or quoted data. */
    readonly certain: boolean;
  }[];
}

/** What the checker needs from the rest of the core. */
export interface CheckHost {
  readonly plugins: readonly LoadedPlugin[];
  readonly acl2Version: string | undefined;
  /** The config's `checks`: a severity for a diagnostic code, or for `plugin/*`. */
  readonly severities: Readonly<Record<string, Severity | 'off'>>;
  /** Where results may be kept between runs. It may be missing or read-only. */
  readonly stateDirectory: string;
  /** Reads a file of a portcullis. By default, from the disk. */
  source?(file: string): Source;
  /** Scans the book if need be. `undefined` if it is missing or cannot be read. */
  subject(book: string): CheckSubject | undefined;
}
