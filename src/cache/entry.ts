import { gunzipSync, gzipSync } from 'node:zlib';
import { digestOf, type Digest } from '../system/digest.js';

/** Unpacked, all files together. */
export const MAX_ENTRY_BYTES = 2 ** 31 - 1;

export interface EntryFile {
  /** Relative; whoever restores the entry decides which names it may write. */
  readonly name: string;
  readonly content: Buffer;
  readonly executable?: boolean;
}

/** What one piece of work left: a book's outputs, a rule's, or a generated book. */
export interface Entry<Data = unknown> {
  readonly key: Digest;
  /** For people. */
  readonly label: string;
  readonly data: Data;
  readonly files: readonly EntryFile[];
}

interface Header extends Omit<Entry, 'files'> {
  readonly files: readonly { name: string; size: number; digest: Digest; executable?: boolean }[];
}

/**
 * Format 1 is three lines and a body:
 *
 *     cert-entry 1 <SHA-256 of line 2>
 *     <JSON header, with each file's size and SHA-256>
 *     <JSON array of signatures over line 2>
 *     <the files, joined and gzipped>
 */
const MAGIC = 'cert-entry 1 ';

export class DamagedEntry extends Error {}

export function packEntry({ files, ...rest }: Entry): Buffer {
  const described = files.map(({ content, ...file }) => ({
    ...file,
    size: content.length,
    digest: digestOf(content),
  }));
  const header = JSON.stringify({ ...rest, files: described } satisfies Header);
  const body = gzipSync(Buffer.concat(files.map((file) => file.content)), { level: 3 });
  return Buffer.concat([Buffer.from(`${MAGIC}${digestOf(header)}\n${header}\n[]\n`), body]);
}

/** Throws `DamagedEntry` unless every byte is as it was packed under this key. */
export function unpackEntry(key: string, bytes: Buffer): Entry {
  const lines: Buffer[] = [];
  let rest = bytes;
  while (lines.length < 3) {
    const end = rest.indexOf('\n');
    if (end < 0) throw new DamagedEntry('it is cut short');
    lines.push(rest.subarray(0, end));
    rest = rest.subarray(end + 1);
  }
  if (lines[0]!.toString('latin1', 0, 200) !== MAGIC + digestOf(lines[1]!))
    throw new DamagedEntry('its header is damaged');
  const header = parseHeader(lines[1]!);
  if (header.key !== key) throw new DamagedEntry('it belongs to another key');
  const total = header.files.reduce((sum, file) => sum + file.size, 0);
  if (total > MAX_ENTRY_BYTES) throw new DamagedEntry('it is larger than the limit of 2 GB');
  const body = inflate(rest, total);
  let offset = 0;
  const files = header.files.map(({ name, size, digest, executable }) => {
    const content = body.subarray(offset, (offset += size));
    if (digestOf(content) !== digest) throw new DamagedEntry(`${name} does not match its digest`);
    return { name, content, executable };
  });
  return { key: header.key, label: header.label, data: header.data, files };
}

function parseHeader(line: Buffer): Header {
  try {
    const header = JSON.parse(line.toString()) as Header;
    const wellFormed = header.files.every(
      (file) => typeof file.name === 'string' && Number.isInteger(file.size) && file.size >= 0,
    );
    if (wellFormed && typeof header.data === 'object' && header.data !== null) return header;
  } catch {
    // Reported below.
  }
  throw new DamagedEntry('its header is malformed');
}

function inflate(body: Buffer, size: number): Buffer {
  try {
    return gunzipSync(body, { maxOutputLength: Math.max(size, 1) });
  } catch {
    throw new DamagedEntry('its contents are damaged');
  }
}
