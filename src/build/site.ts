import { constants } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { findLauncher } from '../acl2/find.js';
import type { Port } from '../acl2/portcullis.js';
import { identifyProver, type Prover } from '../acl2/prover.js';
import { tuningEnvironment } from '../acl2/tuning.js';
import type { Executor } from '../executors/executor.js';
import type { Book } from '../graph/book.js';
import { isProblemError, ProblemError } from '../report/diagnostic.js';
import { canAccess, isExecutable } from '../system/files.js';
import { acquireLock } from '../system/lock.js';
import type { Environment } from '../system/process.js';
import { parseSize } from '../system/units.js';
import type { Adoption } from './adopt.js';
import type { BookTask } from './book-task.js';
import type { BuildObserver } from './observer.js';
import { Stopped } from './outcome.js';
import { removeAbandonedFiles } from './outputs.js';
import { Prebuilt } from './prebuilt.js';
import { Progress } from './progress.js';
import { Scheduler, type Demand } from './scheduler.js';
import type { SharedIncludes } from './shared-includes.js';
import type { Workspace } from './workspace.js';

const MEMORY_SHARE = 0.8;

export function schedulerFor({ options, config }: Pick<Workspace, 'options' | 'config'>): Scheduler {
  const machine = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  const budget = options.memoryBytes ?? (config.memory ? parseSize(config.memory)! : machine * MEMORY_SHARE);
  return new Scheduler(options.jobs ?? config.jobs ?? availableParallelism(), budget);
}

/** What the books of one build share: provers, places to run them, and locks. */
export class Site {
  readonly prover: Prover;
  readonly scheduler: Scheduler;
  readonly observer: BuildObserver | undefined;
  /** Find out what would be done, and do none of it. */
  readonly dryRun: boolean;
  readonly prebuilt: Prebuilt;
  readonly progress: Progress;
  /** Aborted once no more provers are to start. */
  readonly halted: AbortSignal;
  readonly #halt = new AbortController();
  readonly #images = new Map<string, Promise<Prover>>();
  readonly #origins = new Map<string, Book>();
  readonly #writable = new Set<string>();
  #adoption: Promise<Adoption> | undefined;
  #shared: Promise<SharedIncludes> | undefined;
  #executor: Promise<Executor> | undefined;

  constructor(
    readonly workspace: Workspace,
    mode: { scheduler?: Scheduler; observer?: BuildObserver; dryRun?: boolean } = {},
  ) {
    const scheduler = (this.scheduler = mode.scheduler ?? schedulerFor(workspace));
    this.observer = mode.observer;
    this.dryRun = mode.dryRun ?? false;
    this.prover = workspace.prover!;
    this.halted = this.#halt.signal;
    if (workspace.signal.aborted) this.halt('the build was interrupted');
    workspace.signal.addEventListener('abort', () => this.halt('the build was interrupted'), {
      signal: this.halted,
    });
    this.prebuilt = new Prebuilt(workspace, this.prover, workspace.signal);
    this.progress = new Progress(
      scheduler.jobs,
      (book) => workspace.state.get(workspace.portableName(book.path))?.seconds,
    );
  }

  halt(why: string): void {
    this.#halt.abort(why);
  }

  executor(): Promise<Executor> {
    return (this.#executor ??= import('../executors/open.js').then(({ openExecutor }) =>
      openExecutor(this.workspace),
    ));
  }

  async sharedImageFor(task: BookTask): Promise<string | undefined> {
    if (!this.workspace.sharesIncludes || this.observer || !(await this.executor()).local) return undefined;
    this.#shared ??= import('./shared-includes.js').then(({ SharedIncludes }) => new SharedIncludes());
    return (await this.#shared).imageFor(task);
  }

  async close(): Promise<void> {
    (await this.#shared)?.close();
  }

  adoption(): Promise<Adoption> {
    return (this.#adoption ??= import('./adopt.js').then(
      ({ Adoption }) => new Adoption(this.prover, () => this.#unrecorded(), this.workspace.signal),
    ));
  }

  /**
   * ACL2 knows a book by the path under which it was certified, and skips the include of a path that it has
   * seen. So a moved certificate will not do if another book of this build has, or goes by, that path.
   */
  claimOrigin(book: Book, origin = book.path): boolean {
    if (origin === book.path) return true;
    if (!this.#origins.has(origin)) this.#origins.set(origin, book);
    return this.#origins.get(origin) === book && !this.workspace.graph.has(origin);
  }

  /** The default prover, or the one that the book's `.image` file names. */
  async proverFor({ image }: Book): Promise<Prover> {
    if (!image) return this.prover;
    const { cwd, env, memo, signal } = this.workspace;
    try {
      const choice = {
        value: isExecutable(image.file) ? image.file : image.name,
        origin: relative(cwd, image.at.file),
        base: dirname(image.at.file),
      };
      const launcher = findLauncher(choice, env);
      if (!this.#images.has(launcher.path))
        this.#images.set(launcher.path, identifyProver(launcher, env, memo, signal));
      return await this.#images.get(launcher.path)!;
    } catch (error) {
      if (!isProblemError(error)) throw error;
      const help = 'Name the directory that holds it with --bin DIR, or build it with a rule in the config.';
      throw new ProblemError({ ...error.problems[0]!, code: 'no-image', help, at: image.at });
    }
  }

  /** Memory settings for a prover, as environment variables. `undefined` if tuning is off. */
  tuningFor(
    prover: Prover,
    shareBytes = this.scheduler.budgetBytes / this.scheduler.jobs,
  ): Environment | undefined {
    return this.workspace.options.tuning === false ? undefined : tuningEnvironment(prover, shareBytes);
  }

  /** Where the portcullises of these books can be read, leaving out those that would add nothing. */
  async portsOf(books: readonly Book[]): Promise<Port[]> {
    const ports = await Promise.all([...new Set(books)].map((book) => this.prebuilt.portOf(book.path)));
    const seen = new Set<string>();
    return ports.filter((port): port is Port => {
      const id =
        port &&
        `${dirname(port.book)} ${port.range ? port.book : this.workspace.files.facts(`${port.book}.port`).digest}`;
      return id !== undefined && !seen.has(id) && !!seen.add(id);
    });
  }

  /** Waits for a place. Throws `Stopped` if the build halts first. */
  async acquire(demand: Demand): Promise<() => void> {
    const release = await this.scheduler.acquire(demand, this.halted);
    if (!release) throw this.#notStarted();
    return release;
  }

  /** Runs work that books are waiting on, or that explains a failure: first, and even after a failure. */
  async inSlot<T>(work: () => Promise<T>): Promise<T> {
    const { signal } = this.workspace;
    const release = await this.scheduler.acquire({ priority: Infinity, bytes: 0, locks: [] }, signal);
    try {
      signal.throwIfAborted();
      return await work();
    } finally {
      release?.();
    }
  }

  /** Takes a lock shared with other runs in this tree. */
  async lock(name: string): Promise<() => void> {
    const release = await acquireLock(
      join(this.workspace.project.stateDirectory, 'locks'),
      name,
      this.workspace.signal,
    );
    if (!release) throw this.#notStarted();
    return release;
  }

  tryLock(name: string): Promise<(() => void) | undefined> {
    return acquireLock(join(this.workspace.project.stateDirectory, 'locks'), name, AbortSignal.abort());
  }

  /** Throws a `Fatal` unless the book's outputs and the build state can be written. */
  prepareToWrite(book: Book): void {
    for (const directory of [dirname(book.path), this.workspace.project.stateDirectory]) {
      if (this.#writable.has(directory)) continue;
      if (!canAccess(directory, constants.W_OK)) {
        throw new Fatal({
          code: 'read-only',
          message: `cannot write in ${directory}`,
          help: 'ACL2 keeps certificates beside their books. Make the directory writable, or build in a copy.',
          at: { file: `${book.path}.lisp` },
        });
      }
      this.#writable.add(directory);
      removeAbandonedFiles(directory);
    }
  }

  throwIfHalted(): void {
    if (this.halted.aborted) throw this.#notStarted();
  }

  #notStarted(): Stopped {
    return new Stopped({ status: 'blocked', reason: `not started, as ${String(this.halted.reason)}` });
  }

  #unrecorded(): Book[] {
    const { graph, files, state } = this.workspace;
    return graph.books.filter((book) => {
      const digest = book.prebuilt ? undefined : files.facts(`${book.path}.cert`).digest;
      const outputs = state.get(this.workspace.portableName(book.path))?.record?.outputs ?? {};
      return digest !== undefined && !Object.values(outputs).includes(digest);
    });
  }
}

/** A fault of the environment, which ends the whole build. */
export class Fatal extends ProblemError {}
