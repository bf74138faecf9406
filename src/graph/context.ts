import type { BookSettings } from '../config/settings.js';
import type { LoadedPlugin } from '../plugin/hooks.js';
import type { Diagnostic } from '../report/diagnostic.js';
import type { FileIndex } from '../scan/file-index.js';
import type { Snapshot } from '../scan/snapshot.js';
import type { Environment } from '../system/process.js';

export interface SystemBooks {
  readonly directory: string;
  /** Installed from a package, as opposed to a checkout that we may build in. */
  readonly prebuilt: boolean;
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

/** What resolving a graph needs from its surroundings. */
export interface GraphContext {
  readonly root: string;
  readonly cwd: string;
  readonly env: Environment;
  readonly files: FileIndex;
  readonly snapshot: Snapshot;
  /** Unknown when there is no ACL2. */
  readonly systemBooks: SystemBooks | undefined;
  /** `:dir` keywords of the config and the plugins, in upper case. */
  readonly providedDirs: ReadonlyMap<string, string>;
  readonly plugins: readonly LoadedPlugin[];
  readonly generated: GeneratedFiles;
  /** Treat books below `cert_pl_exclude` like any other. */
  readonly includeExcludes?: boolean;
  /** `:dir` keywords that the prover knows from `ACL2_PROJECTS`. */
  readonly projectDirs: ReadonlyMap<string, string>;
  readonly binDirectory: string | undefined;
  /** Settings that win over the book's `cert_param` lines. */
  paramsOf(book: string): Readonly<Record<string, string>> | undefined;
  settingsOf(book: string): BookSettings;
}
