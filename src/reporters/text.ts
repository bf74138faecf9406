import { relative } from 'node:path';
import { count, formatDuration } from '../system/units.js';
import type { Fix, Trust } from '../diagnostics/diagnostic.js';
import type { BookEvent, BookStatus, BuildEvent } from '../diagnostics/events.js';
import { formatDiagnostic, formatPreview } from './format.js';
import { oneLine, type Style } from './style.js';

export interface TextOptions {
  readonly cwd: string;
  readonly style: Style;
  /** `quiet` leaves out books that went well; `verbose` adds fresh, blocked and deferred ones, and reasons. */
  readonly verbosity: 'quiet' | 'normal' | 'verbose';
  /** As the user wrote them, for the command that the closing lines suggest. */
  readonly targets?: readonly string[];
}

const ALWAYS_COUNTED: readonly BookStatus[] = ['certified', 'restored', 'fresh', 'failed'];

/** The command that makes the fixes for some targets. */
export function fixCommand(allow: readonly Trust[], targets: readonly string[] = []): string {
  const words = targets.map((target) =>
    /^[\w./@+:-]+$/.test(target) ? target : `'${target.replaceAll("'", "'\\''")}'`,
  );
  return oneLine(
    ['cert fix', ...words, ...(allow.length > 0 ? ['--allow', [...new Set(allow)].join()] : [])].join(' '),
  );
}

/** Turns events into lines that stay on the screen. */
export class TextLines {
  readonly #counts = new Map<BookStatus, number>();
  readonly #deferred = new Set<string>();
  readonly #failed: string[] = [];
  readonly #problems = { error: 0, warning: 0, note: 0 };
  readonly #fixes: Fix[] = [];
  #total = 0;
  #finished = 0;

  constructor(private readonly options: TextOptions) {}

  /** `undefined` for an event that leaves no line. */
  render(event: BuildEvent): string | undefined {
    const { cwd, style, verbosity } = this.options;
    switch (event.type) {
      case 'diagnostic':
        this.#problems[event.severity]++;
        if (event.fix) this.#fixes.push(event.fix);
        return formatDiagnostic(event, cwd, style);
      case 'book':
        return this.#book(event);
      case 'start':
        return verbosity === 'verbose'
          ? style.dim(`starting  ${this.nameOf(event.book)}: ${oneLine(event.reason)}`)
          : undefined;
      case 'progress':
        [this.#total, this.#finished] = [event.total, event.finished];
        return undefined;
      case 'done':
        return this.#summary(event);
      case 'preview':
        return formatPreview(event, cwd, style);
      case 'change': {
        const names = event.files.slice(0, 5).map((file) => this.nameOf(file));
        return style.dim(`changed   ${[...names, ...(event.files.length > 5 ? ['...'] : [])].join(', ')}`);
      }
    }
  }

  nameOf(book: string): string {
    return oneLine(relative(this.options.cwd, book));
  }

  #book({ book, status, seconds, reason }: BookEvent): string | undefined {
    const { style, verbosity } = this.options;
    // Watch mode goes on to certify the books that it has deferred.
    if (status === 'deferred') this.#deferred.add(book);
    else this.#deferred.delete(book);
    if (status !== 'deferred') this.#counts.set(status, (this.#counts.get(status) ?? 0) + 1);
    if (status === 'failed') this.#failed.push(this.nameOf(book));
    const shown =
      status === 'failed' ||
      verbosity === 'verbose' ||
      (verbosity === 'normal' && !['fresh', 'blocked', 'deferred'].includes(status));
    if (!shown) return undefined;
    const paint =
      status === 'failed'
        ? style.red
        : status === 'certified' || status === 'restored'
          ? style.green
          : style.yellow;
    const notes = [
      ...(status === 'certified' ? [formatDuration(seconds)] : []),
      ...(status === 'certified' && this.#total > 1 ? [`${this.#finished + 1}/${this.#total}`] : []),
      ...(status === 'skipped' || (verbosity === 'verbose' && status !== 'failed') ? [oneLine(reason)] : []),
    ];
    return `${paint(status.padEnd(9))} ${this.nameOf(book)}${notes.length > 0 ? style.dim(` (${notes.join(', ')})`) : ''}`;
  }

  #summary({ ok, seconds, interrupted, passedOver = [] }: BuildEvent & { type: 'done' }): string | undefined {
    const { style, verbosity } = this.options;
    if (ok && verbosity === 'quiet' && this.#deferred.size === 0) return undefined;
    const statuses = new Set([...ALWAYS_COUNTED, ...this.#counts.keys()]);
    const books = [...statuses].map((status) => `${this.#counts.get(status) ?? 0} ${status}`);
    if (this.#deferred.size > 0) books.push(`${this.#deferred.size} deferred`);
    const problems = [count(this.#problems.error, 'error'), count(this.#problems.warning, 'warning')];
    const others =
      passedOver.length === 1 ? '1 .lisp file is no book' : `${passedOver.length} .lisp files are no books`;
    const aside = passedOver.length > 0 ? ` (${others})` : '';
    const widens = this.#fixes.flatMap((fix) => fix.widens ?? []);
    const lines = [
      ...(verbosity === 'verbose' ? passedOver : []).map((file) =>
        style.dim(`no book   ${this.nameOf(file)}`),
      ),
      ...(this.#fixes.length > 0
        ? [
            `To make the advised edits${widens.length > 0 ? ', if you mean to' : ''}, run: ${fixCommand(widens, this.options.targets)}`,
          ]
        : []),
      ...(this.#failed.length > 0 ? [`Failed: ${this.#failed.join(', ')}`] : []),
      (ok ? style.green : style.red)(
        `${(this.#counts.size > 0 ? books : problems).join(', ')} in ${formatDuration(seconds)}`,
      ) + aside,
    ];
    if (this.#deferred.size > 0)
      lines.push('Deferred books are not certified. To finish them, run cert without --stop-early.');
    if (interrupted) lines.push('Interrupted. Finished books are kept; run cert again to go on.');
    return lines.join('\n');
  }
}
