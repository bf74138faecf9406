import type { Book, Edge } from '../graph/book.js';
import { interfaceOf } from '../key/key.js';
import type { InterfaceEntryData } from '../state/record.js';
import type { Digest } from '../system/digest.js';
import type { Unusable } from './outcome.js';
import { areFacts } from './restore.js';
import type { Uses } from './services.js';

export interface Candidate {
  readonly book: Book;
  readonly interfaceKey: Digest;
  /** Absent if a dependency is deferred too. */
  readonly key?: Digest;
  readonly dependencies: readonly { readonly edge: Edge; readonly interfaceId: Digest }[];
}

/**
 * Puts a book off, if it has been certified over the same interfaces, here or wherever the cache was filled.
 * ACL2 wants a new certificate all the same, so a deferred book never counts as certified.
 */
export async function defer(
  { book, interfaceKey, key, dependencies }: Candidate,
  uses: Uses<'states' | 'names' | 'cache'>,
): Promise<Unusable | undefined> {
  const { record, failedKey } = uses.states.of(book.path);
  // Its last run failed, whatever was certified before that.
  if (failedKey) return undefined;
  const isWellFormed = ({ facts }: InterfaceEntryData): boolean => Boolean(facts) && areFacts(facts);
  const earlier =
    record?.interfaceKey === interfaceKey
      ? { key: record.key, facts: record.certificate }
      : (await (await uses.cache())?.get(interfaceKey, isWellFormed))?.data;
  // Under the same key, it is the book's own files that are amiss.
  if (!earlier || earlier.key === key) return undefined;
  const interfaceId = interfaceOf(
    book,
    uses.names.portable(book.path),
    earlier.facts,
    dependencies,
    interfaceKey,
  );
  return interfaceId && { status: 'deferred', reason: 'only proofs under it have changed', interfaceId };
}
