import type { Reporter } from '../diagnostics/events.js';
import type { Environment } from '../system/process.js';
import type { Config } from './schema.js';

/** What every command takes. Relative paths start at `cwd`. */
export interface ProjectOptions {
  /** Books, directories, globs, plugins' source files or groups. Default: as for `cert` with none. */
  readonly targets?: readonly string[];
  readonly cwd?: string;
  readonly env?: Environment;
  readonly acl2?: string;
  readonly acl2Books?: string;
  readonly cacheDir?: string;
  /** `false` neither reads nor writes any cache. */
  readonly cache?: boolean;
  /** Build books below `cert_pl_exclude` files like any other. */
  readonly includeExcludes?: boolean;
  /** Where the executables that `.image` files name are looked for first. */
  readonly binDir?: string;
  /** Holds `NAME.lsp` for each image that cert is to save. */
  readonly imageSources?: string;
  /** Such images to build, besides those that the targets need. With these, no targets means no books. */
  readonly images?: readonly string[];
  /** `cert_param` settings by book, which win over the books' own. */
  readonly params?: Readonly<Record<string, Readonly<Record<string, string>>>>;
  /** Gets every event, in order. */
  readonly onEvent?: Reporter;
  /** Aborting ends the provers and keeps what has finished. */
  readonly signal?: AbortSignal;
}

export interface BuildOptions extends ProjectOptions, SharingOptions {
  /** Build only the targets that the changes since this git revision can touch. */
  readonly affected?: string;
  readonly jobs?: number;
  /** Go on with other books after one fails. */
  readonly keepGoing?: boolean;
  /** For each book. */
  readonly timeoutSeconds?: number;
  /** For all provers together. */
  readonly memoryBytes?: number;
  /** `false` runs the prover with its stock memory settings. */
  readonly tuning?: boolean;
  /** Run the includes that a book begins with in its certification world, where other books share them. Default: true. */
  readonly shareIncludes?: boolean;
  /** Leave a book uncertified, as `deferred`, if only hints, local events and documentation under it have changed. */
  readonly stopEarly?: boolean;
  /** Certify every book provisionally, as if it had `cert_param: (pcert)`. */
  readonly pcertAll?: boolean;
  /** Skip a book whose requirement is not met even if it is named outright, which is otherwise an error. */
  readonly skipUnmet?: boolean;
  /** `false` leaves out the warnings about includes of relocation stubs. */
  readonly relocationWarnings?: boolean;
}

/** Build options that concern shared caches and clusters. */
export interface SharingOptions {
  /** The share of cache hits, from 0 to 1, to certify again and compare. */
  readonly recheck?: number;
  /** The URL or directory of a shared store. */
  readonly remoteCache?: string;
  /** Whether to write to it. */
  readonly remoteWrite?: boolean;
  /** Where provers run. */
  readonly executor?: 'local' | 'startjob' | 'slurm';
}

/** A project's places, with the options, config and environment of one command. */
export interface ProjectSettings {
  readonly options: BuildOptions;
  readonly config: Config;
  readonly env: Environment;
  readonly cwd: string;
  readonly root: string;
  readonly stateDirectory: string;
  readonly cacheDirectory: string;
  readonly cacheMaxBytes: number;
}
