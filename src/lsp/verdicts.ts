import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { BuildEvent } from '../diagnostics/events.js';

/** A diagnostic, with where it came from. The places of all but a static one are those on disk. */
export interface Finding {
  readonly diagnostic: Diagnostic;
  readonly origin: 'static' | 'preview' | 'build';
}

/** What the prover has said of a project's files. An earlier round's word on a book stands until there is news. */
export class Verdicts {
  #earlier: Finding[] = [];
  #current: Finding[] = [];

  get findings(): Finding[] {
    return [...this.#earlier, ...this.#current];
  }

  take(event: BuildEvent): void {
    switch (event.type) {
      case 'change':
        [this.#earlier, this.#current] = [this.findings, []];
        break;
      case 'preview':
        this.#supersede(`${event.book}.lisp`);
        if (event.problem)
          this.#current.push({
            diagnostic: { file: `${event.book}.lisp`, ...event.problem },
            origin: 'preview',
          });
        break;
      case 'book':
        this.#supersede(`${event.book}.lisp`);
        break;
      case 'diagnostic':
        if (event.file === undefined) break;
        // A warning that comes before the proof does not replace the preview's failure.
        if (event.severity === 'error') this.#supersede(event.file);
        this.#earlier = this.#earlier.filter(({ diagnostic }) => diagnostic.file !== event.file);
        this.#current.push({ diagnostic: event, origin: 'build' });
        break;
      case 'done':
        if (!event.interrupted) this.#earlier = [];
        break;
      default:
    }
  }

  forget(file: string): void {
    const isOther = ({ diagnostic }: Finding): boolean => diagnostic.file !== file;
    [this.#earlier, this.#current] = [this.#earlier.filter(isOther), this.#current.filter(isOther)];
  }

  #supersede(file: string): void {
    this.#earlier = this.#earlier.filter(({ diagnostic }) => diagnostic.file !== file);
    this.#current = this.#current.filter(
      ({ diagnostic, origin }) => origin !== 'preview' || diagnostic.file !== file,
    );
  }
}
