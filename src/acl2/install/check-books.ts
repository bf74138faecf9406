import { hash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { digestOfValue } from '../../system/digest.js';
import { isInside, orNothing, readIfPresent, signatureOf, statOf } from '../../system/files.js';
import type { Memo } from '../../system/memo.js';
import type { Prover } from '../prover.js';
import { inspectCertificates } from '../questions.js';
import { stampFault, type Stamp } from '../stamps.js';
import { describeSystemBooks } from '../system-books.js';
import { packagedChecksums } from './dpkg.js';

/** Books are absolute paths, without the extension. */
export interface SystemBookFaults {
  readonly certified: number;
  /** Sources that differ from their certificates in nothing but the date. */
  readonly repairable: readonly Stamp[];
  /** Sources that have been changed, or may have been. */
  readonly altered: readonly string[];
  /** Books whose certificates cannot be read, or are of another version of ACL2. */
  readonly damaged: readonly string[];
  /** Books without a certificate, though another certificate or the package lists one. */
  readonly missing: readonly string[];
}

export interface CheckOptions {
  readonly memo: Memo;
  readonly signal?: AbortSignal;
  /** Called while certificates are read, which is only done after one of them has changed. */
  readonly onProgress?: (done: number, total: number) => void;
}

/** What a directory's certificates say. */
interface Readings {
  readonly stamps: Stamp[];
  readonly damaged: string[];
  /** Books that they list, and that are not among them. */
  readonly listed: string[];
}

const BATCH_SIZE = 500;

async function readCertificates(
  prover: Prover,
  books: readonly string[],
  options: CheckOptions,
): Promise<Readings> {
  const readings: Readings = { stamps: [], damaged: [], listed: [] };
  const known = new Set(books);
  for (let start = 0; start < books.length; start += BATCH_SIZE) {
    options.onProgress?.(start, books.length);
    const batch = books.slice(start, start + BATCH_SIZE);
    (await inspectCertificates(prover, 'stamp', batch, options.signal)).forEach((certificate, index) => {
      if (certificate?.banner !== prover.banner) return void readings.damaged.push(batch[index]!);
      const [, length, seconds] = certificate.stamps[0]!;
      if (length !== undefined) readings.stamps.push([batch[index]!, length, seconds]);
      for (const book of certificate.includes)
        if (!known.has(book) && known.add(book)) readings.listed.push(book);
    });
  }
  if (books.length > 0) options.onProgress?.(books.length, books.length);
  return readings;
}

/** Reads each certificate in a directory, and compares its source with the length and date that it expects. */
export async function checkSystemBooks(
  prover: Prover,
  directory: string,
  options: CheckOptions,
): Promise<SystemBookFaults> {
  const names = orNothing(() => readdirSync(directory, { recursive: true, encoding: 'utf8' })) ?? [];
  const books = names
    .filter((name) => name.endsWith('.cert'))
    .sort()
    .map((name) => join(directory, name.slice(0, -5)));
  const signatures = books.map((book) => [book, signatureOf(statOf(`${book}.cert`))]);
  const question = ['stamps', 2, prover.banner, digestOfValue(signatures)];
  let readings = options.memo.get<Readings>(question);
  if (!readings) options.memo.set(question, (readings = await readCertificates(prover, books, options)));
  const { stamps, damaged, listed } = readings;
  const checksums = packagedChecksums(directory);
  const certified = new Set(books);
  // A copy of Debian's books may be a part of them.
  const installed = describeSystemBooks(directory).packager === 'Debian' ? [...checksums.keys()] : [];
  const packaged = installed.filter((file) => file.endsWith('.cert')).map((file) => file.slice(0, -5));
  const missing = [...new Set([...listed, ...packaged])].filter(
    (book) => isInside(directory, book) && !certified.has(book),
  );
  const faulty = stamps.filter((stamp) => ['date', 'length'].includes(stampFault(stamp) ?? ''));
  const isIntact = (stamp: Stamp): boolean => {
    // Setting the date of an edited source would make ACL2 believe what was never proved. An equal
    // length does not rule an edit out, so the package's checksum must match; without one, the source
    // must be older than its certificate says, as any later edit would have made it newer.
    const file = `${stamp[0]}.lisp`;
    const expected = checksums.get(file);
    const untouched =
      expected === undefined
        ? statOf(file)!.mtimeMs < stamp[2]! * 1000
        : hash('md5', readIfPresent(file) ?? '') === expected;
    return stampFault(stamp) === 'date' && untouched;
  };
  const repairable = faulty.filter(isIntact);
  return {
    certified: books.length,
    repairable,
    damaged,
    missing: missing.sort(),
    altered: faulty.filter((stamp) => !repairable.includes(stamp)).map(([book]) => book),
  };
}
