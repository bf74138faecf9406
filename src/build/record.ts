import type { Assumptions, CertificateSummary } from '../acl2/questions.js';
import type { Digest } from '../system/digest.js';

/** What is known of a certificate wherever it is put. Books in it go by their portable names. */
export interface CertificateFacts extends Assumptions {
  /** Of the name, annotations and book-hash, which is what ACL2 compares. */
  readonly identity: Digest;
  /** The path under which it was made, by which ACL2 knows the book wherever it is put. */
  readonly origin?: string;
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

export interface NewCertificate extends CertificateSummary {
  /** Whether it names its own place. */
  readonly pinned: boolean;
  /** The files that were opened for writing while it was made. */
  readonly written: readonly string[];
}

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
  /** The key under which ACL2 last refused the book. */
  readonly failedKey?: Digest;
}

/** The `data` of a book's cache entry. One with only `learned` points to the key that includes those books. */
export interface BookEntryData extends Cost {
  readonly learned: readonly string[];
  readonly certificate?: CertificateFacts;
}
