import { createHash, hash } from 'node:crypto';
import { closeSync, openSync, readSync } from 'node:fs';

/** A SHA-256 in hexadecimal. */
export type Digest = string & { readonly brand: 'Digest' };

export function digestOf(content: string | Uint8Array): Digest {
  return hash('sha256', content) as Digest;
}

/** The digest of a JSON value. The order of object keys counts. */
export function digestOfValue(value: unknown): Digest {
  return digestOf(JSON.stringify(value));
}

/** Reads in pieces, as a prover's image has hundreds of megabytes. */
export function digestOfFile(path: string, size: number): Digest {
  const sum = createHash('sha256');
  const buffer = Buffer.allocUnsafe(Math.min(size + 1, 1 << 20));
  const descriptor = openSync(path, 'r');
  try {
    for (let count; (count = readSync(descriptor, buffer)) > 0;) sum.update(buffer.subarray(0, count));
  } finally {
    closeSync(descriptor);
  }
  return sum.digest('hex') as Digest;
}
