import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { findLauncher, type Choice, type Launcher } from '../acl2/find.js';
import { KeptProvers } from '../acl2/install/kept-provers.js';
import { describeSystemBooks } from '../acl2/system-books.js';
import { CONFIG_FILE, findRoot, loadConfig, STATE_DIRECTORY } from '../config/load.js';
import type { BuildOptions, ProjectSettings } from '../config/options.js';
import type { Config } from '../config/schema.js';
import { isProblemError, ProblemError } from '../diagnostics/diagnostic.js';
import { digestOf } from '../system/digest.js';
import {
  homeOf,
  isInside,
  orNothing,
  realPath,
  statOf,
  userCacheOf,
  writeAtomically,
} from '../system/files.js';
import { Memo } from '../system/memo.js';
import { stopObserving, unobserved } from '../system/observer.js';
import type { Environment } from '../system/process.js';
import { parseSize } from '../system/units.js';
import { LOCK_FILE, Pin } from './pin.js';

const DEFAULT_CACHE_SIZE = '10G';

/** Where things are, and how they are configured. Opening one needs neither a prover nor a graph. */
export class Project implements ProjectSettings {
  readonly cacheDirectory: string;
  readonly cacheMaxBytes: number;
  readonly memo: Memo;
  readonly provers: KeptProvers;
  /** The config's pinned prover, unless a flag or a variable names another. */
  readonly pin: Pin | undefined;

  private constructor(
    readonly options: BuildOptions,
    readonly cwd: string,
    readonly root: string,
    readonly stateDirectory: string,
    readonly config: Config,
  ) {
    this.cacheDirectory = cacheDirectoryOf(
      options,
      cwd,
      config.cache?.dir && resolve(root, expandHome(config.cache.dir)),
    );
    this.cacheMaxBytes = parseSize(config.cache?.maxSize ?? DEFAULT_CACHE_SIZE)!;
    const directories = options.cache === false ? [stateDirectory] : [this.cacheDirectory, stateDirectory];
    this.memo = new Memo(directories.map((directory) => join(directory, 'memo')));
    // Not below the config's cache.dir, as all projects share them.
    this.provers = new KeptProvers(join(cacheDirectoryOf(options, cwd), 'provers'));
    const isOverridden = options.acl2 || (options.env ?? process.env).ACL2;
    this.pin =
      typeof config.acl2 === 'object' && !isOverridden
        ? new Pin(config.acl2, root, this.provers, join(root, LOCK_FILE))
        : undefined;
  }

  static async open(options: BuildOptions): Promise<Project> {
    const cwd = realPath(resolve(options.cwd ?? '.'));
    const root = findRoot(cwd) ?? rootForTargets(cwd, options.targets ?? []);
    const stateDirectory = isInPackagedBooks(root, options, cwd)
      ? join(cacheDirectoryOf(options, cwd), 'projects', digestOf(root).slice(0, 16))
      : join(root, STATE_DIRECTORY);
    if (statOf(join(root, CONFIG_FILE))) prepareStateDirectory(stateDirectory);
    const config = await loadConfig(root, new Memo([join(stateDirectory, 'memo')]));
    return new Project(options, cwd, root, stateDirectory, config);
  }

  /** The environment, with the chosen system books. Paths are made absolute, as provers run in other directories. */
  get env(): Environment {
    const given = this.options.env ?? process.env;
    const projects = given.ACL2_PROJECTS;
    const env =
      projects === undefined
        ? given
        : { ...given, ACL2_PROJECTS: projects ? resolve(this.cwd, expandHome(projects)) : undefined };
    const books = this.systemBooksChoice;
    return books || this.pin ? { ...env, ACL2_SYSTEM_BOOKS: books && resolve(books.base, books.value) } : env;
  }

  get systemBooksChoice(): Choice | undefined {
    // A variable in the user's profile is meant for another prover than the pinned one.
    const variable = this.pin ? '' : 'ACL2_SYSTEM_BOOKS';
    return this.#choose('--acl2-books', this.options.acl2Books, variable, this.config.systemBooks);
  }

  /** Throws a `ProblemError` if there is none. */
  findLauncher(): Launcher {
    const { pin, config } = this;
    const path = pin?.launcher;
    if (path) return { path, origin: `the pin in ${CONFIG_FILE}` };
    if (pin) {
      const message = `the prover that ${CONFIG_FILE} pins has not been built for this ${pin.lisp}`;
      throw new ProblemError({ code: 'no-acl2', message, help: 'Build it with: cert setup' });
    }
    const choice = this.#choose(
      '--acl2',
      this.options.acl2,
      'ACL2',
      typeof config.acl2 === 'string' ? config.acl2 : undefined,
    );
    return findLauncher(choice ?? { value: 'acl2', origin: 'the PATH', base: '/' }, this.env);
  }

  findLauncherIfAny(): Launcher | undefined {
    try {
      return this.findLauncher();
    } catch (error) {
      if (isProblemError(error)) return undefined;
      throw error;
    }
  }

  /** Throws unless the chosen system books exist. */
  checkSystemBooksChoice(): void {
    const choice = this.systemBooksChoice;
    if (!choice || statOf(resolve(choice.base, choice.value))?.isDirectory()) return;
    const message = `the system books directory ${choice.value} (from ${choice.origin}) does not exist`;
    throw new ProblemError({
      code: 'no-system-books',
      message,
      help: 'Name the books directory of an ACL2 installation.',
    });
  }

  #choose(
    flag: string,
    given: string | undefined,
    variable: string,
    configured: string | undefined,
  ): Choice | undefined {
    const set = (this.options.env ?? process.env)[variable];
    if (given) return { value: given, origin: flag, base: this.cwd };
    if (set) return { value: set, origin: `$${variable}`, base: this.cwd };
    return configured ? { value: expandHome(configured), origin: CONFIG_FILE, base: this.root } : undefined;
  }
}

/** Makes the directory, with a `.gitignore` that hides it from git. In a read-only tree, does nothing. */
export function prepareStateDirectory(directory: string): void {
  const file = join(directory, '.gitignore');
  unobserved(() => statOf(file) ?? orNothing(() => writeAtomically(file, '*\n')));
  // So a first run can be repeated too, for as long as the file is there.
  if (!existsSync(file)) stopObserving();
}

function expandHome(path: string): string {
  return path.replace(/^~(?=\/|$)/, () => homeOf());
}

function cacheDirectoryOf(options: BuildOptions, cwd: string, configured?: string): string {
  const env = options.env ?? process.env;
  return resolve(cwd, options.cacheDir || env.CERT_CACHE_DIR || configured || userCacheOf(env));
}

/** Outside any project, a target that lies in one brings its root. */
function rootForTargets(cwd: string, [first]: readonly string[]): string {
  const path = first === undefined ? cwd : realPath(resolve(cwd, first));
  return findRoot(statOf(path)?.isDirectory() ? path : dirname(path)) ?? cwd;
}

function isInPackagedBooks(root: string, options: BuildOptions, cwd: string): boolean {
  const env = options.env ?? process.env;
  const named = options.acl2Books ?? env.ACL2_SYSTEM_BOOKS;
  const candidates = [named && resolve(cwd, named), /^(.*\/books)(?:\/|$)/.exec(root)?.[1]];
  return candidates.some(
    (books) => books && isInside(realPath(books), root) && describeSystemBooks(books).prebuilt,
  );
}
