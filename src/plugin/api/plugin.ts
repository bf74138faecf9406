import type { Problem } from '../../diagnostics/diagnostic.js';
import type { BookEvent } from '../../diagnostics/events.js';
import type { BookText, FileReference, Tool } from './book.js';
import type { Check } from './checks.js';
import type { EventType } from './events.js';
import type { ExplainContext, Explanation, LogContext } from './explain.js';
import type { Generator } from './generators.js';

type Awaitable<T> = T | Promise<T>;

/** ACL2 books that a plugin ships. They are copied into the project and certified like any other. */
export interface BookLibrary {
  /** Books are included with this `:dir` keyword. Without the colon. */
  readonly dir: string;
  /** The directory that holds them, usually `new URL('./books/', import.meta.url)`. */
  readonly path: URL | string;
}

/** Every hook is optional. No hook can make a book pass; one that throws fails the book it was called for. */
export interface Plugin {
  readonly name: string;
  /** Cached checks and generated books are kept by this version. */
  readonly version: string;

  readonly eventTypes?: readonly EventType[];
  readonly checks?: readonly Check[];
  readonly generators?: readonly Generator[];
  readonly books?: readonly BookLibrary[];

  /** Words that the scanner looks out for, in any letter case, for `book.mentions`. */
  readonly mentions?: readonly string[];
  /** More files that the certificate depends on. One that is absent counts as such. */
  inputs?(book: BookText): readonly FileReference[];
  /** Files that certifying writes. They are cached and restored with the certificate. */
  outputs?(book: BookText): readonly FileReference[];
  /** Programs that certifying runs. If one is unavailable, the book fails before ACL2 starts. */
  tools?(book: BookText): readonly Tool[];
  /** Names of environment variables that certifying reads. */
  environment?(book: BookText): readonly string[];

  /** Turns a failed certification into diagnostics on the user's own source. */
  explain?(context: ExplainContext): Awaitable<Explanation | undefined>;
  /** Warnings and notes on a certified book. They are repeated while its certificate stays in use. */
  review?(context: LogContext): Awaitable<readonly Problem[]>;

  buildStart?(build: { readonly root: string; readonly books: readonly string[] }): Awaitable<void>;
  bookEnd?(book: BookEvent): Awaitable<void>;
  buildEnd?(build: { readonly ok: boolean }): Awaitable<void>;
}

/** Gets the options under the plugin's name in the config, unchecked. Throw a `ProblemError` to refuse them. */
export type PluginFactory = (options: Readonly<Record<string, unknown>>) => Awaitable<Plugin>;

/** Gives a plugin, or a function that makes one, its type. Export the result as the module's default. */
export function definePlugin(plugin: Plugin): Plugin;
export function definePlugin(factory: PluginFactory): PluginFactory;
export function definePlugin(plugin: Plugin | PluginFactory): Plugin | PluginFactory {
  return plugin;
}
