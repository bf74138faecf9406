import type { Datum } from '../../lisp/printer.js';
import type { Problem } from '../../diagnostics/diagnostic.js';
import type { BookReference, Tool } from './book.js';

export interface ToolResult {
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

export interface ProbeRequest {
  /** Certified if need be, then included in this order, before `forms` run. */
  readonly books?: readonly BookReference[];
  /** Run in order, starting in package ACL2. An error in one does not stop the rest. */
  readonly forms: readonly Datum[];
  /** Defaults to 300. */
  readonly timeoutSeconds?: number;
}

export interface ProbeResult {
  /** Everything that `forms` printed. */
  readonly output: string;
  /** False if ACL2 died or ran out of time before the last form was done. */
  readonly finished: boolean;
}

/** Runs scripts in the real ACL2. A probe writes no certificate and proves nothing about a book. */
export interface Acl2Probe {
  /** Rejects with a `ProblemError` if one of the books cannot be certified. */
  run(request: ProbeRequest): Promise<ProbeResult>;
}

/**
 * What a generator may use. The core records each file read, tool run and book probed through it, and
 * runs the generator again only when one of those, the plugin's version or its options change.
 */
export interface GeneratorContext {
  /** Absolute path of the source file. */
  readonly source: string;
  /** Absolute path of the book to make, without the extension. */
  readonly book: string;
  /** Absolute path of the project's root. */
  readonly root: string;
  /** The book's time limit, if it has one. A generator that searches should stop with an error once that is spent. */
  readonly timeoutSeconds: number | undefined;
  /** A file's bytes, or `undefined` if it does not exist. Relative paths start at the source's directory. */
  readFile(path: string): Buffer | undefined;
  /** Sorted absolute paths of the files directly in a directory whose names end in `extension`. */
  listFiles(directory: string, extension: string): readonly string[];
  /** An empty directory, removed afterwards. */
  scratchDirectory(): string;
  /** Runs a tool without a shell, by default in the source's directory. Rejects if it is unavailable. */
  run(tool: Tool, args: readonly string[], options?: { readonly cwd?: string }): Promise<ToolResult>;
  /**
   * Absent under `cert check` and `cert graph`, which start no prover. What a generator returns after
   * finding it absent is used for scanning and checks, and is neither written nor cached.
   */
  readonly acl2: Acl2Probe | undefined;
  /** An error fails the book, as does throwing a `ProblemError`. */
  report(problem: Problem): void;
}

export interface GeneratedBook {
  /** The text of the `.lisp` file. It should hold no absolute path, so that it is the same everywhere. */
  readonly lisp: string;
  /** The text of the `.acl2` file. */
  readonly acl2?: string;
  /** Any JSON value, such as a map from theorems to source lines. `explain` gets it back. */
  readonly data?: unknown;
}

/** Turns `X<extension>` into the book `X<suffix>` beside it. */
export interface Generator {
  /** With the dot. If several such files exist, the first listed wins. */
  readonly extensions: readonly string[];
  readonly suffix: string;
  /** Whether a file found under a directory target should be built. Without it, every one is. */
  claims?(content: Buffer, path: string): boolean;
  /** Return `undefined` after reporting an error. */
  generate(context: GeneratorContext): GeneratedBook | undefined | Promise<GeneratedBook | undefined>;
}
