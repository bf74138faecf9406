import { setMaxListeners } from 'node:events';
import { join, relative, resolve } from 'node:path';
import { describeSystemBooks, guessSystemBooks, readProjectDirs } from '../acl2/find.js';
import { identifyProver, recallProver, type Prover } from '../acl2/prover.js';
import type { Cache } from '../cache/cache.js';
import type { Config } from '../config/schema.js';
import { settingsLookup, type BookSettings } from '../config/settings.js';
import { Generation } from '../generate/generation.js';
import type { GraphContext, SystemBooks } from '../graph/context.js';
import { Graph } from '../graph/graph.js';
import { expandTargets, type Targets } from '../graph/targets.js';
import type { LoadedPlugin } from '../plugin/hooks.js';
import { toDiagnostic, type Diagnostic, type Problem } from '../report/diagnostic.js';
import type { BuildEvent } from '../report/events.js';
import { FileIndex } from '../scan/file-index.js';
import { Snapshot } from '../scan/snapshot.js';
import { isInside, realPath, statOf } from '../system/files.js';
import type { Memo } from '../system/memo.js';
import type { Environment } from '../system/process.js';
import { Journal } from './journal.js';
import { LATER_FORM_WORDS } from './later-forms.js';
import type { BuildOptions } from './options.js';
import { prepareStateDirectory, Project } from './project.js';
import type { BookState } from './record.js';
import { Tools } from './tools.js';

const SYSTEM_PREFIX = '[system]/';

/** One look at a project: its plugins, prover, files and graph. Open another to see later changes. */
export class Workspace implements GraphContext {
  readonly options: BuildOptions;
  readonly cwd: string;
  readonly root: string;
  readonly config: Config;
  readonly env: Environment;
  readonly memo: Memo;
  readonly signal: AbortSignal;
  readonly includeExcludes: boolean | undefined;
  readonly files: FileIndex;
  readonly snapshot: Snapshot;
  readonly tools: Tools;
  readonly generated: Generation;
  readonly providedDirs: ReadonlyMap<string, string>;
  readonly projectDirs: ReadonlyMap<string, string>;
  readonly binDirectory: string | undefined;
  readonly settingsOf: (book: string) => BookSettings;
  listsDirectories = false;
  /** Whether an error has been reported. */
  failed = false;
  readonly #reported = new Set<string>();
  #targets: Promise<Targets> | undefined;
  #graph: Graph | undefined;
  #state: Journal<BookState> | undefined;
  #cache: Promise<Cache> | undefined;

  private constructor(
    readonly project: Project,
    readonly plugins: readonly LoadedPlugin[],
    /** If it is known without starting one, or one was asked for. */
    readonly prover: Prover | undefined,
    readonly systemBooks: SystemBooks | undefined,
  ) {
    ({
      options: this.options,
      cwd: this.cwd,
      root: this.root,
      config: this.config,
      env: this.env,
      memo: this.memo,
    } = project);
    this.signal = this.options.signal ?? new AbortController().signal;
    // Every running process listens to it.
    setMaxListeners(0, this.signal);
    this.includeExcludes = this.options.includeExcludes;
    this.settingsOf = settingsLookup(this.root, this.config);
    this.files = new FileIndex(join(project.stateDirectory, 'files.json'), watchedWords(plugins));
    const { ACL2_PROJECTS, ACL2_BIN_DIR, CERT_PL_BIN_DIR, ACL2_IMAGES } = this.env;
    this.projectDirs = ACL2_PROJECTS ? readProjectDirs(resolve(this.cwd, ACL2_PROJECTS)) : new Map();
    const bin = this.options.binDir ?? this.config.imageDir ?? CERT_PL_BIN_DIR ?? ACL2_IMAGES ?? ACL2_BIN_DIR;
    this.binDirectory = bin
      ? resolve(bin === this.config.imageDir && !this.options.binDir ? this.root : this.cwd, bin)
      : undefined;
    this.snapshot = new Snapshot(this.files);
    this.tools = new Tools(this.root, this.env, this.signal);
    this.generated = new Generation(this);
    const configured = Object.entries(this.config.includeDirs ?? {}).map(
      ([keyword, path]) => [keyword.replace(/^:/, '').toUpperCase(), resolve(this.root, path)] as const,
    );
    this.providedDirs = new Map([...this.generated.libraryDirs, ...configured]);
  }

  /** With `prover: false`, no ACL2 is started, and none need exist. */
  static async open(options: BuildOptions, needs: { readonly prover: boolean }): Promise<Workspace> {
    const project = await Project.open(options);
    const { env, memo, config } = project;
    project.checkSystemBooksChoice();
    const wantsPlugins =
      config.plugins?.length ||
      options.targets?.some((target) => isForeignFile(resolve(project.cwd, target)));
    const plugins = wantsPlugins ? await (await import('../plugin/load.js')).loadPlugins(project) : [];
    const launcher = needs.prover ? project.findLauncher() : project.findLauncherIfAny();
    prepareStateDirectory(project.stateDirectory);
    const prover =
      launcher &&
      (needs.prover
        ? await identifyProver(launcher, env, memo, options.signal)
        : recallProver(launcher, env, memo));
    const chosen = env.ACL2_SYSTEM_BOOKS;
    const actual = prover?.systemBooks ?? (launcher && guessSystemBooks(launcher.path, env));
    const directory = needs.prover ? actual : (chosen ?? actual);
    const workspace = new Workspace(
      project,
      plugins,
      prover,
      directory ? describeSystemBooks(directory) : undefined,
    );
    if (needs.prover && chosen && realPath(chosen) !== workspace.systemBooks?.directory) {
      workspace.warn({
        code: 'system-books-ignored',
        message: `${project.systemBooksChoice?.origin} has no effect: ${launcher?.path} overrides it with ${actual}`,
        help: `Use a launcher that leaves ACL2_SYSTEM_BOOKS alone, such as a script that runs: exec ${prover?.images.at(-1)}`,
      });
    }
    return workspace;
  }

  get sharesIncludes(): boolean {
    return (
      this.options.tuning !== false && (this.options.shareIncludes ?? this.config.shareIncludes ?? false)
    );
  }

  get graph(): Graph {
    return (this.#graph ??= new Graph(this));
  }

  get state(): Journal<BookState> {
    return (this.#state ??= new Journal(join(this.project.stateDirectory, 'books.jsonl')));
  }

  /** `undefined` under `--no-cache`. */
  cache(): Promise<Cache> | undefined {
    if (this.options.cache === false) return undefined;
    return (this.#cache ??= import('../cache/open.js').then(({ openCache }) =>
      openCache(this.project, (problem) => this.warn(problem)),
    ));
  }

  paramsOf(book: string): Readonly<Record<string, string>> | undefined {
    return this.options.params?.[relative(this.cwd, book)];
  }

  targets(): Promise<Targets> {
    return (this.#targets ??= expandTargets(this.options.targets ?? [], this));
  }

  /** A name for a path that is the same in every checkout. */
  portableName(path: string): string {
    if (isInside(this.root, path)) return path.slice(this.root.length).replace(/^\//, '');
    const system = this.systemBooks?.directory;
    return system && isInside(system, path)
      ? SYSTEM_PREFIX + relative(system, path)
      : relative(this.root, path);
  }

  /** A path as users see it: from the current directory, or from the system books. */
  displayName(path: string): string {
    const name = this.portableName(path);
    return name.startsWith(SYSTEM_PREFIX) ? name : relative(this.cwd, path);
  }

  pathOf(name: string): string {
    const inSystem = name.startsWith(SYSTEM_PREFIX) && this.systemBooks;
    return inSystem ? join(inSystem.directory, name.slice(SYSTEM_PREFIX.length)) : resolve(this.root, name);
  }

  emit(event: BuildEvent): void {
    this.options.onEvent?.(event);
  }

  /** Books often share a file, and its fault is reported once. */
  report(diagnostic: Diagnostic): void {
    const id = JSON.stringify(diagnostic);
    if (this.#reported.has(id)) return;
    this.#reported.add(id);
    this.failed ||= diagnostic.severity === 'error';
    this.emit({ type: 'diagnostic', ...diagnostic });
  }

  warn(problem: Problem): void {
    this.report(toDiagnostic({ ...problem, severity: 'warning' }));
  }

  async close(): Promise<void> {
    this.files.save();
    this.#state?.compact();
    await (await this.#cache)?.close();
  }
}

/** Such a target may be for a bundled plugin, which then needs no config. */
function isForeignFile(path: string): boolean {
  return !/\.(lisp|cert)$/.test(path) && statOf(path)?.isFile() === true;
}

function watchedWords(plugins: readonly LoadedPlugin[]): string[] {
  const words = plugins.flatMap(({ plugin }) => [
    ...(plugin.mentions ?? []),
    ...(plugin.checks ?? []).flatMap((check) => check.mentions ?? []),
    ...(plugin.eventTypes ?? []).map((type) => type.name),
  ]);
  return [...new Set([...LATER_FORM_WORDS, ...words].map((word) => word.toLowerCase()))].sort();
}
