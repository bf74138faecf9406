import { dirname, relative } from 'node:path';
import { proverVariables, type Prover } from '../acl2/prover.js';
import type { Book, Edge } from '../graph/book.js';
import { closureOf } from '../graph/queries.js';
import { digestOfValue, type Digest } from '../system/digest.js';
import type { BookRecord } from './record.js';
import type { Workspace } from './workspace.js';

/** Raise it when equal keys would no longer mean equal certificates. */
const KEY_VERSION = 1;

export interface Dependency {
  readonly edge: Edge;
  readonly identity: Digest;
}

/** Everything that can change what ACL2 makes of a book, by a label that says what it is. */
export type KeyParts = Readonly<Record<string, unknown>>;

export function keyParts(
  book: Book,
  facts: {
    prover: Prover;
    dependencies: readonly Dependency[];
    toolVersions: Readonly<Record<string, string>>;
  },
  workspace: Workspace,
): KeyParts {
  const name = (path: string): string => workspace.portableName(path);
  const fromBook = (path: string): string => relative(dirname(book.path), path);
  const configured = workspace.settingsOf(book.path).env;
  const env = { ...facts.prover.env, ...configured };
  const parts: Record<string, unknown> = {
    'the prover': facts.prover.identity,
    // Tokens, so that comments and layout cost nothing. What comments can say is in the other parts.
    'the source': book.source?.scan.tokens,
    'the flags': book.flags?.text ?? '',
    'the cert_param lines': Object.entries(book.params).sort(),
    'the .port files to load': facts.dependencies
      .filter(({ edge }) => edge.loadsPort)
      .map(({ edge }) => name(edge.book.path)),
    'the include directories': [...(book.providedDirs ?? [])].map(([keyword, path]) => [
      keyword,
      fromBook(path),
    ]),
    'the declared outputs': book.outputs.map(({ file }) => fromBook(file)),
  };
  // Such a certificate may have a longer portcullis, which no one who did not ask for it should get.
  if (workspace.sharesIncludes) parts['the sharing of includes'] = true;
  for (const file of book.portcullis) parts[`file ${name(file.path)}`] = file.scan.tokens;
  const sources = closureOf(book.sourcesOf).flatMap((source) => source.inputs);
  for (const file of [...book.files, ...sources]) parts[`file ${name(file.path)}`] = file.digest ?? 'absent';
  for (const { edge, identity } of facts.dependencies) parts[`book ${name(edge.book.path)}`] = identity;
  for (const [tool, version] of Object.entries(facts.toolVersions)) parts[`the version of ${tool}`] = version;
  for (const variable of [...proverVariables(env), ...Object.keys(configured), ...book.variables]) {
    parts[`variable ${variable}`] = env[variable] ?? null;
  }
  return parts;
}

export function baseKey(name: string, parts: KeyParts): Digest {
  return digestOfValue([KEY_VERSION, name, Object.entries(parts).sort(([a], [b]) => (a < b ? -1 : 1))]);
}

export function keyWithLearned(base: Digest, learned: readonly Dependency[]): Digest {
  return learned.length === 0 ? base : digestOfValue([base, learned.map(({ identity }) => identity)]);
}

/** The key of a certificate that names its own place, and so must not be restored elsewhere. */
export function pinnedKey(key: Digest, book: Book): Digest {
  return digestOfValue([key, book.path]);
}

/**
 * What an includer's key holds of this book. It is ACL2's view of the certificate and not our key, since
 * `make-event` can give one source two book-hashes. Tokens are added because ACL2's checksum has 31 bits,
 * and any other inputs because the book's macros and raw Lisp can read them again in an includer.
 */
export function identityOf(
  book: Book,
  record: Pick<BookRecord, 'key' | 'certificate' | 'adopted'> & { outputs?: unknown },
  dependencies: readonly Dependency[],
): Digest {
  return digestOfValue([
    record.certificate.identity,
    book.source?.scan.tokens,
    book.portcullis.map((file) => file.scan.tokens),
    book.files.length + book.sourcesOf.length + book.variables.length + book.tools.length > 0
      ? record.key
      : '',
    // A length and a date say nothing of the portcullis or the expansions.
    record.adopted ? record.outputs : {},
    dependencies.map(({ identity }) => identity),
  ]);
}

export function shortParts(parts: KeyParts): Record<string, string> {
  return Object.fromEntries(
    Object.entries(parts).map(([label, value]) => [label, digestOfValue(value ?? null).slice(0, 10)]),
  );
}

/** Says how a key differs from the recorded one. */
export function describeChange(recorded: BookRecord['parts'], parts: KeyParts): string {
  const now = shortParts(parts);
  const changes = Object.keys({ ...now, ...recorded }).flatMap((label) => {
    if (now[label] === recorded[label]) return [];
    return [`${label} ${!(label in recorded) ? 'was added' : label in now ? 'changed' : 'was dropped'}`];
  });
  if (changes.length === 0) return 'a book that only ACL2 saw it include changed';
  return changes.slice(0, 3).join(', ') + (changes.length > 3 ? `, and ${changes.length - 3} more` : '');
}
