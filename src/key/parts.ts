import { basename, dirname, relative } from 'node:path';
import { proverVariables, type Prover } from '../acl2/prover.js';
import type { Book, Edge } from '../graph/book.js';
import type { Names } from '../graph/names.js';
import { recursiveSources } from '../graph/queries.js';
import { digestOfValue, type Digest } from '../system/digest.js';

/**
 * The identifiers of a key's parts. They are hashed and stored, so a change to one empties every user's cache.
 * Users never see them: the labels are in `describe.ts`. One that ends in a space is followed by a name.
 */
export const PART = {
  prover: 'the prover',
  source: 'the source',
  flags: 'the flags',
  params: 'the cert_param lines',
  ports: 'the .port files to load',
  directories: 'the include directories',
  outputs: 'the declared outputs',
  sharing: 'the sharing of includes',
  projects: 'projects',
  localPorts: 'local port commands left out',
  file: 'file ',
  book: 'book ',
  tool: 'the version of ',
  variable: 'variable ',
} as const;

/** Everything that can change what ACL2 makes of a book, by identifier. */
export type KeyParts = Readonly<Record<string, unknown>>;

/** What goes into a key besides the book's own files. */
export interface KeyFacts {
  readonly prover: Pick<Prover, 'identity' | 'env'>;
  /** The variables that the config sets for the book. */
  readonly configuredEnv: Readonly<Record<string, string>>;
  readonly dependencies: readonly { readonly edge: Edge; readonly identity: Digest }[];
  /** One for each of the book's tools. */
  readonly toolVersions: readonly string[];
  /** The user has asked for it, rather than left it to the default. */
  readonly sharesIncludes: boolean;
  /** `Names.projects`. */
  readonly projects?: readonly unknown[];
  /** A `.port` file to load holds local commands, which the first release ran. */
  readonly skipsLocalCommands?: boolean;
}

/** Add a new part only for the books that it concerns, so that all other books keep their keys. */
export function keyParts(book: Book, facts: KeyFacts, names: Pick<Names, 'portable'>): KeyParts {
  const fromBook = (path: string): string => relative(dirname(book.path), path);
  const [{ env }, { configuredEnv }] = [facts.prover, facts];
  const parts: Record<string, unknown> = {
    [PART.prover]: facts.prover.identity,
    // Tokens, so that comments and layout do not count. Directives in comments reach the other parts.
    [PART.source]: book.source?.scan.tokens,
    [PART.flags]: book.flags?.text ?? '',
    [PART.params]: Object.entries(book.params).sort(),
    [PART.ports]: facts.dependencies.flatMap(({ edge }) =>
      edge.loadsPort ? names.portable(edge.book.path) : [],
    ),
    [PART.directories]: [...(book.providedDirs ?? [])].map(([keyword, path]) => [keyword, fromBook(path)]),
    [PART.outputs]: book.outputs.map(({ file }) => fromBook(file)),
  };
  // Caches hold such keys from when sharing had to be asked for.
  if (facts.sharesIncludes) parts[PART.sharing] = true;
  if (facts.projects?.length) parts[PART.projects] = facts.projects;
  if (facts.skipsLocalCommands) parts[PART.localPorts] = true;
  for (const { path, scan } of book.portcullis) parts[PART.file + names.portable(path)] = scan.tokens;
  for (const { path, digest } of [...book.files, ...recursiveSources(book)])
    parts[PART.file + names.portable(path)] = digest ?? 'absent';
  for (const { edge, identity } of facts.dependencies)
    parts[PART.book + names.portable(edge.book.path)] = identity;
  const toolsById = new Map<string, Map<string, string | undefined>>();
  for (const [index, { command, versionArguments = [] }] of book.tools.entries()) {
    const id = PART.tool + [basename(command), ...versionArguments].join(' ');
    const versions = (toolsById.get(id) ?? new Map<string, string | undefined>()).set(
      command,
      facts.toolVersions[index],
    );
    toolsById.set(id, versions);
    // Tools in different directories can share a name.
    parts[id] = versions.size === 1 ? facts.toolVersions[index] : [...versions.values()];
  }
  for (const name of [...variablesOf(env), ...Object.keys(configuredEnv), ...book.variables])
    parts[PART.variable + name] = configuredEnv[name] ?? env[name] ?? null;
  return parts;
}

const variables = new WeakMap<object, readonly string[]>();

/** Remembered, as sifting the environment would take longer than the rest of a key. */
function variablesOf(env: Prover['env']): readonly string[] {
  return variables.get(env) ?? variables.set(env, proverVariables(env)).get(env)!;
}

/** A short digest of each part. A record keeps these, to say later which part changed. */
export function shortParts(parts: KeyParts): Record<string, string> {
  return Object.fromEntries(Object.entries(parts).map(([id, value]) => [id, shortDigest(value)]));
}

export function shortDigest(value: unknown): string {
  return digestOfValue(value ?? null).slice(0, 10);
}
