import { locate, type Location, type Span } from './source.js';

export type Severity = 'error' | 'warning' | 'note';

/** Replaces a range of a file, up to but not including its end. A file that does not exist counts as empty. */
export interface Edit extends Required<Location> {
  readonly text: string;
}

/** A kind of assumption that a book may be allowed to rest on. */
export type Trust = 'trust-tags' | 'skip-proofs' | 'axioms';

/** A change that follows a diagnostic's help. Its edits do not overlap, and are made all together. */
export interface Fix {
  readonly title: string;
  readonly edits: readonly Edit[];
  /** Set if the change lets books assume more. Such a fix must never be applied unasked. */
  readonly widens?: readonly Trust[];
}

/** Another place that bears on a diagnostic, such as the other side of a clash. */
export interface RelatedPlace extends Location {
  readonly message: string;
}

/** Something to tell the user. Plain data, so that it can be cached and printed as JSON. */
export interface Diagnostic extends Partial<Location> {
  readonly severity: Severity;
  /** Stable; a plugin's codes read `plugin/code`. */
  readonly code: string;
  /** One line. */
  readonly message: string;
  /** Evidence, such as checkpoints. Printed as it is. */
  readonly detail?: string;
  /** What to do next. */
  readonly help?: string;
  readonly related?: readonly RelatedPlace[];
  readonly fix?: Fix;
  /** Absolute path of the prover's log. */
  readonly log?: string;
  /** Which ACL2 wrote that log. */
  readonly prover?: string;
}

/** A diagnostic as its author writes it. */
export interface Problem {
  readonly code: string;
  readonly message: string;
  readonly at?: Span | Location;
  /** Defaults to `error`. */
  readonly severity?: Severity;
  readonly detail?: string;
  readonly help?: string;
  readonly related?: readonly RelatedPlace[];
  readonly fix?: Fix;
}

export function toDiagnostic({ at, severity = 'error', ...text }: Problem): Diagnostic {
  return { severity, ...text, ...(at && locate(at)) };
}

export function isError(diagnostic: Diagnostic): boolean {
  return diagnostic.severity === 'error';
}

/** An expected failure, caused by the input or the machine. It is reported without a stack trace. */
export class ProblemError extends Error {
  override readonly name: string = 'ProblemError';
  readonly problems: readonly Problem[];

  constructor(...problems: [Problem, ...Problem[]]) {
    super(problems[0].message);
    this.problems = problems;
  }

  get diagnostics(): Diagnostic[] {
    return this.problems.map(toDiagnostic);
  }
}

/** A fault of the machine or the set-up. It ends the whole build, not just one book. */
export class Fatal extends ProblemError {}

/** By name, since a plugin may import its own copy of this package. */
export function isProblemError(error: unknown): error is ProblemError {
  return error instanceof Error && error.name === 'ProblemError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function diskFull(directory: string, file?: string): Fatal {
  const help = 'Free some space there, and run cert again. Finished books are kept.';
  return new Fatal({
    code: 'disk-full',
    message: `the disk is full: there is no space left in ${directory}`,
    help,
    at: file === undefined ? undefined : { file },
  });
}
