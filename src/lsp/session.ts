import { dirname } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { MessageType, type Connection } from 'vscode-languageserver';
import { CONFIG_FILE, findRoot } from '../config/load.js';
import { messageOf, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { BookEvent } from '../diagnostics/events.js';
import { isInside } from '../system/files.js';
import type { WatchOptions } from '../watch/watch.js';
import { Builds } from './builds.js';
import { isLisp, type Document } from './document.js';
import { Documents } from './documents.js';
import { booksUnder } from './names/scope.js';
import { tell } from './notify.js';
import { RoundProgress } from './progress.js';
import { EditedProject } from './project.js';
import { Publisher } from './publisher.js';
import { staticDiagnostics } from './static-diagnostics.js';
import type { Finding } from './verdicts.js';
import type { View } from './view.js';

export interface ServerOptions extends WatchOptions {
  readonly certifyOnSave: boolean;
}

/** A burst of edits is checked once. The other open files wait for a pause in the typing. */
const DELAY_MS = { edited: 2, others: 400 };
/** Not every editor reports changes on disk, so the files under the open ones are looked at this often. */
const POLL_MS = 2000;

interface Root {
  readonly project: EditedProject;
  readonly builds: Builds;
  view?: View;
  problems: readonly Diagnostic[];
}

interface OpenFile {
  root: Root;
  found: readonly Diagnostic[];
  /** The static diagnostics of the saved text. A build repeats them, and they must go once they are mended. */
  foundWhenSaved: ReadonlySet<string>;
}

const idOf = ({ file, line, severity, code }: Diagnostic): string => `${file} ${line} ${severity} ${code}`;

/** Follows what the user does in the editor, and keeps the diagnostics in step. */
export class EditorSession {
  readonly documents = new Documents();
  readonly publisher: Publisher;
  hasProgressBars = false;
  readonly #roots = new Map<string, Root>();
  readonly #open = new Map<Document, OpenFile>();
  readonly #unchecked = new Set<Document>();
  readonly #timers = new Map<string, NodeJS.Timeout>();
  readonly #stop = new AbortController();
  readonly #poll = setInterval(() => void this.refresh(), POLL_MS);
  /** Checks and saves run one at a time, in the order in which they came. */
  #queue: Promise<void> = Promise.resolve();

  constructor(
    private readonly connection: Connection,
    private readonly options: ServerOptions,
  ) {
    this.publisher = new Publisher(connection, this.documents);
  }

  get isBuilding(): boolean {
    return [...this.#roots.values()].some(({ builds }) => builds.isRunning);
  }

  async viewOf(document: Document): Promise<View> {
    return (await (this.#open.get(document)?.root ?? this.#rootOf(document.file)).project.open()).view;
  }

  /** Those of the open folders and the open files. */
  async views(): Promise<View[]> {
    const roots = [
      ...this.documents.folders.map((folder) => this.#rootAt(findRoot(folder) ?? folder)),
      ...this.#roots.values(),
    ];
    return Promise.all([...new Set(roots)].map(async ({ project }) => (await project.open()).view));
  }

  opened(document: Document): void {
    this.#open.set(document, { root: this.#rootOf(document.file), found: [], foundWhenSaved: new Set() });
    this.#unchecked.add(document);
    void this.refresh().then(() => this.#guarded(() => this.#indexUnder(document)));
  }

  changed(document: Document): void {
    this.#unchecked.add(document);
    this.#after('edited', () => this.checked());
    // A form that is missing for a moment must not set off errors in the books above it.
    this.#after('others', () =>
      isLisp(document.file) && document.isWellFormed ? this.#recheck(document) : undefined,
    );
  }

  closed(document: Document): void {
    const builds = this.#open.get(document)?.root.builds;
    builds?.release(document.file);
    builds?.verdicts.forget(document.file);
    this.#open.delete(document);
    this.#unchecked.delete(document);
    this.documents.close(document);
    void this.#recheck();
  }

  /** A save, or the command to certify. Only this lets a project's code run. */
  certify(document: Document, isAsked: boolean): Promise<void> {
    if (!isAsked) document.markSaved();
    return this.#inTurn(async () => {
      const open = this.#open.get(document);
      if (!open) return;
      const { file } = document;
      await this.#takeInDisk();
      const { project, builds } = open.root;
      await project.trust();
      // A new file elsewhere may bear on the advice.
      (await project.open()).view.forgetDisk();
      this.#unchecked.add(document);
      await this.#check();
      open.foundWhenSaved = new Set(open.found.map(idOf));
      if (!isAsked && !this.options.certifyOnSave) {
        builds.verdicts.forget(file);
        return this.#publish();
      }
      const book = (await project.open()).view.bookOf(file);
      const isTarget = isLisp(file)
        ? book?.source?.scan.isBook === true && !book.prebuilt
        : await project.isPluginSource(file, isAsked);
      if (isAsked && !isTarget)
        return tell(this.connection, MessageType.Warning, 'This file is not a book that cert can certify.');
      // Saving cert.acl2 or a package's file builds only the books that were saved before.
      const own = book && `${book.path}.lisp`;
      const isOwn = own === undefined || isAsked || file === own || file === `${book!.path}.acl2`;
      await builds.start(file, isTarget && isOwn ? (own ?? file) : undefined, isAsked);
    });
  }

  /** Resolves once the diagnostics are those of the latest text. */
  checked(): Promise<void> {
    return this.#inTurn(() => this.#check());
  }

  /** Looks for changes on disk. */
  refresh(): Promise<void> {
    return this.#inTurn(async () => {
      await this.#takeInDisk();
      await this.#check();
    });
  }

  async cancelBuilds(): Promise<void> {
    await Promise.all([...this.#roots.values()].map(({ builds }) => builds.stop()));
  }

  close(): Promise<void> {
    clearInterval(this.#poll);
    for (const timer of this.#timers.values()) clearTimeout(timer);
    const stopped = this.cancelBuilds();
    this.#stop.abort();
    return stopped;
  }

  #after(delay: keyof typeof DELAY_MS, work: () => Promise<void> | undefined): void {
    clearTimeout(this.#timers.get(delay));
    this.#timers.set(
      delay,
      setTimeout(() => void this.#guarded(work), DELAY_MS[delay]),
    );
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    return (this.#queue = this.#queue.then(() => this.#guarded(work)));
  }

  /** A fault of ours costs one answer, not the server. */
  async #guarded(work: () => Promise<void> | undefined): Promise<void> {
    try {
      if (!this.#stop.signal.aborted) await work();
    } catch (error) {
      if (!this.#stop.signal.aborted)
        this.connection.console.error((error as Error).stack ?? messageOf(error));
    }
  }

  #recheck(except?: Document): Promise<void> {
    for (const document of this.#open.keys()) if (document !== except) this.#unchecked.add(document);
    return this.#inTurn(async () => (this.#unchecked.size > 0 ? this.#check() : this.#publish()));
  }

  async #check(): Promise<void> {
    const checked: string[] = [];
    for (const document of this.#unchecked) {
      this.#unchecked.delete(document);
      const open = this.#open.get(document);
      if (!open) continue;
      const { view, handicap, problems } = await open.root.project.open();
      if (problems !== open.root.problems)
        for (const problem of problems) if (!problem.file) this.#tell(problem);
      Object.assign(open.root, { view, problems });
      open.found = await staticDiagnostics(document, view.sync(), handicap);
      checked.push(document.file);
    }
    if (checked.length > 0) this.#publish(checked);
  }

  async #takeInDisk(): Promise<void> {
    for (const [document, open] of this.#open) {
      // A new config may have given the file another root.
      const root = this.#rootOf(document.file);
      if (root === open.root) continue;
      open.root.builds.release(document.file);
      open.root.builds.verdicts.forget(document.file);
      open.root = root;
      this.#unchecked.add(document);
    }
    for (const root of this.#roots.values()) {
      const documents = [...this.#open].flatMap(([document, open]) => (open.root === root ? [document] : []));
      if (await root.project.refresh(documents.map(({ file }) => file)))
        for (const document of documents) this.#unchecked.add(document);
    }
  }

  #publish(checked?: readonly string[]): void {
    const roots = [...this.#roots.values()];
    const repeated = new Set([...this.#open.values()].flatMap(({ foundWhenSaved }) => [...foundWhenSaved]));
    // The view reports the config's faults as they are now.
    const isRepeat = (found: Diagnostic): boolean =>
      repeated.has(idOf(found)) ||
      (/^(config|plugin-load)$/.test(found.code) && found.file!.endsWith(CONFIG_FILE));
    const findings: Finding[] = [
      ...[...this.#open.values()]
        .flatMap(({ found }) => found)
        .map((diagnostic) => ({ diagnostic, origin: 'static' as const })),
      ...roots
        .flatMap(({ problems }) => problems.filter(({ file }) => file))
        .map((diagnostic) => ({ diagnostic, origin: 'build' as const })),
      ...roots
        .flatMap(({ builds }) => builds.verdicts.findings)
        .filter(({ diagnostic }) => !isRepeat(diagnostic)),
    ];
    this.publisher.publish(findings, checked);
  }

  #tell({ severity, message, help }: Diagnostic): void {
    const types = { error: MessageType.Error, warning: MessageType.Warning, note: MessageType.Info } as const;
    tell(this.connection, types[severity], help ? `${message}. ${help}` : message);
  }

  /** Reads the names under a file a little at a time, so that the first question need not wait for them. */
  async #indexUnder(document: Document): Promise<void> {
    if (!isLisp(document.file)) return;
    for (const file of (await this.viewOf(document)).filesUnder(document.file)) {
      const { index } = await this.viewOf(document);
      if (index.has(file)) continue;
      await nextTurn();
      if (!this.#open.has(document) || this.#stop.signal.aborted) return;
      index.names(file);
    }
  }

  #rootOf(file: string): Root {
    // A jump into the installed books or ACL2's sources stays in the project that it came from.
    const visiting = [...this.#roots.values()].find(({ view }) => {
      const books = view?.workspace.systemBooks;
      return view?.index.builtInFiles.includes(file) || (books?.prebuilt && isInside(books.directory, file));
    });
    const folder = this.documents.folders.find((path) => isInside(path, file));
    return visiting ?? this.#rootAt(findRoot(dirname(file)) ?? folder ?? dirname(file));
  }

  #rootAt(cwd: string): Root {
    const known = this.#roots.get(cwd);
    if (known) return known;
    const options = { ...this.options, cwd, signal: this.#stop.signal };
    const project = new EditedProject(cwd, options, this.documents);
    const builds = new Builds(options, {
      progress: (cancel) => new RoundProgress(this.connection, this.hasProgressBars, cwd, cancel),
      verdictsChanged: () => this.#publish(),
      tell: (diagnostic) => this.#tell(diagnostic),
      explain: (event, failed) =>
        this.documents.byFile(`${event.book}.lisp`) && root.view
          ? whyNotTried(event, failed, root.view.sync())
          : undefined,
      roundEnded: () => {
        // The first build learns the prover's version, and where its books are.
        if (!root.view?.workspace.prover) project.reopen();
        root.view?.forgetDisk();
        void this.#recheck();
      },
    });
    const root: Root = { project, builds, problems: [] };
    this.#roots.set(cwd, root);
    return root;
  }
}

/** Placed at the include that leads to a failed book, as the failure itself may be in no open file. */
function whyNotTried(
  { book, status, reason }: BookEvent,
  failed: ReadonlySet<string>,
  view: View,
): Diagnostic | undefined {
  if (status !== 'blocked') return undefined;
  const file = `${book}.lisp`;
  const edge = view
    .bookOf(file)
    ?.edges.find((candidate) => [...booksUnder(candidate.book)].some(({ path }) => failed.has(path)));
  const { line, column } = edge?.at.file === file ? edge.at : { line: 1, column: 1 };
  return {
    severity: 'error',
    code: 'blocked',
    message: `this book was not certified: ${reason}`,
    file,
    line,
    column,
  };
}
