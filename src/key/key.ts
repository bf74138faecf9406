import { basename } from 'node:path';
import type { BookExports } from '../acl2/exports.js';
import type { Assumptions } from '../acl2/questions.js';
import type { Book, Edge } from '../graph/book.js';
import { digestOfValue, type Digest } from '../system/digest.js';
import { PART, type KeyParts } from './parts.js';

/** Raise it when equal keys would no longer mean equal certificates. */
const KEY_VERSION = 1;

/** The key from what the scan found. `name` is the portable name of the book. */
export function baseKey(name: string, parts: KeyParts): Digest {
  return digestOfValue([KEY_VERSION, name, Object.entries(parts).sort(([a], [b]) => (a < b ? -1 : 1))]);
}

/** The whole key: the base key, plus the includes that ACL2 ran and the scan did not see. */
export function keyWithLearned(base: Digest, learned: readonly { readonly identity: Digest }[]): Digest {
  return learned.length === 0 ? base : digestOfValue([base, learned.map(({ identity }) => identity)]);
}

/** The key of a certificate that names its own place, and so must not be restored elsewhere. */
export function pinnedKey(key: Digest, path: string): Digest {
  return digestOfValue([key, path]);
}

/**
 * What an includer's key holds of this book. It starts from ACL2's book-hash, not from our key, because
 * `make-event` can give one source two hashes. That hash has only 31 bits, so the tokens are added.
 * The book's other inputs are added too, because its macros can read them again in an includer.
 */
export function identityOf(
  book: Book,
  record: { key: Digest; certificate: { identity: Digest }; adopted?: unknown; outputs?: unknown },
  dependencies: readonly { readonly identity: Digest }[],
): Digest {
  return digestOfValue([
    record.certificate.identity,
    book.source?.scan.tokens,
    book.portcullis.map((file) => file.scan.tokens),
    hasOtherInputs(book) ? record.key : '',
    // A length and a date say nothing of the portcullis or the expansions.
    record.adopted ? record.outputs : {},
    dependencies.map(({ identity }) => identity),
  ]);
}

/**
 * A book's interface is what an includer can see of it: all but its hints, local events and documentation.
 * `undefined` if the prover has not said what the book exports.
 */
export function interfaceOf(
  book: Book,
  name: string,
  { exports, skipProofs, axioms, trustTags }: Assumptions & { readonly exports?: BookExports },
  dependencies: readonly { readonly edge: Edge; readonly interfaceId: Digest }[],
  key: Digest,
): Digest | undefined {
  if (!exports) return undefined;
  return digestOfValue([
    name,
    exports.events,
    [skipProofs, axioms, trustTags],
    hasOtherInputs(book) ? key : '',
    dependencies.flatMap(({ edge, interfaceId }) =>
      edge.kind !== 'include' || exports.books.includes(basename(edge.book.path)) ? interfaceId : [],
    ),
  ]);
}

/** Like the base key, but with each dependency's interface in place of its certificate. It stands for no certificate. */
export function interfaceKey(
  name: string,
  parts: KeyParts,
  dependencies: readonly { readonly name: string; readonly interfaceId: Digest }[],
): Digest {
  const interfaces = dependencies.map((under) => [PART.book + under.name, under.interfaceId] as const);
  return digestOfValue(['interfaces', baseKey(name, { ...parts, ...Object.fromEntries(interfaces) })]);
}

function hasOtherInputs({ files, sourcesOf, variables, tools }: Book): boolean {
  return files.length + sourcesOf.length + variables.length + tools.length > 0;
}
