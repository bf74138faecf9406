import { hash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { digestOfValue } from '../system/digest.js';
import { orNothing, readIfPresent, signatureOf, statOf } from '../system/files.js';
import type { Memo } from '../system/memo.js';
import { packagedChecksums } from './dpkg.js';
import type { Prover } from './prover.js';
import { inspectCertificates } from './questions.js';
import { stampFault, type Stamp } from './stamps.js';

export interface DateFaults {
  readonly certified: number;
  /** Sources that differ from their certificates in nothing but the date. */
  readonly repairable: readonly Stamp[];
  /** Sources that have been changed, or may have been. */
  readonly altered: readonly string[];
}

/** Compares each certified source in a directory with the length and date that its certificate expects. */
export async function findDateFaults(
  prover: Prover,
  directory: string,
  memo: Memo,
  signal?: AbortSignal,
): Promise<DateFaults> {
  const names = orNothing(() => readdirSync(directory, { recursive: true, encoding: 'utf8' })) ?? [];
  const books = names
    .filter((name) => name.endsWith('.cert'))
    .sort()
    .map((name) => join(directory, name.slice(0, -5)));
  const question = [
    'stamps',
    1,
    digestOfValue(books.map((book) => [book, signatureOf(statOf(`${book}.cert`))])),
  ];
  let stamps = memo.get<Stamp[]>(question);
  if (!stamps) {
    const certificates = books.length > 0 ? await inspectCertificates(prover, 'stamp', books, signal) : [];
    stamps = certificates.flatMap((certificate, index): Stamp[] => {
      const [, length, seconds] = certificate?.stamps[0] ?? [];
      return length === undefined ? [] : [[books[index]!, length, seconds]];
    });
    memo.set(question, stamps);
  }
  const faulty = stamps.filter((stamp) => ['date', 'length'].includes(stampFault(stamp) ?? ''));
  const checksums = faulty.length > 0 ? packagedChecksums() : undefined;
  const isIntact = (stamp: Stamp): boolean => {
    // Setting the date of an edited source would make ACL2 believe what was never proved. An equal
    // length does not rule an edit out, so the package's checksum must match; without one, the source
    // must be older than its certificate says, as any later edit would have made it newer.
    const file = `${stamp[0]}.lisp`;
    const expected = checksums?.get(file.slice(directory.length + 1));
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
    altered: faulty.filter((stamp) => !repairable.includes(stamp)).map(([book]) => book),
  };
}
