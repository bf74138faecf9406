import { join, resolve } from 'node:path';
import { CONFIG_FILE, findRoot } from '../config/load.js';
import type { BuildOptions } from '../config/options.js';
import { isProblemError, messageOf, toDiagnostic } from '../diagnostics/diagnostic.js';
import type { BuildEvent } from '../diagnostics/events.js';
import { buildOnce, endBuild } from '../engine/build.js';
import { Builder } from '../engine/builder.js';
import type { Scheduler } from '../engine/scheduler.js';
import { schedulerFor } from '../engine/slots.js';
import { Workspace } from '../engine/workspace.js';
import { WarmProvers } from '../obtain/sharing/warm-provers.js';
import { HistoryRecorder } from '../state/last-build.js';
import { isSystemError, realPath, signatureOf, statOf } from '../system/files.js';
import { FileEvents } from './file-events.js';
import { Jobs } from './jobs.js';
import { Previews } from './previews.js';
import { WatchedFiles } from './watched-files.js';

export interface WatchOptions extends BuildOptions {
  /** How many books keep a warm session for previews. Default: 2; 0 turns previews off. */
  readonly previewSessions?: number;
  /** A session that grows past this is dropped. Default: 4 GB. */
  readonly previewMemoryBytes?: number;
}

export interface Watching {
  /** Resolves once watching has ended. Rejects if the first round could not begin, as without ACL2. */
  readonly closed: Promise<void>;
  /** Starts a round in which failed books are tried again, though nothing changed. */
  rerun(): void;
  close(): Promise<void>;
}

/** Builds, then builds again whenever an input changes. Every round ends with a `done` event. */
export function watch(options: WatchOptions = {}): Watching {
  return new Watcher(options, true);
}

export interface Rounds extends Watching {
  /** Starts a round for these targets, or redirects the current one. `saved` lists the files that changed. */
  request(targets: readonly string[], saved: readonly string[]): void;
  /** Has the next round try failed books again. */
  forgetFailures(): void;
}

/** Like `watch`, but it follows no file: a round starts only on request. */
export function roundsOnRequest(options: WatchOptions): Rounds {
  return new Watcher(options, false);
}

/**
 * A round is a run of passes. Each change supersedes the current pass with a new one, which plans from
 * the files as they are then. A superseded pass starts nothing more, but those of its jobs that are still
 * good run on, and the new pass waits for them.
 *
 *     idle --change--> pass --finished, and nothing changed--> done, idle
 *                      |  ^
 *                      +--+ change, or a result was outdated
 */
class Watcher implements Rounds {
  readonly closed: Promise<void>;
  readonly #stop = new AbortController();
  readonly #previews: Previews;
  readonly #jobs: Jobs;
  readonly #events: FileEvents;
  readonly #passes = new Set<Promise<void>>();
  #round: { startedAt: number; reported: Map<string, string>; history: HistoryRecorder } | undefined;
  #current: { builder?: Builder } | undefined;
  #scheduler: Scheduler | undefined;
  #warmProvers: WarmProvers | undefined;
  #watchedFiles: WatchedFiles | undefined;
  #crash: { error: unknown } | undefined;

  constructor(
    private options: WatchOptions,
    private readonly followsFiles: boolean,
  ) {
    const limits = {
      sessions: options.previewSessions ?? 2,
      bytes: options.previewMemoryBytes ?? 4 * 1024 ** 3,
    };
    this.#previews = new Previews(limits, (event) => this.#emit(event));
    this.#jobs = new Jobs(this.#previews);
    this.#events = new FileEvents(
      (files) => this.#changed(files),
      (error) =>
        this.#emit({
          type: 'diagnostic',
          severity: 'warning',
          code: 'watch',
          message: `some files cannot be watched: ${messageOf(error)}`,
          help: 'On Linux, raise fs.inotify.max_user_watches.',
        }),
    );
    this.closed = new Promise((settle) => this.#stop.signal.addEventListener('abort', settle)).then(() =>
      this.#shutDown(),
    );
    options.signal?.addEventListener('abort', () => this.#stop.abort());
    if (options.signal?.aborted) this.#stop.abort();
    if (followsFiles) this.#startPass();
  }

  request(targets: readonly string[], saved: readonly string[]): void {
    this.options = { ...this.options, targets };
    this.#changed(saved);
  }

  forgetFailures(): void {
    this.#jobs.forgetFailures();
  }

  rerun(): void {
    this.forgetFailures();
    this.#changed([]);
  }

  close(): Promise<void> {
    this.#stop.abort();
    // At once, as the process may be about to exit.
    this.#previews.close();
    return this.closed;
  }

  async #shutDown(): Promise<void> {
    this.#previews.close();
    await Promise.all([this.#events.close(), ...this.#passes]);
    await this.#warmProvers?.close();
    if (this.#crash) throw this.#crash.error;
    if (this.#round)
      this.#emit({
        type: 'done',
        ok: false,
        interrupted: true,
        seconds: (performance.now() - this.#round.startedAt) / 1000,
      });
  }

  #changed(files: readonly string[]): void {
    this.#emit({ type: 'change', files });
    for (const file of files.filter((name) => name.endsWith('.lisp'))) {
      this.#jobs.edited.add(file.slice(0, -5));
      this.#previews.interrupt(file.slice(0, -5));
    }
    this.#jobs.cancelOutdated();
    this.#startPass();
  }

  #startPass(): void {
    if (this.#stop.signal.aborted) return;
    this.#round ??= { startedAt: performance.now(), reported: new Map(), history: new HistoryRecorder() };
    this.#current?.builder?.slots.halt('a file changed');
    const pass = (this.#current = {});
    const running = this.#runPass(pass)
      .catch((error: unknown) => {
        if (!this.#stop.signal.aborted) this.#crash = { error };
        this.#stop.abort();
      })
      .finally(() => this.#passes.delete(running));
    this.#passes.add(running);
  }

  async #runPass(pass: { builder?: Builder }): Promise<void> {
    const isCurrent = (): boolean => this.#current === pass;
    const onEvent = (event: BuildEvent): void => {
      // Of a superseded pass, only work that was really done is reported.
      const lasting = event.type === 'book' && (event.status === 'certified' || event.status === 'restored');
      if (isCurrent() || lasting) this.#emit(event);
    };
    const cwd = realPath(resolve(this.options.cwd ?? '.'));
    const root = findRoot(cwd) ?? cwd;
    const watchedFiles = new WatchedFiles(root, signatureOf(statOf(join(root, CONFIG_FILE))));
    const first = this.followsFiles && this.#watchedFiles === undefined;
    let workspace: Workspace | undefined;
    let ok = false;
    let following: Promise<void> | undefined;
    try {
      workspace = await Workspace.open(
        { ...this.options, keepGoing: true, signal: this.#stop.signal, onEvent },
        { prover: true, install: true },
      );
      if (!isCurrent()) return;
      workspace.listsDirectories = true;
      const scheduler = this.#schedulerFor(workspace);
      (this.#warmProvers ??= new WarmProvers(scheduler.budgetBytes)).forgetFailures();
      const builder = (pass.builder = new Builder(
        workspace,
        { observer: this.#jobs, defersFirst: this.followsFiles, warmProvers: this.#warmProvers },
        scheduler,
      ));
      const { searched, named } = await workspace.targets();
      if (first && named.size <= 2)
        for (const book of named) this.#jobs.toWarm.add(workspace.graph.paths.canonical(book));
      const follow = (): void => {
        if (isCurrent() && this.followsFiles)
          following = this.#events.follow(
            (this.#watchedFiles = watchedFiles.add(builder.workspace, searched)),
          );
      };
      const outcomes = await buildOnce(builder, true, (books) => {
        if (isCurrent()) this.#jobs.cancelExcept(books);
        follow();
      });
      builder.slots.halt('the pass is over');
      // Includes that only ACL2 could see are known only now.
      follow();
      if (isCurrent() && [...outcomes.values()].some(({ status }) => status === 'outdated'))
        return this.#startPass();
      ok = isCurrent() && (await endBuild(workspace, outcomes));
      if (isCurrent()) this.#round?.history.save(workspace.stateDirectory, workspace.names);
    } catch (error) {
      // A fault in the config can be mended while we watch. A missing prover or a wrong target cannot.
      const mendable =
        !first || (isProblemError(error) && error.diagnostics.some(({ file }) => file !== undefined));
      if (this.#stop.signal.aborted || !mendable || !(isProblemError(error) || isSystemError(error)))
        throw error;
      if (!isCurrent()) return;
      const found = isProblemError(error)
        ? error.diagnostics
        : [toDiagnostic({ code: 'io', message: error.message })];
      for (const diagnostic of found) onEvent({ type: 'diagnostic', ...diagnostic });
      if (this.followsFiles)
        following = this.#events.follow((this.#watchedFiles = (this.#watchedFiles ?? watchedFiles).widen()));
    } finally {
      await workspace?.close();
    }
    await following;
    if (isCurrent() && !this.#stop.signal.aborted && !this.#events.recheck()) this.#endRound(ok);
  }

  #endRound(ok: boolean): void {
    const seconds = (performance.now() - this.#round!.startedAt) / 1000;
    [this.#round, this.#current] = [undefined, undefined];
    this.#jobs.endRound();
    this.#warmProvers?.rest();
    this.#emit({ type: 'done', ok, seconds });
  }

  /** Passes share one, so that their jobs together keep to the limits. */
  #schedulerFor(workspace: Workspace): Scheduler {
    const wanted = schedulerFor(workspace);
    const same = this.#scheduler?.jobs === wanted.jobs && this.#scheduler.budgetBytes === wanted.budgetBytes;
    return (this.#scheduler = same ? this.#scheduler! : wanted);
  }

  #emit(event: BuildEvent): void {
    if (event.type === 'book') {
      this.#previews.overtake(event.book);
      // A later pass finds the work of an earlier one fresh. That is not reported again.
      const earlier = this.#round?.reported.get(event.book);
      if (event.status === 'fresh' && ['fresh', 'certified', 'restored'].includes(earlier ?? '')) return;
      this.#round?.reported.set(event.book, event.status);
    }
    this.#round?.history.take(event);
    this.options.onEvent?.(event);
  }
}
