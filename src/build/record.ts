import type { Assumptions, CertificateSummary } from '../acl2/questions.js';
import type { Digest } from '../system/digest.js';

/** What is known of a certificate wherever it is put. Books in it go by their portable names. */
export interface CertificateFacts extends Assumptions {
  /** Of the name, annotations and book-hash, which is what ACL2 compares. */
  readonly identity: Digest;
  /** Whether including the book may run code that reads its other inputs. */
  readonly readsWhenIncluded: boolean;
}

/** The certificate that is in place for a book, and what it was made from. */
export interface BookRecord {
  /** The key from what the scan found. */
  readonly base: Digest;
  /** The same, with the learned dependencies. */
  readonly key: Digest;
  /** Short digests of the key's parts, to say what changed. */
  readonly parts: Readonly<Record<string, string>>;
  /** Books that ACL2 included and the scan did not see. */
  readonly learned: readonly string[];
  /** By name, from the book's directory. The log is not among them. */
  readonly outputs: Readonly<Record<string, Digest>>;
  readonly certificate: CertificateFacts;
  /** Set if the certificate holds only for a book at this path. */
  readonly pinnedTo?: string;
  /** Set if another tool made it; with the source's length and write date, if it depends on them. */
  readonly adopted?: { readonly length?: number; readonly seconds?: number };
  /** Short digests of the source's forms, to say which one changed. */
  readonly forms?: readonly string[];
  /** The plugins that reviewed its log and had nothing to say. */
  readonly reviewedBy?: Digest;
}

/** With whether it names its own place. */
export type NewCertificate = CertificateSummary & { readonly pinned: boolean };

/** How far a certification of several steps has come. */
export interface FinishedSteps {
  readonly key: Digest;
  readonly count: number;
  readonly seconds: number;
  readonly certificate?: NewCertificate;
  readonly outputs: BookRecord['outputs'];
}

export interface Cost {
  readonly seconds?: number;
  readonly peakBytes?: number;
}

/** A book's line in the build state. The cost outlives the record, for scheduling. */
export interface BookState extends Cost {
  readonly record?: BookRecord;
  readonly steps?: FinishedSteps;
}

/** The `data` of a book's cache entry. One with only `learned` points to the key that includes those books. */
export interface BookEntryData extends Cost {
  readonly learned: readonly string[];
  readonly certificate?: CertificateFacts;
}
