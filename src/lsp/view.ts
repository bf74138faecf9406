import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { launcherChain } from '../acl2/find.js';
import type { StaticContext } from '../check/context.js';
import { StaticChecks } from '../check/static-checks.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { Workspace } from '../engine/workspace.js';
import type { Book } from '../graph/book.js';
import type { GeneratedFiles, GraphContext } from '../graph/context.js';
import { Graph } from '../graph/graph.js';
import { orNothing, signatureOf, statOf } from '../system/files.js';
import { isLisp } from './document.js';
import type { Documents } from './documents.js';
import { eventTypesWith } from './names/library-events.js';
import { acl2SourcesIn, NameIndex } from './names/name-index.js';
import type { Recovered } from './names/recover.js';
import { booksUnder, Scope } from './names/scope.js';

/** Stands in for a file that only a build would make. It is never shown. */
export const NOT_MADE_YET: Diagnostic = { severity: 'note', code: 'missing-file', message: 'not made yet' };

/** How many of a directory's books are tried, to find one that loads a portcullis file. */
const MAX_LOADERS = 20;

/**
 * A project as the editor has it: the files on disk, with the open ones in their place, under one config.
 * It starts no process and generates no file.
 */
export class View {
  readonly index: NameIndex;
  readonly checks: StaticChecks;
  readonly #base: GraphContext;
  /** Directory listings are remembered by its identity. */
  #context: GraphContext;
  readonly #applied = new Map<string, Recovered>();
  readonly #scopes = new Map<string, Scope>();
  readonly #versions = new Map<string, string>();
  #graph: Graph;

  constructor(
    readonly workspace: Workspace,
    private readonly documents: Documents,
  ) {
    const { files, plugins, prover, systemBooks, snapshot, project, env } = workspace;
    const makes = (file: string): boolean => workspace.generated.makes(file);
    const generated: GeneratedFiles & StaticContext['generated'] = {
      isPending: () => false,
      generate: () => Promise.resolve(),
      diagnosticsFor: (file) =>
        file.endsWith('.lisp') && makes(file) && !files.exists(file) ? [NOT_MADE_YET] : [],
      matching: (pattern) => workspace.generated.matching(pattern),
      makes,
      overdue: new Map(),
    };
    const graph: StaticContext['graph'] = { inspect: (path) => this.#graph.inspect(path) };
    // Not a copy, which would lose the workspace's getters.
    const context = Object.create(workspace, {
      generated: { value: generated },
      graph: { value: graph },
    }) as GraphContext & StaticContext;
    this.#context = this.#base = context;
    this.#graph = new Graph(context, true);
    this.checks = new StaticChecks(context);

    const launcher = project.findLauncherIfAny();
    const programs = [...(launcher ? launcherChain(launcher.path, env) : []), ...(prover?.images ?? [])];
    const sources = acl2SourcesIn(
      [...programs, ...(systemBooks ? [systemBooks.directory] : [])].map((path) => dirname(path)),
      (directory) => snapshot.list(directory).keys(),
    );
    const openForms = (file: string): Recovered['forms'] | undefined => this.#applied.get(file)?.forms;
    this.index = new NameIndex(
      { files, openForms, versionOf: (file) => this.#versionOf(file) },
      eventTypesWith(plugins),
      sources,
      systemBooks?.directory,
    );
  }

  /** Takes in the edits since the last call. */
  sync(): this {
    const { files, snapshot } = this.workspace;
    const open = new Map(
      this.documents.all.filter(({ file }) => isLisp(file)).map(({ file, recovered }) => [file, recovered]),
    );
    for (const file of new Set([...this.#applied.keys(), ...open.keys()])) {
      const recovered = open.get(file);
      if (recovered === this.#applied.get(file)) continue;
      if (recovered) {
        this.#applied.set(file, recovered);
        files.pretend(file, recovered.wellFormed);
      } else {
        this.#applied.delete(file);
        files.stopPretending(file);
      }
      snapshot.forgetScan(file);
      this.#forgetGraph();
    }
    return this;
  }

  /** Has later questions look at the disk again. */
  forgetDisk(): void {
    this.workspace.snapshot.forget();
    this.#context = Object.create(this.#base) as GraphContext;
    this.#versions.clear();
    this.#forgetGraph();
  }

  /** Whether anything under these files has changed on disk. */
  isStale(openFiles: readonly string[]): boolean {
    const { snapshot, files } = this.workspace;
    const books = new Set(openFiles.flatMap((file) => [...booksUnder(this.bookOf(file))]));
    this.#versions.clear();
    return [...books].some(
      (book) =>
        !book.prebuilt &&
        (book.inputs.some(
          ({ path, signature, digest }) => (signature || !digest) && this.#versionOf(path) !== signature,
        ) ||
          [
            `${book.path}.lisp`,
            `${book.path}.acl2`,
            join(dirname(book.path), 'cert.acl2'),
            ...(book.missing ?? []),
          ].some((file) => snapshot.isFile(file) !== (files.pretends(file) || this.#versionOf(file) !== ''))),
    );
  }

  /** The book that a file is, or else one whose portcullis holds it. */
  bookOf(file: string): Book | undefined {
    if (!isLisp(file) || this.index.builtInFiles.includes(file)) return undefined;
    if (file.endsWith('.lisp')) return this.#graph.inspect(file.slice(0, -5));
    const directory = dirname(file);
    const siblings = (orNothing(() => readdirSync(directory)) ?? []).filter((name) =>
      /^[^.#].*\.lisp$/.test(name),
    );
    const likely = [basename(file).replace(/\.\w+$/, '.lisp'), 'portcullis.lisp'].filter((name) =>
      siblings.includes(name),
    );
    for (const name of [...likely, ...siblings].slice(0, MAX_LOADERS)) {
      const book = this.#graph.inspect(join(directory, name.slice(0, -5)));
      if (book.inputs.some(({ path }) => path === file)) return book;
    }
    return undefined;
  }

  scopeOf(file: string): Scope {
    const scope = this.#scopes.get(file) ?? new Scope(file, this.bookOf(file), this.index);
    this.#scopes.set(file, scope);
    return scope;
  }

  /** The files whose names a file may use, and ACL2's sources. */
  filesUnder(file: string): string[] {
    const books = [...booksUnder(this.bookOf(file))];
    const inputs = books.flatMap(({ source, portcullis }) => [...(source ? [source] : []), ...portcullis]);
    return [...new Set([file, ...inputs.map(({ path }) => path), ...this.index.builtInFiles])];
  }

  #versionOf(file: string): string {
    const version = this.#versions.get(file) ?? signatureOf(statOf(file));
    this.#versions.set(file, version);
    return version;
  }

  #forgetGraph(): void {
    this.#graph = new Graph(this.#context, true);
    this.#scopes.clear();
    this.checks.forgetGraph();
  }
}
