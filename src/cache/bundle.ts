import { closeSync, fstatSync, openSync, readSync, renameSync, writeFileSync } from 'node:fs';
import { ProblemError } from '../diagnostics/diagnostic.js';
import type { Digest } from '../system/digest.js';
import { removeFile, startOf, statOf, writeTemporary } from '../system/files.js';
import { MAX_ENTRY_BYTES } from './entry.js';

/** A bundle is this line, then each entry after a line `KEY SIZE`, then the last line. */
const FIRST_LINE = 'cert-bundle 1';
const LAST_LINE = 'end';
const LONGEST_LINE = 100;

export interface Packed {
  readonly key: Digest;
  readonly packed: Buffer;
}

function lineAt(descriptor: number, position: number): string | undefined {
  const buffer = Buffer.alloc(LONGEST_LINE);
  const text = buffer.toString('latin1', 0, readSync(descriptor, buffer, 0, LONGEST_LINE, position));
  return /^([^\n]*)\n/.exec(text)?.[1];
}

export const startsLikeBundle = (start: string): boolean => start.startsWith(`${FIRST_LINE}\n`);

/** One entry at a time is in memory, and the file appears whole or not at all. */
export async function writeBundle(
  file: string,
  entries: AsyncIterable<Packed> | Iterable<Packed>,
): Promise<void> {
  const temporary = writeTemporary(file, `${FIRST_LINE}\n`);
  const append = (content: string | Buffer): void => writeFileSync(temporary, content, { flag: 'a' });
  try {
    for await (const { key, packed } of entries) {
      append(`${key} ${packed.length}\n`);
      append(packed);
    }
    append(`${LAST_LINE}\n`);
    renameSync(temporary, file);
  } finally {
    removeFile(temporary);
  }
}

/** The entries are not verified. Throws a `ProblemError` on reaching damage. */
export function* readBundle(file: string): Generator<Packed> {
  const bad = (fault: string): ProblemError =>
    new ProblemError({
      code: 'bad-bundle',
      message: `${file} ${fault}`,
      help: 'Write one with cert cache export.',
    });
  if (!statOf(file)?.isFile() || !startsLikeBundle(startOf(file)))
    throw bad(statOf(file) ? 'is not a bundle' : 'does not exist');
  const descriptor = openSync(file, 'r');
  try {
    const { size } = fstatSync(descriptor);
    for (let position = FIRST_LINE.length + 1; ;) {
      const line = lineAt(descriptor, position) ?? '';
      if (line === LAST_LINE) return;
      const [, key, digits] = /^([0-9a-f]{64}) (\d+)$/.exec(line) ?? [];
      const [start, length] = [position + line.length + 1, Number(digits)];
      if (!key || length > Math.min(size - start, MAX_ENTRY_BYTES))
        throw bad(`is cut short or damaged at byte ${position}`);
      const packed = Buffer.alloc(length);
      readSync(descriptor, packed, 0, length, start);
      yield { key: key as Digest, packed };
      position = start + length;
    }
  } finally {
    closeSync(descriptor);
  }
}
