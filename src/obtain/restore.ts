import type { Hit } from '../cache/cache.js';
import { holdsOnly } from '../cache/files.js';
import { pinnedKey } from '../key/key.js';
import type { BookEntryData, CertificateFacts } from '../state/record.js';
import { claimOrigin, isUnwanted, madeMeanwhile } from './fresh.js';
import type { KeyedBook } from './keyed-book.js';
import type { Obtained } from './outcome.js';
import type { Uses } from './services.js';

const areNames = (list: unknown): boolean =>
  Array.isArray(list) && list.every((name) => typeof name === 'string');

/** A store without signatures may hold anything. */
export function areFacts({ identity, skipProofs, axioms, trustTags, exports }: CertificateFacts): boolean {
  const lists = [skipProofs, axioms, exports ? exports.books : []];
  return typeof identity === 'string' && lists.every(areNames) && Array.isArray(trustTags);
}

function isBookData({ learned, certificate }: BookEntryData): boolean {
  return areNames(learned) && (!certificate || areFacts(certificate));
}

export type BookHit = Hit<BookEntryData & { readonly certificate: CertificateFacts }>;

/** The cache entry for the book's key, if there is one that may be put in this tree. */
export async function findEntry(
  keyed: KeyedBook,
  uses: Uses<'cache' | 'origins' | 'graph' | 'messages' | 'project'>,
): Promise<BookHit | undefined> {
  const { book, base } = keyed;
  const cache = await uses.cache();
  if (!cache) return undefined;
  // The entry under the base key names the learned dependencies, which make up the rest of the key.
  const first = await cache.get(base, isBookData);
  if (first) await keyed.dependencies.learn(first.data.learned);
  const movable = keyed.key === base ? first : await cache.get(keyed.key, isBookData);
  const entry = movable?.data.certificate
    ? movable
    : await cache.get(pinnedKey(keyed.key, book.path), isBookData);
  const facts = entry?.data.certificate;
  if (!facts || isUnwanted(facts, uses.project) || !claimOrigin(book, facts.origin, uses)) return undefined;
  const { directory, certificate, cached, declared, log } = keyed.outputs;
  if (holdsOnly(entry.files, directory, [...cached, log], [certificate, ...declared]))
    return entry as BookHit;
  const message = `the cache entry for ${keyed.name} is not used, as it holds other files than the book's outputs`;
  uses.messages.warn({ code: 'cache-damaged', message });
  return undefined;
}

/** Puts an entry's files in place, and records them. */
export function restore(
  keyed: KeyedBook,
  entry: BookHit,
  reason: string,
  uses: Uses<'locks' | 'files' | 'origins' | 'graph' | 'project'>,
): Promise<Obtained> {
  const { book, outputs } = keyed;
  const started = performance.now();
  return uses.locks.holding(`book ${book.path}`, () => {
    const done = madeMeanwhile(keyed, uses);
    if (done) return done;
    outputs.install(entry.files);
    const pinnedTo = entry.key === keyed.key ? undefined : book.path;
    const record = keyed.record({ certificate: entry.data.certificate, pinnedTo }, entry.data);
    return { status: 'restored', reason, record, seconds: (performance.now() - started) / 1000 };
  });
}
