import { relative } from 'node:path';
import { MessageType, type Connection, type WorkDoneProgressServerReporter } from 'vscode-languageserver';
import type { BuildEvent } from '../diagnostics/events.js';
import { notify, tell } from './notify.js';

/** Shows one round: as a progress bar if the editor has them, and else as messages. */
export class RoundProgress {
  readonly #running = new Set<string>();
  readonly #previewed = new Set<string>();
  readonly #counts = new Map<string, number>();
  /** Reports wait for the editor to make the bar. */
  readonly #bar: Promise<WorkDoneProgressServerReporter | undefined>;
  #percentage = 0;

  constructor(
    private readonly connection: Connection,
    private readonly hasBars: boolean,
    private readonly root: string,
    cancel: () => void,
  ) {
    this.#bar = connection.window.createWorkDoneProgress().then(
      (bar) => {
        bar.begin('Certifying', 0, undefined, true);
        bar.token.onCancellationRequested(cancel);
        return bar;
      },
      () => undefined,
    );
  }

  take(event: BuildEvent): void {
    if (event.type === 'start') this.#running.add(event.book);
    if (event.type === 'book') {
      this.#running.delete(event.book);
      this.#counts.set(event.status, (this.#counts.get(event.status) ?? 0) + 1);
    }
    if (event.type === 'change') for (const known of [this.#counts, this.#previewed]) known.clear();
    if (event.type === 'progress')
      this.#percentage = Math.max(this.#percentage, (100 * event.finished) / Math.max(event.total, 1));
    if (event.type === 'preview' && event.ok) this.#previewed.add(event.book);
    const [percentage, names] = [this.#percentage, this.#names];
    if (!names || event.type === 'diagnostic') return;
    if (this.hasBars) notify(() => this.#bar.then((bar) => bar?.report(percentage, names)));
    else if (event.type === 'start' || event.type === 'preview')
      tell(this.connection, MessageType.Info, `Certifying ${names}`);
  }

  end(outcome: 'ok' | 'failed' | 'cancelled'): void {
    notify(() => this.#bar.then((bar) => bar?.done()));
    const counts = [...this.#counts]
      .map(([status, count]) => `${count} ${status === 'fresh' ? 'up to date' : status}`)
      .join(', ');
    const words = { ok: 'Build passed', failed: 'Build failed', cancelled: 'Build cancelled' };
    // An error would be a pop-up on every failed proof, which the diagnostics show already.
    tell(
      this.connection,
      MessageType.Info,
      counts && outcome !== 'cancelled' ? `${words[outcome]}: ${counts}` : words[outcome],
    );
  }

  get #names(): string {
    return [...this.#running]
      .map((book) => relative(this.root, book) + (this.#previewed.has(book) ? ' (preview passed)' : ''))
      .join(', ');
  }
}
