import { dirname, join, resolve } from 'node:path';
import type { BookExports } from '../acl2/exports.js';
import { isProverProduct } from '../acl2/products.js';
import type { Assumptions, CertificateSummary } from '../acl2/questions.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { Names } from '../graph/names.js';
import type { Tool } from '../plugin/api/book.js';
import { digestOfValue, type Digest } from '../system/digest.js';
import { Journal } from './journal.js';

/** What is known of a certificate wherever it is put. Books in it go by their portable names. */
export interface CertificateFacts extends Assumptions {
  /** Of the name, annotations and book-hash, which is what ACL2 compares. */
  readonly identity: Digest;
  /** The path under which it was made, by which ACL2 knows the book wherever it is put. */
  readonly origin?: string;
  /** Set if the book's first includes are in its portcullis: how many books that can move they lead to. */
  readonly sharedWeight?: number;
  /** Its `books` are only those that the book includes itself. */
  readonly exports?: BookExports;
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
  /** Set if another tool made it. */
  readonly adopted?: {
    /** The source's length and write date, if the certificate depends on them. */
    readonly length?: number;
    readonly seconds?: number;
    /** Its portcullis was compared with the project's. The first release did not do that. */
    readonly compared?: boolean;
  };
  /** Short digests of the source's forms, to say which one changed. */
  readonly forms?: readonly string[];
  /** See `interfaceKey`. Absent if the book has learned dependencies, or none that can change. */
  readonly interfaceKey?: Digest;
  /** Short digests of its dependencies' interfaces, to say that an edit has left one as it was. */
  readonly interfaces?: readonly string[];
  /** The plugins that reviewed its log and had nothing to say. */
  readonly reviewedBy?: Digest;
}

export interface NewCertificate
  extends CertificateSummary, Pick<CertificateFacts, 'sharedWeight' | 'exports'> {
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

/** The `data` of the cache entry under an interface key. It tells of a certificate, and holds none. */
export interface InterfaceEntryData {
  readonly key: Digest;
  readonly facts: CertificateFacts;
}

/** Something that a generator looked at, and what it saw. Paths are portable names. */
export type Observation =
  | readonly [kind: 'file', name: string, seen: string]
  | readonly [kind: 'list', directory: string, seen: string, extension: string]
  | readonly [kind: 'tool', command: string, seen: string, versionArguments: Tool['versionArguments'] | null]
  | readonly [kind: 'book', name: string, seen: string]
  | readonly [kind: 'prover', name: '', seen: string];

/** What a generator's run amounted to, besides its files. */
export interface GeneratorResult {
  readonly observations: readonly Observation[];
  /** Warnings and notes, with portable file names. */
  readonly diagnostics: readonly Diagnostic[];
  readonly data?: unknown;
}

/** The generated files that are in place, and the key that they were made under. */
export interface GeneratedRecord extends Partial<GeneratorResult> {
  readonly key: Digest;
  /** For a rule, the identity of the prover that it could run. The first release did not record it. */
  readonly prover?: Digest;
  /** By portable name. */
  readonly outputs: Readonly<Record<string, Digest>>;
}

/** The build state of all books, by path. */
export class BookStates {
  readonly journal: Journal<BookState>;

  constructor(
    stateDirectory: string,
    private readonly names: Names,
  ) {
    this.journal = new Journal(join(stateDirectory, 'books.jsonl'));
  }

  of(book: string): BookState {
    return this.journal.get(this.names.portable(book)) ?? {};
  }

  update(book: string, changes: BookState): void {
    this.journal.set(this.names.portable(book), { ...this.of(book), ...changes });
  }

  /** The includes that ACL2 ran, and the scan did not see, when the book was last certified. */
  learnedBy(book: string): string[] {
    return (this.of(book).record?.learned ?? []).map((name) => this.names.pathOf(name));
  }
}

/**
 * The digests that a book's line in the state lists, by absolute path. cert did not write what it adopted, so of
 * those files only the ones count that ACL2 plainly wrote.
 */
export function recordedOutputs(book: string, { record, steps }: BookState): Record<string, Digest> {
  const outputs = Object.entries({ ...record?.outputs, ...steps?.outputs })
    .map(([name, digest]) => [resolve(dirname(book), name), digest] as const)
    .filter(([file]) => !record?.adopted || isProverProduct(file));
  return Object.fromEntries(outputs);
}

/** The key under which the cache holds generated files. */
export function entryKeyOf({ key, prover }: Pick<GeneratedRecord, 'key' | 'prover'>): Digest {
  return prover ? digestOfValue([key, prover]) : key;
}
