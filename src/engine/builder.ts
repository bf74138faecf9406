import { setImmediate as nextTurn } from 'node:timers/promises';
import { skipReasons } from '../check/requirements.js';
import { StaticChecks } from '../check/static-checks.js';
import { Fatal, isError, isProblemError, messageOf } from '../diagnostics/diagnostic.js';
import type { BookEvent } from '../diagnostics/events.js';
import type { Executor } from '../executors/executor.js';
import type { Book, Image } from '../graph/book.js';
import { closureOf, includersAmong } from '../graph/queries.js';
import { Certificates } from '../obtain/certificates.js';
import { isUsable, Stopped, type Outcome, type Unusable, type Usable } from '../obtain/outcome.js';
import { PrebuiltBooks } from '../obtain/prebuilt.js';
import type { Services } from '../obtain/services.js';
import { isProvisional } from '../obtain/steps.js';
import { notifyPlugins } from '../plugin/hooks.js';
import { isSystemError } from '../system/files.js';
import { advance, type BookPhase, type PhaseResult } from './book-state.js';
import { usableDependencies, type BuildBooks } from './dependencies.js';
import { PhaseRunner, type BuildMode, type Coordinator } from './phases.js';
import { certifierFor } from './plugin-support.js';
import { Progress } from './progress.js';
import { ProofEdits } from './proof-edits.js';
import { BuildSlots, schedulerFor } from './slots.js';
import type { BuildView } from './warming/overlap.js';
import { Warming } from './warming/warming.js';
import type { Workspace } from './workspace.js';

const NO_FILES = new Set<never>();
const BOOKS_A_TURN = 200;

const isDeferred = ({ status }: Outcome): boolean => status === 'deferred';

/** Brings books up to date, each once and after its dependencies, and reports each outcome. */
export class Builder implements Coordinator {
  readonly slots: BuildSlots;
  readonly #progress: Progress;
  readonly #checks: StaticChecks;
  readonly #skipReason: (book: Book) => string | undefined;
  readonly #prebuilt: PrebuiltBooks;
  readonly #phases: PhaseRunner;
  readonly #services: Services;
  readonly #proofEdits: ProofEdits;
  readonly #warming: Warming;
  readonly #planned = new Set<Book>();
  readonly #outcomes = new Map<Book, Promise<Outcome>>();
  /** The outcomes of deferred books that were needed after all. */
  readonly #resumed = new Map<Book, Promise<Outcome>>();
  readonly #settled = new Map<Book, Outcome>();
  readonly #offers = new Map<Book, { promise: Promise<Outcome>; resolve: (outcome: Outcome) => void }>();
  #includers: Map<Book, Book[]> | undefined;
  #fatal: Error | undefined;

  constructor(
    readonly workspace: Workspace,
    private readonly mode: BuildMode = {},
    scheduler = schedulerFor(workspace),
  ) {
    this.#progress = new Progress(scheduler.jobs, (book) => workspace.states.of(book.path).seconds);
    this.slots = new BuildSlots(scheduler, (book) => this.#progress.rankOf(book), workspace.signal);
    const view: BuildView = {
      hasIdleSlot: () => scheduler.hasIdleSlot,
      running: () => this.#progress.running,
      unfinished: () => this.#progress.unfinished,
      rankOf: (book) => this.#progress.rankOf(book),
      outcomeOf: (book) => this.#settled.get(book),
      includersOf: (book) => this.#includersOf(book),
      settingsOf: (book) => this.#phases.keying.settingsOf(book),
    };
    this.#warming = new Warming(view, scheduler.budgetBytes, mode.warmProvers);
    const services = (this.#services = servicesFor(workspace, this.slots, () => this.#warming.provers()));
    this.#checks = new StaticChecks(workspace);
    this.#skipReason = skipReasons(workspace.prover!, workspace.names);
    this.#prebuilt = new PrebuiltBooks(services);
    this.#phases = new PhaseRunner(workspace, services, this, mode);
    this.#proofEdits = new ProofEdits(services, this.#phases.keying, (book) => this.#includersOf(book));
    workspace.generated.certifier = certifierFor(this.build, !mode.dryRun, workspace, services);
    workspace.generated.writes = !mode.dryRun;
    workspace.tools.inTurn = (work) => this.slots.runUrgently(work);
  }

  /** May be called again while a build runs, for books that turn out to be needed. It defers none of `books`. */
  readonly build: BuildBooks = (books) => {
    this.#plan(books);
    return Promise.all(books.map((book) => this.#finalOutcome(book)));
  };

  /** Like `build`, for books that nothing waits for. */
  buildTargets(books: readonly Book[]): Promise<Outcome[]> {
    this.#plan(books);
    return Promise.all(books.map((book) => this.#outcomes.get(book)!));
  }

  /** Brings an image up to date for its own sake, and the books that it includes. */
  async buildImage(image: Image): Promise<void> {
    const { edges, diagnostics } = image.source!;
    const { messages } = this.workspace;
    messages.report(...diagnostics);
    if (diagnostics.some(isError)) return;
    try {
      const outcomes = await this.build(edges.map(({ book }) => book));
      await this.#phases.images.proverOf(image, usableDependencies(edges, outcomes, this.workspace));
    } catch (error) {
      if (this.workspace.signal.aborted) return;
      if (isProblemError(error)) return messages.report(...error.diagnostics);
      if (!(error instanceof Stopped)) throw error;
      const message = `the image ${image.name} was not saved: ${error.outcome.reason}`;
      if (!this.mode.dryRun) messages.error({ code: 'image-failed', message, at: image.at });
    }
  }

  /** Waits for every book that was asked for. Throws what ended the build, if anything did. */
  async finish(): Promise<Map<Book, Outcome>> {
    const outcomes = new Map<Book, Outcome>();
    for (const [book, outcome] of this.#outcomes) outcomes.set(book, await outcome);
    const deferred = [...outcomes].filter(([, outcome]) => isDeferred(outcome));
    for (const [book, outcome] of deferred) if (!this.#resumed.has(book)) await this.#announce(book, outcome);
    if (!this.workspace.options.stopEarly) await this.build(deferred.map(([book]) => book));
    // Those that were resumed may have learned of more books.
    for (const [book, outcome] of deferred.length > 0 ? this.#outcomes : [])
      outcomes.set(book, await (this.#resumed.get(book) ?? outcome));
    await Promise.all([this.#checks.save(), this.#warming.close()]);
    if (this.#fatal) throw this.#fatal;
    return outcomes;
  }

  started(book: Book, reason: string): void {
    this.#progress.start(book);
    this.workspace.messages.emit({ type: 'start', book: book.path, reason });
    this.workspace.messages.emit(this.#progress.event());
    if (this.workspace.sharesIncludes && this.slots.jobs > 1) this.#warming.useIdleCores(this.#services);
  }

  offer(book: Book, provisional: Usable): void {
    this.#offerOf(book).resolve(provisional);
  }

  #plan(books: readonly Book[]): void {
    const order = this.#withoutNeedless(closureOf(books, this.#planned), books);
    if (order.length === 0) return;
    this.#progress.add(order);
    this.#includers = undefined;
    // No prover starts until all these books are checked, so that a typo costs no proofs.
    let verdicts = this.#check(order);
    const mayDefer =
      !this.mode.dryRun && (this.workspace.options.stopEarly ?? this.mode.defersFirst) === true;
    for (const [index, book] of order.entries()) {
      // A dry run waits for no prover, so all its books would be under way, and in memory, at once.
      if (this.mode.dryRun && index % BOOKS_A_TURN === BOOKS_A_TURN - 1) verdicts = verdicts.then(nextTurn);
      this.#outcomes.set(book, this.#run(book, verdicts, mayDefer));
    }
  }

  async #finalOutcome(book: Book): Promise<Outcome> {
    const first = await this.#outcomes.get(book)!;
    if (!isDeferred(first)) return first;
    if (!this.#resumed.has(book))
      this.#resumed.set(book, this.#run(book, Promise.resolve(new Map<Book, Unusable>()), false));
    return this.#resumed.get(book)!;
  }

  #includersOf(book: Book): readonly Book[] {
    return (this.#includers ??= includersAmong(this.#planned)).get(book) ?? [];
  }

  /** Leaves out the system books that only skipped books need. There may be hours of proofs in them. */
  #withoutNeedless(order: Book[], targets: readonly Book[]): Book[] {
    const { names } = this.workspace;
    if (!order.some(({ path }) => names.isInOverlay(path))) return order;
    const skipped = new Set(order.filter((book) => this.#skipReason(book) !== undefined));
    const wanted = new Set([...targets, ...order.filter(({ path }) => !names.isSystem(path))]);
    for (const book of wanted) for (const edge of skipped.has(book) ? [] : book.edges) wanted.add(edge.book);
    for (const book of order) if (!wanted.has(book)) this.#planned.delete(book);
    return order.filter((book) => wanted.has(book));
  }

  /** The outcomes of the books that need no prover to be ruled out. */
  async #check(order: readonly Book[]): Promise<Map<Book, Unusable>> {
    const verdicts = new Map<Book, Unusable>();
    for (const book of order) {
      const reason = this.#skipReason(book);
      if (reason !== undefined) verdicts.set(book, { status: 'skipped', reason });
    }
    for (const book of order.filter((candidate) => !candidate.prebuilt && !verdicts.has(candidate))) {
      const found = await this.#checks.diagnose(book);
      const error = found.find(isError);
      this.workspace.messages.report(...found);
      if (!error) continue;
      verdicts.set(book, { status: 'failed', reason: error.message });
      this.#haltAfterFailure();
    }
    return verdicts;
  }

  async #run(book: Book, verdicts: Promise<Map<Book, Unusable>>, mayDefer: boolean): Promise<Outcome> {
    let state: BookPhase = { phase: 'waiting' };
    while (state.phase !== 'done') {
      let result: PhaseResult;
      try {
        result = await (state.phase === 'waiting'
          ? this.#wait(book, verdicts, mayDefer)
          : this.#phases.perform(book, state, mayDefer));
      } catch (error) {
        result = { type: 'ended', outcome: this.#outcomeOfError(book, error) };
      }
      state = advance(state, result);
    }
    // A deferred book may yet be needed, so it is announced at the end.
    if (isDeferred(state.outcome)) return state.outcome;
    this.#settled.set(book, state.outcome);
    if (!book.prebuilt) await this.#announce(book, state.outcome);
    return state.outcome;
  }

  async #wait(book: Book, verdicts: Promise<Map<Book, Unusable>>, mayDefer: boolean): Promise<PhaseResult> {
    const outcome =
      (await verdicts).get(book) ?? (book.prebuilt ? await this.#judge(book) : this.#overdue(book));
    if (outcome) return { type: 'ended', outcome };
    const startsEarly = isProvisional(book, this.workspace.options);
    let outcomes = await Promise.all(
      book.edges.map(({ book: dependency }) => {
        const final = this.#outcomes.get(dependency)!;
        return startsEarly ? Promise.race([final, this.#offerOf(dependency).promise]) : final;
      }),
    );
    if (outcomes.some(isDeferred)) {
      // Another dependency may rule the book out, and then the deferred ones can go on waiting.
      const others = book.edges.filter((_, index) => !isDeferred(outcomes[index]!));
      usableDependencies(
        others,
        outcomes.filter((under) => !isDeferred(under)),
        this.workspace,
      );
      const deferred = mayDefer && (await this.#proofEdits.deferOver(book, outcomes));
      if (deferred) return { type: 'ended', outcome: deferred };
      outcomes = await this.build(book.edges.map((edge) => edge.book));
    }
    return { type: 'ready', dependencies: usableDependencies(book.edges, outcomes, this.workspace) };
  }

  async #judge(prebuilt: Book): Promise<Outcome> {
    const verdict = await this.#prebuilt.judge(prebuilt.path);
    if ('problem' in verdict) return { status: 'failed', reason: verdict.problem.message, ...verdict };
    return {
      status: 'fresh',
      reason: 'prebuilt',
      ...verdict,
      interfaceId: verdict.identity,
      writtenAt: 0,
      files: [],
      runtimeFiles: NO_FILES,
    };
  }

  /** In a dry run, a book has no verdict if a rule must first make one of its inputs. */
  #overdue(book: Book): Unusable | undefined {
    const { overdue } = this.workspace.generated;
    const needed = overdue.size > 0 ? [book.image?.file, ...book.inputs.map(({ path }) => path)] : [];
    const reason = needed.map((file) => overdue.get(file ?? '')).find(Boolean);
    return reason === undefined ? undefined : { status: 'outdated', reason };
  }

  #offerOf(book: Book): { promise: Promise<Outcome>; resolve: (outcome: Outcome) => void } {
    if (!this.#offers.has(book)) {
      let resolve!: (outcome: Outcome) => void;
      this.#offers.set(book, { promise: new Promise((settle) => (resolve = settle)), resolve });
    }
    return this.#offers.get(book)!;
  }

  #outcomeOfError(book: Book, error: unknown): Unusable {
    if (error instanceof Stopped) return error.outcome;
    if (this.workspace.signal.aborted) return { status: 'blocked', reason: 'the build was interrupted' };
    const at = { file: `${book.path}.lisp` };
    if (isProblemError(error) && !(error instanceof Fatal) && !book.prebuilt) {
      for (const problem of error.problems)
        this.workspace.messages.error({ ...problem, at: problem.at ?? at });
      return { status: 'failed', reason: error.message };
    }
    const help = 'Check for a full disk and for permissions, then run cert again. Finished books are kept.';
    this.#fatal ??= isSystemError(error)
      ? new Fatal({ code: 'io', message: messageOf(error), help, at })
      : (error as Error);
    this.slots.halt('the build cannot go on');
    return { status: 'blocked', reason: messageOf(error) };
  }

  #haltAfterFailure(): void {
    if (!this.workspace.options.keepGoing) this.slots.halt('another book failed (-k goes on)');
  }

  async #announce(book: Book, outcome: Outcome): Promise<void> {
    const [{ status, reason, seconds = 0 }, { messages, plugins, names, project, options }] = [
      outcome,
      this.workspace,
    ];
    const isLastWord = status !== 'deferred' || options.stopEarly;
    if (status === 'failed') this.#haltAfterFailure();
    if (isLastWord) this.#progress.finish(book);
    if (status === 'outdated' || this.#fatal || this.mode.dryRun) return;
    if (['certified', 'restored'].includes(status) && names.isInOverlay(book.path) && !project.pin) {
      const message = 'the installed system books lack some certificates, which are now kept in .cert/system';
      messages.note({ code: 'overlay', message, help: 'To start an ACL2 that sees them, run: cert acl2' });
    }
    const event: BookEvent = { type: 'book', book: book.path, status, seconds, reason };
    messages.emit(event);
    if (!isLastWord) return;
    if (isUsable(outcome) && status !== 'fresh')
      this.#proofEdits.note(book, outcome, !options.stopEarly && !this.mode.observer);
    messages.emit(this.#progress.event());
    messages.report(
      ...(await notifyPlugins(plugins, 'bookEnd', `${book.path}.lisp`, (plugin) => plugin.bookEnd?.(event))),
    );
  }
}

function servicesFor(
  workspace: Workspace,
  slots: BuildSlots,
  warmProvers: Services['warmProvers'],
): Services & { slots: BuildSlots } {
  const { project, signal, names, messages, files, graph, states, locks, tools, prover, overlay } = workspace;
  let executor: Promise<Executor> | undefined;
  return {
    ...{ project, signal, names, messages, files, graph, states, locks, tools, slots, overlay, warmProvers },
    certificates: new Certificates(prover!, files, names, project.memo, signal),
    origins: new Map(),
    cache: () => workspace.cache(),
    executor: () =>
      (executor ??= import('../executors/open.js').then(({ openExecutor }) => openExecutor(workspace))),
  };
}
