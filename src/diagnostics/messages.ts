import { isError, toDiagnostic, type Diagnostic, type Problem } from './diagnostic.js';
import type { Reporter } from './events.js';

/** Sends events and diagnostics to a reporter. */
export class Messages {
  /** Whether an error has been reported. */
  failed = false;
  readonly #reported = new Set<string>();

  constructor(readonly emit: Reporter = () => {}) {}

  /** Books often share a file, so a repeated diagnostic is dropped. */
  report(...diagnostics: readonly Diagnostic[]): void {
    for (const diagnostic of diagnostics) {
      const id = JSON.stringify(diagnostic);
      if (this.#reported.has(id)) continue;
      this.#reported.add(id);
      this.failed ||= isError(diagnostic);
      this.emit({ type: 'diagnostic', ...diagnostic });
    }
  }

  error(problem: Problem): void {
    this.report(toDiagnostic(problem));
  }

  warn(problem: Problem): void {
    this.report(toDiagnostic({ ...problem, severity: 'warning' }));
  }

  note(problem: Problem): void {
    this.report(toDiagnostic({ ...problem, severity: 'note' }));
  }
}
