import { relative } from 'node:path';
import type { Book, Edge } from '../graph/book.js';
import { closureOf } from '../graph/queries.js';
import { attempt } from '../plugin/hooks.js';
import { isError, isProblemError, messageOf, toDiagnostic, type Diagnostic } from '../report/diagnostic.js';
import type { BookEvent } from '../report/events.js';
import { isSystemError } from '../system/files.js';
import { BookTask, type SettledDependency } from './book-task.js';
import { isUsable, Stopped, type Outcome, type Unusable, type Usable } from './outcome.js';
import { unmetRequirement } from './requirements.js';
import { Fatal, type Site } from './site.js';
import { StaticChecks } from './static-checks.js';
import { isProvisional } from './steps.js';
import type { Workspace } from './workspace.js';

const NO_FILES = new Set<never>();

/** Brings books up to date, each once and after its dependencies, and reports each outcome. */
export class Builder {
  readonly workspace: Workspace;
  readonly #checks: StaticChecks;
  readonly #planned = new Set<Book>();
  readonly #outcomes = new Map<Book, Promise<Outcome>>();
  /** Why a book is not for this prover. */
  readonly #skipped = new Map<Book, { cause: Book; why: string }>();
  readonly #offers = new Map<Book, { promise: Promise<Outcome>; resolve: (outcome: Outcome) => void }>();
  #fatal: Error | undefined;

  constructor(readonly site: Site) {
    this.workspace = site.workspace;
    this.#checks = new StaticChecks(site.workspace);
  }

  /** May be called again while a build runs, for books that turn out to be needed. */
  build(books: readonly Book[]): Promise<Outcome[]> {
    const order = closureOf(books, this.#planned);
    this.site.progress.add(order);
    // No prover starts until all these books are checked, so that a typo costs no proofs.
    const verdicts = this.#check(order);
    for (const book of order) this.#outcomes.set(book, this.#settle(book, verdicts));
    return Promise.all(books.map((book) => this.#outcomes.get(book)!));
  }

  /** Waits for every book that was asked for, and throws what ended the build, if anything did. */
  async finish(): Promise<Map<Book, Outcome>> {
    const outcomes = new Map<Book, Outcome>();
    for (const [book, outcome] of this.#outcomes) outcomes.set(book, await outcome);
    await Promise.all([this.#checks.save(), this.site.close()]);
    if (this.#fatal) throw this.#fatal;
    return outcomes;
  }

  async #check(order: readonly Book[]): Promise<Map<Book, Unusable>> {
    const verdicts = new Map<Book, Unusable>();
    for (const book of order) {
      const why = unmetRequirement(book, this.site.prover);
      const skip = why
        ? { cause: book, why }
        : book.edges.map((edge) => this.#skipped.get(edge.book)).find(Boolean);
      if (!skip) continue;
      this.#skipped.set(book, skip);
      verdicts.set(book, {
        status: 'skipped',
        reason: skip.cause === book ? skip.why : `includes ${this.#nameOf(skip.cause)}, which ${skip.why}`,
      });
    }
    for (const book of order.filter((candidate) => !candidate.prebuilt && !verdicts.has(candidate))) {
      const found = await this.#checks.diagnose(book);
      const error = found.find(isError);
      found.forEach((diagnostic) => this.workspace.report(diagnostic));
      if (error) verdicts.set(book, this.#fail(error.message));
    }
    return verdicts;
  }

  async #settle(book: Book, verdicts: Promise<Map<Book, Unusable>>): Promise<Outcome> {
    let outcome: Outcome;
    try {
      outcome =
        (await verdicts).get(book) ?? (await (book.prebuilt ? this.#judgePrebuilt(book) : this.#run(book)));
    } catch (error) {
      outcome = this.#outcomeOfError(book, error);
    }
    if (book.prebuilt) return outcome;
    if (outcome.status === 'failed') this.#fail(outcome.reason);
    this.site.progress.finish(book);
    if (outcome.status !== 'outdated' && !this.#fatal && !this.site.dryRun) {
      await this.#announce({
        type: 'book',
        book: book.path,
        status: outcome.status,
        seconds: outcome.seconds ?? 0,
        reason: outcome.reason,
      });
    }
    return outcome;
  }

  async #judgePrebuilt(book: Book): Promise<Outcome> {
    const verdict = await this.site.prebuilt.judge(book.path);
    if ('problem' in verdict)
      return { status: 'failed', reason: verdict.problem.message, problem: verdict.problem };
    return {
      status: 'fresh',
      reason: 'prebuilt',
      ...verdict,
      writtenAt: 0,
      files: [],
      runtimeFiles: NO_FILES,
    };
  }

  async #run(book: Book): Promise<Outcome> {
    const { edges } = book;
    const { overdue } = this.workspace.generated;
    const needed = overdue.size > 0 ? [book.image?.file, ...book.inputs.map(({ path }) => path)] : [];
    const reason = needed.map((file) => overdue.get(file ?? '')).find(Boolean);
    if (reason !== undefined) return { status: 'outdated', reason };
    const early = isProvisional(book, this.workspace.options);
    const outcomeOf = ({ book: dependency }: Edge): Promise<Outcome> => {
      const final = this.#outcomes.get(dependency)!;
      return early ? Promise.race([final, this.#offerOf(dependency).promise]) : final;
    };
    const outcomes = await Promise.all(edges.map(outcomeOf));
    return new BookTask(book, this).run(this.usable(edges.slice(0, outcomes.length), outcomes));
  }

  offer(book: Book, provisional: Usable): void {
    this.#offerOf(book).resolve(provisional);
  }

  #offerOf(book: Book): { promise: Promise<Outcome>; resolve: (outcome: Outcome) => void } {
    if (!this.#offers.has(book)) {
      let resolve!: (outcome: Outcome) => void;
      this.#offers.set(book, { promise: new Promise((settle) => (resolve = settle)), resolve });
    }
    return this.#offers.get(book)!;
  }

  /** Pairs edges with their outcomes, and throws if one rules the includer out. */
  usable(edges: readonly Edge[], outcomes: readonly Outcome[]): SettledDependency[] {
    if (outcomes.some(({ status }) => status === 'outdated'))
      throw new Stopped({ status: 'outdated', reason: 'a book under it changed' });
    return outcomes.flatMap((outcome, index) => {
      const edge = edges[index]!;
      if (isUsable(outcome)) return [{ ...outcome, edge }];
      // ACL2 will say so if it does run an include that we were not sure of.
      if (outcome.problem && !edge.certain) return [];
      if (outcome.problem) {
        const { file, line, column } = edge.at;
        this.workspace.report(toDiagnostic({ ...outcome.problem, at: { file, line, column } }));
        throw new Stopped({ status: 'failed', reason: outcome.reason });
      }
      const reason =
        outcome.status === 'blocked'
          ? outcome.reason
          : `${this.#nameOf(edge.book)} ${outcome.status === 'failed' ? 'failed' : 'was skipped'}`;
      throw new Stopped({ status: outcome.status === 'skipped' ? 'skipped' : 'blocked', reason });
    });
  }

  #outcomeOfError(book: Book, error: unknown): Unusable {
    if (error instanceof Stopped) return error.outcome;
    if (this.workspace.signal.aborted) return { status: 'blocked', reason: 'the build was interrupted' };
    const at = { file: `${book.path}.lisp` };
    if (isProblemError(error) && !(error instanceof Fatal) && !book.prebuilt) {
      for (const problem of error.problems)
        this.workspace.report(toDiagnostic({ ...problem, at: problem.at ?? at }));
      return { status: 'failed', reason: error.message };
    }
    const help = 'Check for a full disk and for permissions, then run cert again. Finished books are kept.';
    this.#fatal ??= isSystemError(error)
      ? new Fatal({ code: 'io', message: messageOf(error), help, at })
      : (error as Error);
    this.site.halt('the build cannot go on');
    return { status: 'blocked', reason: messageOf(error) };
  }

  #fail(reason: string): Unusable {
    if (!this.workspace.options.keepGoing) this.site.halt('another book failed (-k goes on)');
    return { status: 'failed', reason };
  }

  async #announce(event: BookEvent): Promise<void> {
    this.workspace.emit(event);
    this.workspace.emit(this.site.progress.event());
    const found: Diagnostic[] = [];
    for (const loaded of this.workspace.plugins)
      await attempt(loaded, 'bookEnd', `${event.book}.lisp`, found, () => loaded.plugin.bookEnd?.(event));
    found.forEach((diagnostic) => this.workspace.report(diagnostic));
  }

  #nameOf(book: Book): string {
    return relative(this.workspace.cwd, book.path);
  }
}
