import type { Prover } from '../acl2/prover.js';
import type { Cache } from '../cache/cache.js';
import type { Config } from '../config/schema.js';
import type { Messages } from '../diagnostics/messages.js';
import type { Tools } from '../executors/tools.js';
import type { BookOrigin, GraphContext } from '../graph/context.js';
import type { ProbeRequest, ProbeResult } from '../plugin/api/generators.js';
import type { Journal } from '../state/journal.js';
import type { Locks } from '../state/locks.js';
import type { SystemOverlay } from '../state/overlay.js';
import type { BookStates, GeneratedRecord } from '../state/record.js';
import type { UserTree } from '../state/tree.js';
import type { Digest } from '../system/digest.js';

/** What generation needs from a build. `waiting` is as for `GeneratedFiles.generate`. */
export interface Certifier {
  /** False if it only tells of books that are certified already, and runs no probes. */
  readonly proves: boolean;
  /** Rejects with a `ProblemError` if the book cannot be certified. */
  identityOf(book: string, waiting: readonly string[]): Promise<Digest>;
  /** Runs forms in the directory of `book`, which need not exist, after including `books`. */
  probe(book: string, books: readonly string[], request: ProbeRequest): Promise<ProbeResult>;
}

/** What rules and generators have made and read so far. */
export interface GenerationState {
  readonly records: Journal<GeneratedRecord>;
  /** The plugin, source and data of each generated book. */
  readonly origins: Map<string, BookOrigin>;
  /** False in a query, which runs no rule and holds generated books in memory. */
  writes: boolean;
  /** Outputs that only a real build can bring up to date, with the reason. */
  readonly overdue: Map<string, string>;
  /** A build sets it, so that generators can run probes and rules can read certificates. */
  certifier: Certifier | undefined;
  noteInput(file: string): void;
}

/** What rules and generators work with. */
export interface GenerationContext extends Pick<
  GraphContext,
  'root' | 'names' | 'files' | 'snapshot' | 'plugins' | 'systemBooks' | 'providedDirs' | 'settingsOf'
> {
  readonly config: Config;
  readonly options: { readonly timeoutSeconds?: number };
  readonly stateDirectory: string;
  readonly prover: Prover | undefined;
  readonly generated: GenerationState;
  readonly tools: Tools;
  readonly locks: Locks;
  readonly tree: UserTree;
  readonly states: BookStates;
  readonly overlay?: SystemOverlay;
  readonly messages: Messages;
  readonly signal: AbortSignal;
  cache(): Promise<Cache> | undefined;
}
