import type { CertificateFacts } from '../state/record.js';
import { digestOf } from '../system/digest.js';
import type { KeyedBook } from './keyed-book.js';
import type { Obtained } from './outcome.js';
import type { BookHit } from './restore.js';

/** Stands for a certificate that ACL2 has yet to make, so that includers count it as changed. */
const UNKNOWN: CertificateFacts = {
  identity: digestOf('unknown'),
  skipProofs: [],
  axioms: [],
  trustTags: [],
};

/** For `cert status`: what restoring this entry, or else certifying the book, would give. It writes nothing. */
export function predict(
  { base, key, outputs }: KeyedBook,
  entry: BookHit | undefined,
  reason: string,
): Obtained {
  const record = {
    base,
    key,
    parts: {},
    learned: [],
    outputs: {},
    certificate: entry?.data.certificate ?? UNKNOWN,
  };
  return { status: entry ? 'restored' : 'certified', reason, record, seconds: outputs.state.seconds };
}
