import type { Assumptions } from '../acl2/questions.js';
import type { Problem } from '../diagnostics/diagnostic.js';
import type { BookStatus } from '../diagnostics/events.js';
import type { JobResult } from '../executors/executor.js';
import type { FileFacts } from '../scan/file-index.js';
import type { BookRecord, CertificateFacts } from '../state/record.js';
import type { Digest } from '../system/digest.js';

/** A book has a certificate that others can build on. */
export interface Usable {
  readonly status: 'certified' | 'restored' | 'fresh';
  readonly reason: string;
  readonly seconds?: number;
  readonly identity: Digest;
  /** See `interfaceOf`. Where that is not known, the identity. */
  readonly interfaceId: Digest;
  readonly assumptions: Assumptions & Pick<CertificateFacts, 'sharedWeight'>;
  /** When this build last wrote its outputs, by `performance.now`. Zero if it did not. */
  readonly writtenAt: number;
  /** Its certificate, which must stay as it is while an includer is certified. */
  readonly files: readonly FileFacts[];
  /** Files that it or a book under it declares, and so may read again in an includer. */
  readonly runtimeFiles: ReadonlySet<FileFacts>;
  /** Set while the book has only a provisional certificate, whose proofs may yet fail. */
  readonly provisional?: boolean;
}

export interface Unusable {
  /** `outdated` means that an input changed during the build, so that there is no verdict yet. */
  readonly status: Exclude<BookStatus, Usable['status']> | 'outdated';
  readonly reason: string;
  readonly seconds?: number;
  /** Why a prebuilt book cannot be used. It is reported where the book is included. */
  readonly problem?: Problem;
  /** Of a deferred book: the interface that it is expected to keep. */
  readonly interfaceId?: Digest;
}

/** A certificate that is in place and recorded. */
export interface Obtained extends Pick<Usable, 'status' | 'reason' | 'seconds'> {
  readonly record: BookRecord;
}

/** ACL2 ran on the book, and did not certify it. */
export interface Refusal {
  readonly result: JobResult;
  readonly log: string;
  readonly seconds: number;
}

export type Outcome = Usable | Unusable;

export function isUsable(outcome: Outcome): outcome is Usable {
  return 'identity' in outcome;
}

/** Thrown to end a book early, with this outcome. */
export class Stopped extends Error {
  constructor(readonly outcome: Unusable) {
    super(outcome.reason);
  }
}
