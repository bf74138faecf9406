import { statOf } from '../system/files.js';

/** The length and write date that a certificate expects of a source; absent for a checksum. */
export type Stamp = readonly [book: string, length?: number, seconds?: number];

/** How a source differs from what its certificate expects. */
export function stampFault([book, length, seconds]: Stamp): 'missing' | 'length' | 'date' | undefined {
  const stats = statOf(`${book}.lisp`);
  if (!stats) return 'missing';
  if (length === undefined) return undefined;
  return stats.size !== length ? 'length' : Math.floor(stats.mtimeMs / 1000) !== seconds ? 'date' : undefined;
}

/** A file's write date as ACL2 sees it, in whole seconds. */
export function writeSecond(file: string): number | undefined {
  const stats = statOf(file);
  return stats && Math.floor(stats.mtimeMs / 1000);
}
