import { messageOf, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { BookEvent, BuildEvent } from '../diagnostics/events.js';
import { statOf } from '../system/files.js';
import type { Rounds, WatchOptions } from '../watch/watch.js';
import type { RoundProgress } from './progress.js';
import { Verdicts } from './verdicts.js';

export interface BuildListener {
  progress(cancel: () => void): RoundProgress;
  verdictsChanged(): void;
  /** For a diagnostic that has no file. */
  tell(diagnostic: Diagnostic): void;
  /** Why an open book was not tried, as a diagnostic. */
  explain(event: BookEvent, failed: ReadonlySet<string>): Diagnostic | undefined;
  roundEnded(): void;
}

/** One project's builds. Their targets are the open files that the user has saved or asked for. */
export class Builds {
  readonly verdicts = new Verdicts();
  readonly #targets = new Set<string>();
  readonly #failed = new Set<string>();
  readonly #told = new Set<string>();
  #rounds: Rounds | undefined;
  #progress: RoundProgress | undefined;
  #closing: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly options: WatchOptions,
    private readonly listener: BuildListener,
  ) {}

  get isRunning(): boolean {
    return this.#progress !== undefined;
  }

  /** Builds all targets, with `target` added. With `retry`, books that failed are proved again though unchanged. */
  async start(saved: string, target: string | undefined, retry: boolean): Promise<void> {
    if (target !== undefined) this.#targets.add(target);
    const targets = [...this.#targets].filter(statOf);
    if (targets.length === 0) return;
    const { roundsOnRequest } = await import('../watch/watch.js');
    await this.#closing;
    if (this.options.signal?.aborted) return;
    if (!this.#rounds) {
      const rounds: Rounds = roundsOnRequest({
        ...this.options,
        onEvent: (event) => this.#rounds === rounds && this.#take(event),
      });
      rounds.closed.catch((error: unknown) => {
        this.listener.tell({
          severity: 'error',
          code: 'internal',
          message: messageOf(error),
          help: 'This is a bug in cert. Please report it.',
        });
        if (this.#rounds === rounds) void this.stop();
      });
      this.#rounds = rounds;
    }
    this.#progress ??= this.listener.progress(() => void this.stop());
    if (retry) this.#rounds.forgetFailures();
    this.#rounds.request(targets, [saved]);
  }

  /** The file is no longer open. */
  release(file: string): void {
    this.#targets.delete(file);
    this.#dropIdleSessions();
  }

  /** Ends every prover, warm ones included. The next `start` begins anew. */
  async stop(): Promise<void> {
    const rounds = this.#rounds;
    this.#progress?.end('cancelled');
    this.#rounds = this.#progress = undefined;
    this.#closing = Promise.allSettled([this.#closing, rounds?.close()]);
    await this.#closing;
  }

  #take(event: BuildEvent): void {
    this.verdicts.take(event);
    this.#progress?.take(event);
    if (event.type === 'change') this.#failed.clear();
    if (event.type === 'diagnostic' && event.file === undefined) this.#tell(event);
    if (event.type === 'book' && event.status === 'failed') this.#failed.add(event.book);
    if (event.type === 'book' && (event.status === 'blocked' || event.status === 'skipped')) {
      const why = this.listener.explain(event, this.#failed);
      if (why) this.verdicts.take({ type: 'diagnostic', ...why });
    }
    if (event.type !== 'progress' && event.type !== 'start') this.listener.verdictsChanged();
    if (event.type !== 'done') return;
    this.#progress?.end(event.interrupted ? 'cancelled' : event.ok ? 'ok' : 'failed');
    this.#progress = undefined;
    this.listener.roundEnded();
    this.#dropIdleSessions();
  }

  /** A warning would come with every save, so it is told once. */
  #tell(diagnostic: Diagnostic): void {
    if (diagnostic.severity === 'error' || !this.#told.has(diagnostic.message))
      this.listener.tell(diagnostic);
    this.#told.add(diagnostic.message);
  }

  #dropIdleSessions(): void {
    if (this.#targets.size === 0 && !this.isRunning) void this.stop();
  }
}
