import { relative } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { count, formatDuration } from '../system/units.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { BookStatus, BuildEvent, PreviewEvent } from '../diagnostics/events.js';
import { formatDiagnostic, formatPreview } from './format.js';
import { oneLine, printable, type Style } from './style.js';

const MAX_RUNNING_SHOWN = 5;

/** What watch mode's screen shows: the state of the current round, cut to fit. */
export class WatchScreen {
  readonly #statuses = new Map<string, BookStatus>();
  readonly #running = new Map<string, number>();
  readonly #previews = new Map<string, PreviewEvent>();
  #diagnostics: Diagnostic[] = [];
  #changed: readonly string[] = [];
  #progress = { finished: 0, total: 0 };
  #done: { ok: boolean; seconds: number } | undefined;

  constructor(
    private readonly cwd: string,
    private readonly style: Style,
  ) {}

  /** The log of the first book that failed in this round. */
  get failingLog(): string | undefined {
    return this.#diagnostics.find(({ log }) => log !== undefined)?.log;
  }

  get busy(): boolean {
    return this.#done === undefined;
  }

  take(event: BuildEvent): void {
    if (event.type === 'change') {
      if (this.#done) this.#statuses.clear();
      for (const [book, status] of this.#statuses)
        if (status === 'failed' || status === 'blocked') this.#statuses.delete(book);
      [this.#changed, this.#diagnostics, this.#done] = [event.files, [], undefined];
      this.#previews.clear();
    } else if (event.type === 'start') this.#running.set(event.book, performance.now());
    else if (event.type === 'preview') this.#previews.set(event.book, event);
    else if (event.type === 'diagnostic') this.#diagnostics.push(event);
    else if (event.type === 'progress') this.#progress = event;
    else if (event.type === 'done') {
      this.#done = event;
      this.#running.clear();
    } else {
      this.#statuses.set(event.book, event.status);
      this.#running.delete(event.book);
      this.#previews.delete(event.book);
    }
  }

  lines(rows: number, columns: number): string[] {
    const { style, cwd } = this;
    const running = [...this.#running]
      .slice(0, MAX_RUNNING_SHOWN)
      .map(
        ([book, start]) =>
          `  ${this.#name(book)} ${style.dim(formatDuration((performance.now() - start) / 1000))}`,
      );
    const changed =
      this.#changed.length > 0
        ? [
            style.dim(
              `changed: ${this.#changed
                .slice(0, 20)
                .map((file) => this.#name(file))
                .join(', ')}`,
            ),
          ]
        : [];
    const previews = [...this.#previews.values()].map((preview) => formatPreview(preview, cwd, style));
    const errorsFirst = this.#diagnostics.toSorted(
      (a, b) => Number(b.severity === 'error') - Number(a.severity === 'error'),
    );
    const problems = errorsFirst.slice(0, rows).map((diagnostic) => formatDiagnostic(diagnostic, cwd, style));
    const body = [...previews, ...problems].flatMap((text) => ['', ...text.split('\n')]);
    const keys = style.dim(`r rerun   ${this.failingLog ? 'l show the log   ' : ''}q quit`);
    return fit([this.#headline(), ...changed, ...running, ...body], keys, rows, columns);
  }

  /** The end of a log, in place of the usual screen. */
  logLines(log: string, rows: number, columns: number): string[] {
    const tail = printable(log)
      .trimEnd()
      .split('\n')
      .slice(-Math.max(rows - 3, 1));
    return fit(
      [this.style.bold(this.#name(this.failingLog!)), ...tail],
      this.style.dim('l back   q quit'),
      rows,
      columns,
    );
  }

  #headline(): string {
    const { style } = this;
    const tally = new Map<BookStatus, number>();
    for (const status of this.#statuses.values()) tally.set(status, (tally.get(status) ?? 0) + 1);
    const counts = [...tally].map(([status, amount]) => `${amount} ${status}`).join(', ') || count(0, 'book');
    if (!this.#done)
      return `${style.yellow(style.bold('BUILDING'))} ${this.#progress.finished}/${this.#progress.total} books`;
    const verdict = this.#done.ok ? style.green(style.bold('OK')) : style.red(style.bold('FAILED'));
    return `${verdict} ${counts} in ${formatDuration(this.#done.seconds)}`;
  }

  #name(path: string): string {
    return oneLine(relative(this.cwd, path));
  }
}

function fit(body: readonly string[], footer: string, rows: number, columns: number): string[] {
  const room = Math.max(rows - 2, 1);
  const shown =
    body.length > room ? [...body.slice(0, room - 1), `... ${body.length - room + 1} more lines`] : body;
  return [...shown, '', footer].map((line) => {
    const plain = stripVTControlCharacters(line).replaceAll('\t', '        ');
    return plain.length > columns ? plain.slice(0, columns) : line;
  });
}
