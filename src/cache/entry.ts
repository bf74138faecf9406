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

export interface Signature {
  /** The signer's public key. */
  readonly key: string;
  readonly signature: string;
}

export interface Signer {
  sign(message: Buffer): Signature;
}

/** With the format's name in front, so that a signature means nothing anywhere else. */
const signedText = (header: Buffer): Buffer => Buffer.concat([Buffer.from(MAGIC), header]);

export function packEntry({ files, ...rest }: Entry, signer?: Signer): Buffer {
  const described = files.map(({ content, ...file }) => ({
    ...file,
    size: content.length,
    digest: digestOf(content),
  }));
  const header = JSON.stringify({ ...rest, files: described } satisfies Header);
  const body = gzipSync(Buffer.concat(files.map((file) => file.content)), { level: 3 });
  const signatures = JSON.stringify(signer ? [signer.sign(signedText(Buffer.from(header)))] : []);
  return Buffer.concat([Buffer.from(`${MAGIC}${digestOf(header)}\n${header}\n${signatures}\n`), body]);
}

function split(bytes: Buffer): { header: Buffer; signatures: Signature[]; body: Buffer } {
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
  return { header: lines[1]!, signatures: parseSignatures(lines[2]!), body: rest };
}

/** An entry's signatures, and what they claim to sign. That fixes its key, its data and every file. */
export function signaturesOf(bytes: Buffer): { message: Buffer; signatures: Signature[] } {
  const { header, signatures } = split(bytes);
  return { message: signedText(header), signatures };
}

/** Throws `DamagedEntry` unless its contents are as they were packed under this key. */
export function unpackEntry(key: string, bytes: Buffer): Entry {
  const parts = split(bytes);
  const header = parseHeader(parts.header);
  if (header.key !== key) throw new DamagedEntry('it belongs to another key');
  const total = header.files.reduce((sum, file) => sum + file.size, 0);
  if (total > MAX_ENTRY_BYTES) throw new DamagedEntry('it is larger than the limit of 2 GB');
  const body = inflate(parts.body, total);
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

function parseSignatures(line: Buffer): Signature[] {
  try {
    const all = JSON.parse(line.toString()) as Signature[];
    if (all.every(({ key, signature }) => typeof key === 'string' && typeof signature === 'string'))
      return all;
  } catch {
    // Reported below.
  }
  throw new DamagedEntry('its signatures are malformed');
}

function inflate(body: Buffer, size: number): Buffer {
  try {
    return gunzipSync(body, { maxOutputLength: Math.max(size, 1) });
  } catch {
    throw new DamagedEntry('its contents are damaged');
  }
}
