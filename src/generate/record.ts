import type { Tool } from '../plugin/api/book.js';
import type { ProbeRequest, ProbeResult } from '../plugin/api/generators.js';
import type { Diagnostic } from '../report/diagnostic.js';
import type { Digest } from '../system/digest.js';

/** Something that a generator looked at, and what it saw. Paths are portable names. */
export type Observation =
  | readonly [kind: 'file', name: string, seen: string]
  | readonly [kind: 'list', directory: string, seen: string, extension: string]
  | readonly [kind: 'tool', command: string, seen: string, versionArguments: Tool['versionArguments'] | null]
  | readonly [kind: 'book', name: string, seen: string]
  | readonly [kind: 'prover', name: '', seen: string];

/** What a generator's run amounted to, besides its files. */
export interface GeneratorResult {
  readonly observations: readonly Observation[];
  /** Warnings and notes, with portable file names. */
  readonly diagnostics: readonly Diagnostic[];
  readonly data?: unknown;
}

/** The generated files that are in place, and the key that they were made under. */
export interface GeneratedRecord extends Partial<GeneratorResult> {
  readonly key: Digest;
  /** By portable name. */
  readonly outputs: Readonly<Record<string, Digest>>;
}

/** What generation needs from a build. `waiting` is as for `GeneratedFiles.generate`. */
export interface Certifier {
  /** False if it only tells of books that are certified already, and runs no probes. */
  readonly proves: boolean;
  /** Rejects with a `ProblemError` if the book cannot be certified. */
  identityOf(book: string, waiting: readonly string[]): Promise<Digest>;
  /** Runs forms in the directory of `book`, which need not exist, after including `books`. */
  probe(book: string, books: readonly string[], request: ProbeRequest): Promise<ProbeResult>;
}
