import { setMaxListeners } from 'node:events';
import { join, relative, resolve } from 'node:path';
import { followsLinks } from '../acl2/internals.js';
import { readProjectDirs } from '../acl2/projects.js';
import { identifyProver, recallProver, withoutOwnVariables, type Prover } from '../acl2/prover.js';
import { testedProver } from '../acl2/self-test/verdict.js';
import { describeSystemBooks, guessSystemBooks, type SystemBooks } from '../acl2/system-books.js';
import type { Cache } from '../cache/cache.js';
import type { StaticContext } from '../check/context.js';
import { NEW_FEATURE_WORDS } from '../check/new-features.js';
import { CONFIG_FILE } from '../config/load.js';
import type { BuildOptions } from '../config/options.js';
import type { Config } from '../config/schema.js';
import { settingsLookup, type BookSettings } from '../config/settings.js';
import { isForeignFile } from '../config/targets.js';
import { Messages } from '../diagnostics/messages.js';
import { Tools } from '../executors/tools.js';
import type { GenerationContext } from '../generate/context.js';
import { Generation } from '../generate/generation.js';
import type { GraphContext } from '../graph/context.js';
import { Graph } from '../graph/graph.js';
import { Names } from '../graph/names.js';
import { expandTargets, type Targets } from '../graph/targets.js';
import type { LoadedPlugin } from '../plugin/hooks.js';
import { FileIndex } from '../scan/file-index.js';
import { Snapshot } from '../scan/snapshot.js';
import { Locks } from '../state/locks.js';
import { SystemOverlay } from '../state/overlay.js';
import { prepareStateDirectory, Project } from '../state/project.js';
import { BookStates } from '../state/record.js';
import { UserTree } from '../state/tree.js';
import { isInside, realPath } from '../system/files.js';
import { keepObservationsIn, stopObserving } from '../system/observer.js';
import type { Environment } from '../system/process.js';

/**
 * Opens the parts of a project for one command, and hands them to each other. It does no work itself.
 * It shows the files as they were when it looked: open another to see later changes.
 */
export class Workspace implements GraphContext, GenerationContext, StaticContext {
  readonly options: BuildOptions;
  readonly cwd: string;
  readonly root: string;
  readonly config: Config;
  readonly env: Environment;
  readonly stateDirectory: string;
  readonly names: Names;
  readonly locks: Locks;
  readonly tree: UserTree;
  readonly signal: AbortSignal;
  readonly includeExcludes: boolean | undefined;
  readonly files: FileIndex;
  readonly snapshot: Snapshot;
  readonly tools: Tools;
  readonly generated: Generation;
  readonly providedDirs: ReadonlyMap<string, string>;
  readonly binDirectory: string | undefined;
  readonly imageSources: string | undefined;
  readonly overlay: SystemOverlay | undefined;
  readonly settingsOf: (book: string) => BookSettings;
  listsDirectories = false;
  #targets: Promise<Targets> | undefined;
  #graph: Graph | undefined;
  #states: BookStates | undefined;
  #cache: Promise<Cache> | undefined;

  private constructor(
    readonly project: Project,
    readonly plugins: readonly LoadedPlugin[],
    /** If it is known without starting one, or one was asked for. */
    readonly prover: Prover | undefined,
    readonly systemBooks: SystemBooks | undefined,
    readonly projectDirs: ReadonlyMap<string, string>,
    readonly messages: Messages,
    keepsState: boolean,
    earlier: FileIndex | undefined,
  ) {
    ({ options: this.options, cwd: this.cwd, root: this.root, config: this.config, env: this.env } = project);
    this.stateDirectory = project.stateDirectory;
    const hasOverlay = keepsState && systemBooks?.prebuilt && !isInside(systemBooks.directory, this.root);
    const overlay = (this.overlay = hasOverlay
      ? new SystemOverlay(systemBooks.directory, this.stateDirectory)
      : undefined);
    this.names = new Names(this.root, this.cwd, systemBooks?.directory, projectDirs, overlay?.directory);
    this.signal = this.options.signal ?? new AbortController().signal;
    // Every running process listens to it.
    setMaxListeners(0, this.signal);
    this.locks = new Locks(this.stateDirectory, this.signal);
    this.tree = new UserTree(project, this.messages);
    this.includeExcludes = this.options.includeExcludes;
    const settingsOf = settingsLookup(this.root, this.config);
    // The overlay lies in the project, but the config's globs are not meant for it.
    this.settingsOf = (book) => settingsOf(overlay?.installedPathOf(book) ?? book);
    this.files = FileIndex.open(join(project.stateDirectory, 'files.json'), watchedWords(plugins), earlier);
    const { ACL2_BIN_DIR, CERT_PL_BIN_DIR, ACL2_IMAGES, ACL2_IMAGE_SRC_DIR } = this.env;
    const { imageSources, binDir } = this.options;
    this.imageSources = this.#directory(imageSources, this.config.imageSources, ACL2_IMAGE_SRC_DIR);
    this.binDirectory =
      this.#directory(binDir, this.config.imageDir, CERT_PL_BIN_DIR || ACL2_IMAGES || ACL2_BIN_DIR) ??
      (this.imageSources && join(this.stateDirectory, 'images'));
    this.snapshot = new Snapshot(this.files);
    this.tools = new Tools(this.root, this.env, this.signal);
    this.generated = new Generation(this);
    const configured = Object.entries(this.config.includeDirs ?? {}).map(
      ([keyword, path]) => [keyword.replace(/^:/, '').toUpperCase(), resolve(this.root, path)] as const,
    );
    this.providedDirs = new Map([...this.generated.libraryDirs, ...configured]);
  }

  /**
   * With `prover: false`, no ACL2 is started, and none need exist. With `plugins: false`, none is loaded.
   * With `install`, a pinned prover is built if need be. `earlier` saves scanning again what another has scanned.
   */
  static async open(
    options: BuildOptions,
    needs: { readonly prover: boolean; readonly plugins?: boolean; readonly install?: boolean },
    earlier?: Pick<Workspace, 'files'>,
  ): Promise<Workspace> {
    const project = await Project.open(options);
    const { env, memo, config } = project;
    keepObservationsIn(project.stateDirectory);
    project.checkSystemBooksChoice();
    const projectDirs = env.ACL2_PROJECTS ? readProjectDirs(env.ACL2_PROJECTS) : new Map<string, string>();
    const messages = new Messages(options.onEvent);
    const wantsPlugins =
      config.plugins?.length ||
      options.targets?.some((target) => isForeignFile(resolve(project.cwd, target)));
    const plugins =
      wantsPlugins && needs.plugins !== false
        ? await (await import('../config/plugins.js')).loadPlugins(project)
        : [];
    if (needs.install && project.pin && !project.pin.launcher) {
      const say = (message: string): void => messages.note({ code: 'pinned-prover', message });
      await project.pin.install({ env: withoutOwnVariables(env), say, signal: options.signal });
    } else if (typeof config.acl2 === 'object' && !project.pin && !options.acl2) {
      const help = 'Unset ACL2 to use the pinned prover.';
      messages.warn({
        code: 'pinned-prover',
        message: `$ACL2 overrides the prover that ${CONFIG_FILE} pins`,
        help,
      });
    }
    const launcher = needs.prover ? project.findLauncher() : project.findLauncherIfAny();
    if (needs.plugins !== false) prepareStateDirectory(project.stateDirectory);
    const prover =
      launcher &&
      (needs.prover
        ? await testedProver(
            await identifyProver(launcher, env, memo, options.signal),
            memo,
            messages,
            options.signal,
          )
        : recallProver(launcher, env, memo));
    const chosen = env.ACL2_SYSTEM_BOOKS;
    const actual = prover?.systemBooks ?? (launcher && guessSystemBooks(launcher.path, env));
    const directory = needs.prover ? actual : (chosen ?? actual);
    const workspace = new Workspace(
      project,
      plugins,
      prover,
      directory ? describeSystemBooks(directory) : undefined,
      projectDirs,
      messages,
      needs.plugins !== false,
      earlier?.files,
    );
    if (needs.prover && chosen && realPath(chosen) !== workspace.systemBooks?.directory) {
      workspace.messages.warn({
        code: 'system-books-ignored',
        message: `${project.systemBooksChoice?.origin} has no effect: ${launcher?.path} overrides it with ${actual}`,
        help: `Use a launcher that leaves ACL2_SYSTEM_BOOKS alone, such as a script that runs: exec ${prover?.images.at(-1)}`,
      });
    }
    return workspace;
  }

  get sharesIncludes(): boolean {
    return (
      this.options.tuning !== false &&
      !this.prover?.disabled.includes('sharing') &&
      // With these, certify-book tells the portcullis from the book, or works in several steps.
      !this.project.env.ACL2_WRITE_BOOKDATA &&
      !this.project.env.ACL2_PCERT_ARG &&
      (this.options.shareIncludes ?? this.config.shareIncludes ?? true)
    );
  }

  get followsLinks(): boolean {
    return this.prover !== undefined && followsLinks(this.prover);
  }

  get graph(): Graph {
    return (this.#graph ??= new Graph(this));
  }

  get states(): BookStates {
    return (this.#states ??= new BookStates(this.stateDirectory, this.names));
  }

  /** `undefined` under `--no-cache`. */
  cache(): Promise<Cache> | undefined {
    if (this.options.cache === false) return undefined;
    // What a store holds, or will take, is not in the tree.
    stopObserving();
    return (this.#cache ??= import('../cache/open.js').then(({ openCache }) =>
      openCache(this.project, (problem) => this.messages.warn(problem)),
    ));
  }

  paramsOf(book: string): Readonly<Record<string, string>> | undefined {
    return this.options.params?.[relative(this.cwd, book)];
  }

  targets(): Promise<Targets> {
    const { targets = [], images = [] } = this.options;
    const isOnlyImages = targets.length === 0 && images.length > 0;
    return (this.#targets ??= isOnlyImages
      ? Promise.resolve({ books: [], named: new Set(), searched: [], passedOver: [] })
      : expandTargets(targets, this));
  }

  async close(): Promise<void> {
    this.files.save();
    this.tree.close();
    this.#states?.journal.compact();
    await (await this.#cache)?.close();
  }

  #directory(...[flag, configured, variable]: (string | undefined)[]): string | undefined {
    if (flag) return resolve(this.cwd, flag);
    if (configured) return resolve(this.root, configured);
    return variable ? resolve(this.cwd, variable) : undefined;
  }
}

function watchedWords(plugins: readonly LoadedPlugin[]): string[] {
  const words = plugins.flatMap(({ plugin }) => [
    ...(plugin.mentions ?? []),
    ...(plugin.checks ?? []).flatMap((check) => check.mentions ?? []),
    ...(plugin.eventTypes ?? []).map((type) => type.name),
  ]);
  return [...new Set([...NEW_FEATURE_WORDS, ...words].map((word) => word.toLowerCase()))].sort();
}
