import type { Problem } from '../diagnostics/diagnostic.js';
import type { CertificateFacts } from '../state/record.js';
import type { KeyedBook } from './keyed-book.js';
import type { BookHit } from './restore.js';

const COMPARED = {
  identity: 'book-hash',
  skipProofs: 'skipped proofs',
  axioms: 'axioms',
  trustTags: 'trust tags',
} satisfies Partial<Record<keyof CertificateFacts, string>>;

/** For `--recheck`: how ACL2's result disagrees with a cache entry. `made` is absent if ACL2 refused the book. */
export function disagreement(
  { book, name }: KeyedBook,
  hit: BookHit,
  made: CertificateFacts | undefined,
): Problem | undefined {
  const about = { at: { file: `${book.path}.lisp` }, detail: `entry ${hit.key} in ${hit.store}` };
  if (!made) {
    return {
      code: 'recheck-failed',
      message: `the cache holds a certificate for ${name}, but ACL2 did not certify it`,
      help: 'Unless the job was cut short, the book reads something undeclared or the entry is false. The local copy is removed; remove it from any shared store too.',
      ...about,
    };
  }
  const differences = (Object.keys(COMPARED) as (keyof typeof COMPARED)[]).filter(
    (fact) => JSON.stringify(hit.data.certificate[fact]) !== JSON.stringify(made[fact]),
  );
  if (differences.length === 0) return undefined;
  return {
    severity: 'warning',
    code: 'recheck-differs',
    message: `${name} certifies, but differs from the cached certificate in its ${differences.map((fact) => COMPARED[fact]).join(', ')}`,
    help: 'A make-event that reads the clock, the host or an undeclared file does this. If the book has none, distrust the store.',
    ...about,
  };
}
