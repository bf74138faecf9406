import type { SystemBooks } from '../acl2/system-books.js';
import type { BookSettings } from '../config/settings.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { LoadedPlugin } from '../plugin/hooks.js';
import type { FileIndex } from '../scan/file-index.js';
import type { Snapshot } from '../scan/snapshot.js';
import type { Environment } from '../system/process.js';
import type { Names } from './names.js';

/** The plugin that made a book, with its source and the data that the plugin attached. */
export interface BookOrigin {
  readonly loaded: LoadedPlugin;
  readonly source: string;
  readonly data: unknown;
}

/** The files that rules and plugins make. */
export interface GeneratedFiles {
  /** Whether the file is one of them, and has not been brought up to date yet. */
  isPending(file: string): boolean;
  /** `waiting` lists the files whose generation is waiting for this one. */
  generate(file: string, waiting: readonly string[]): Promise<void>;
  diagnosticsFor(file: string): readonly Diagnostic[];
  /** The generated files that a glob, from the project root, matches. */
  matching(pattern: string): string[];
}

/** Where prebuilt system books that lack a certificate are certified. */
export interface Overlay {
  /** Not even the basic books are certified, so every system book is taken from the overlay. */
  readonly holdsAll: boolean;
  /** For a path in the overlay or among the installed books, its place among the installed books. */
  installedPathOf(path: string): string | undefined;
  /** Brings an installed file's directory into the overlay, and returns the file's path there. */
  prepare(installedPath: string): string;
}

/** What resolving a graph needs from its surroundings. */
export interface GraphContext {
  readonly root: string;
  readonly cwd: string;
  readonly env: Environment;
  readonly names: Names;
  readonly files: FileIndex;
  readonly snapshot: Snapshot;
  /** Unknown when there is no ACL2. */
  readonly systemBooks: SystemBooks | undefined;
  /** `:dir` keywords of the config and the plugins, in upper case. */
  readonly providedDirs: ReadonlyMap<string, string>;
  readonly plugins: readonly LoadedPlugin[];
  readonly generated: GeneratedFiles;
  /** The prover takes a link to a book for the book that it leads to. */
  readonly followsLinks?: boolean;
  readonly overlay?: Overlay;
  /** Treat books below `cert_pl_exclude` like any other. */
  readonly includeExcludes?: boolean;
  /** `:dir` keywords that the prover knows from `ACL2_PROJECTS`. */
  readonly projectDirs: ReadonlyMap<string, string>;
  readonly binDirectory: string | undefined;
  /** Holds `NAME.lsp` for each image that cert is to save in `binDirectory`. */
  readonly imageSources?: string;
  /** Settings that win over the book's `cert_param` lines. */
  paramsOf(book: string): Readonly<Record<string, string>> | undefined;
  settingsOf(book: string): BookSettings;
}
