import { stampFault } from '../acl2/stamps.js';
import type { ProjectSettings } from '../config/options.js';
import type { Book } from '../graph/book.js';
import { describeChange } from '../key/describe.js';
import type { KeyParts } from '../key/parts.js';
import { describeFirstChange } from '../scan/form-digests.js';
import type { BookRecord, CertificateFacts } from '../state/record.js';
import type { Digest } from '../system/digest.js';
import type { KeyedBook } from './keyed-book.js';
import type { Obtained } from './outcome.js';
import type { Uses } from './services.js';

/** A book as it stands in the tree now. */
export interface Present {
  readonly path: string;
  readonly key: Digest;
  readonly parts: KeyParts;
  /** The digests of the files that the record names. */
  readonly outputs: Readonly<Record<string, Digest | undefined>>;
  /** Whether the source still has the length and date that an adopted certificate expects. */
  readonly keepsStamp: boolean;
}

export const NOT_COMPARED = "the portcullis of its adopted certificate is not known to be the project's";

/** Why the recorded outputs will not do. `undefined` if they are fresh. */
export function whyStale(
  record: BookRecord,
  now: Present,
  whereInSource = (): string => '',
): string | undefined {
  if (record.key !== now.key) return describeChange(record.parts, now.parts, whereInSource);
  const altered = Object.keys(record.outputs).find((name) => now.outputs[name] !== record.outputs[name]);
  if (altered !== undefined) return `${altered} ${now.outputs[altered] ? 'was altered' : 'is missing'}`;
  if ((record.pinnedTo ?? now.path) !== now.path) return 'its certificate holds only at its old path';
  if (!now.keepsStamp) return 'its adopted certificate depends on the write date of the source';
  return record.adopted && !record.adopted.compared ? NOT_COMPARED : undefined;
}

/** Looks at the tree, and says why the book needs another certificate. `undefined` if it is fresh. */
export function staleReason(
  { book, outputs, key, parts }: KeyedBook,
  uses: Uses<'files' | 'origins' | 'graph' | 'project'>,
): string | undefined {
  const [{ record }, { path }, { files }] = [outputs.state, book, uses];
  if (!record)
    return outputs.hasUnrecordedCertificate
      ? 'its certificate cannot be vouched for'
      : 'it has no certificate';
  if (isUnwanted(record.certificate, uses.project)) return 'its certificate was made with shared includes';
  const digests = Object.fromEntries(
    Object.keys(record.outputs).map((name) => [name, outputs.digestOf(name)]),
  );
  const keepsStamp = !record.adopted || !stampFault([path, record.adopted.length, record.adopted.seconds]);
  const reason = whyStale(record, { path, key, parts, outputs: digests, keepsStamp }, () =>
    record.forms && files.unchanged(book.source!)
      ? ` ${describeFirstChange(files.source(`${path}.lisp`), record.forms)}`
      : '',
  );
  if (reason !== undefined || claimOrigin(book, record.certificate.origin, uses)) return reason;
  return 'its certificate goes by the path of another book in this build';
}

/** One who turns the sharing of includes off wants certificates whose portcullis is the project's alone. */
export function isUnwanted(
  { sharedWeight }: CertificateFacts,
  { options, config }: ProjectSettings,
): boolean {
  return sharedWeight !== undefined && (options.shareIncludes ?? config.shareIncludes) === false;
}

/** Takes the outputs that are in place. */
export function keepFresh({ outputs }: KeyedBook, dryRun = false): Obtained {
  if (!dryRun) outputs.keepCompiledFileNewer();
  return { status: 'fresh', reason: 'up to date', record: outputs.state.record! };
}

/** The certificate that another run in this tree has made meanwhile, if any. */
export function madeMeanwhile(
  keyed: KeyedBook,
  uses: Uses<'files' | 'origins' | 'graph' | 'project'>,
): Obtained | undefined {
  keyed.outputs.refresh();
  return staleReason(keyed, uses) === undefined ? keepFresh(keyed) : undefined;
}

/**
 * ACL2 knows a book by the path under which it was certified, and skips the include of a path that it has
 * seen. So a moved certificate will not do if another book of this build has, or goes by, that path.
 */
export function claimOrigin(
  book: Book,
  origin: string | undefined,
  { origins, graph }: Uses<'origins' | 'graph'>,
): boolean {
  if (origin === undefined || origin === book.path) return true;
  if (!origins.has(origin)) origins.set(origin, book);
  return origins.get(origin) === book && !graph.has(origin);
}
