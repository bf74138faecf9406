import type { Cache, Hit } from '../cache/cache.js';
import { toDiagnostic } from '../report/diagnostic.js';
import type { BookTask, Placed } from './book-task.js';
import { Stopped } from './outcome.js';
import { prove } from './prove.js';
import type { BookEntryData, CertificateFacts } from './record.js';

const COMPARED = {
  identity: 'book-hash',
  skipProofs: 'skipped proofs',
  axioms: 'axioms',
  trustTags: 'trust tags',
} satisfies Partial<Record<keyof CertificateFacts, string>>;

/** Certifies a book that the cache has, and reports where the two disagree. ACL2's result is the one kept. */
export async function recheck(task: BookTask, hit: Hit<BookEntryData>, cache: Cache): Promise<Placed> {
  const { workspace, placement, book } = task;
  const about = { at: { file: `${book.path}.lisp` }, detail: `entry ${hit.key} in ${hit.store}` };
  let placed: Placed;
  try {
    placed = await prove(task, 'a cache hit is rechecked');
  } catch (error) {
    if (error instanceof Stopped && error.outcome.status === 'failed') {
      cache.evict(hit.key);
      workspace.report(
        toDiagnostic({
          code: 'recheck-failed',
          message: `the cache holds a certificate for ${placement.name}, but ACL2 did not certify it`,
          help: 'Unless the job was cut short, the book reads something undeclared or the entry is false. The local copy is removed; remove it from any shared store too.',
          ...about,
        }),
      );
    }
    throw error;
  }
  const differences = (Object.keys(COMPARED) as (keyof typeof COMPARED)[]).filter(
    (fact) => JSON.stringify(hit.data.certificate![fact]) !== JSON.stringify(placed.record.certificate[fact]),
  );
  if (differences.length > 0) {
    workspace.warn({
      code: 'recheck-differs',
      message: `${placement.name} certifies, but differs from the cached certificate in its ${differences.map((fact) => COMPARED[fact]).join(', ')}`,
      help: 'A make-event that reads the clock, the host or an undeclared file does this. If the book has none, distrust the store.',
      ...about,
    });
  }
  return placed;
}
