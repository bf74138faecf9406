import type { Form } from '../../lisp/form.js';
import type { Location, Source, Span } from '../../diagnostics/source.js';

/** A book named as in `include-book`: relative to the current book or source, or to a `:dir`. */
export interface BookReference {
  readonly book: string;
  /** The keyword's name, such as `system`. Letter case does not matter. */
  readonly dir?: string;
}

/** A book's text. Reading `source` or `forms` costs time, so ask `mentions` first. */
export interface BookText {
  /** Absolute, without the extension. */
  readonly path: string;
  /** Relative to the project root, without the extension. */
  readonly name: string;
  readonly source: Source;
  readonly forms: readonly Form[];
  /** What `cert_param` lines set. */
  readonly params: Readonly<Record<string, string>>;
  /** Whether the text holds a word, in any letter case. Free for those that the plugin lists under `mentions`. */
  mentions(word: string): boolean;
}

/** An external program that a result depends on. Its version is part of the key. */
export interface Tool {
  /** A name on the PATH, or a path. */
  readonly command: string;
  /** Arguments that make it print its version and exit 0. Defaults to `--version`. */
  readonly versionArguments?: readonly string[];
  /** How to get it, as a sentence. Shown when it is unavailable. */
  readonly install?: string;
  /** Where the need for it arises. */
  readonly at?: Span | Location;
}

/** A file that a book reads or writes while it is certified. */
export interface FileReference {
  /** Absolute, or relative to the book's directory or to `dir`. */
  readonly file: string;
  /** A `:dir` keyword of the system books, the config or a plugin. */
  readonly dir?: string;
  readonly at?: Span | Location;
}
