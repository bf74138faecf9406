import { crc32, inflateRawSync } from 'node:zlib';
import { ProblemError } from 'acl2-cert/plugin';

interface Entry {
  readonly method: number;
  readonly isEncrypted: boolean;
  readonly checksum: number;
  readonly packedSize: number;
  readonly size: number;
  /** Of its local header. */
  readonly offset: number;
}

const END = Buffer.from('PK\x05\x06', 'latin1');
const END_64 = Buffer.from('PK\x06\x06', 'latin1');
const [END_SIZE, END_64_SIZE, LOCATOR_SIZE, CENTRAL_SIZE, LOCAL_SIZE] = [22, 56, 20, 46, 30];
const [CENTRAL, LOCAL] = [0x02014b50, 0x04034b50];
const [STORED, DEFLATED] = [0, 8];
/** Far above any class file. It stops a small entry from filling the memory. */
const LARGEST_ENTRY = 64 * 2 ** 20;

/** A jar, whose entries are unpacked on demand. Every fault is a `ProblemError` at its file. */
export class Jar {
  readonly #entries = new Map<string, Entry>();

  constructor(
    private readonly content: Buffer,
    private readonly file: string,
  ) {
    const { start, end, shift } = this.#findDirectory();
    for (let at = start; at < end;) {
      const header = this.#slice(at, CENTRAL_SIZE);
      if (header.readUInt32LE() !== CENTRAL) this.#fail(`its directory is broken at byte ${at}`);
      const nameLength = header.readUInt16LE(28);
      this.#entries.set(this.#slice(at + CENTRAL_SIZE, nameLength).toString(), {
        isEncrypted: (header.readUInt16LE(8) & 1) === 1,
        method: header.readUInt16LE(10),
        checksum: header.readUInt32LE(16),
        packedSize: header.readUInt32LE(20),
        size: header.readUInt32LE(24),
        offset: header.readUInt32LE(42) + shift,
      });
      at += CENTRAL_SIZE + nameLength + header.readUInt16LE(30) + header.readUInt16LE(32);
    }
  }

  get names(): string[] {
    return [...this.#entries.keys()];
  }

  read(name: string): Buffer | undefined {
    const entry = this.#entries.get(name);
    if (!entry) return undefined;
    const { method, isEncrypted, checksum, packedSize, size, offset } = entry;
    if (isEncrypted || (method !== STORED && method !== DEFLATED))
      this.#fail(`${name} is packed in an unknown way`);
    if (size > LARGEST_ENTRY) this.#fail(`${name} claims to have ${size} bytes`);
    const header = this.#slice(offset, LOCAL_SIZE);
    if (header.readUInt32LE() !== LOCAL) this.#fail(`${name} is not where the directory says`);
    const packed = this.#slice(
      offset + LOCAL_SIZE + header.readUInt16LE(26) + header.readUInt16LE(28),
      packedSize,
    );
    let bytes: Buffer;
    try {
      bytes = method === STORED ? packed : inflateRawSync(packed, { maxOutputLength: size + 1 });
    } catch {
      return this.#fail(`${name} cannot be unpacked`);
    }
    return bytes.length === size && crc32(bytes) === checksum
      ? bytes
      : this.#fail(`${name} has the wrong checksum`);
  }

  /** An attribute of the manifest's main section. */
  attribute(name: string): string | undefined {
    const [main = ''] = (this.read('META-INF/MANIFEST.MF')?.toString() ?? '').split(/\r?\n\r?\n/);
    const lines = main.replace(/\r?\n /g, '').split(/\r?\n/);
    const prefix = `${name.toLowerCase()}:`;
    return lines
      .find((line) => line.toLowerCase().startsWith(prefix))
      ?.slice(prefix.length)
      .trim();
  }

  /** `shift` is the length of what stands before the archive, such as a launch script. */
  #findDirectory(): { start: number; end: number; shift: number } {
    const last = this.content.length < END_SIZE ? -1 : this.content.lastIndexOf(END, -END_SIZE);
    if (last < 0) this.#fail('it has no directory, so it is cut short or no jar at all');
    // An archive with over 65,535 entries has a second, larger record before the last.
    const larger = last - LOCATOR_SIZE - END_64_SIZE;
    const isLarge = larger >= 0 && this.#slice(larger, 4).equals(END_64);
    const end = isLarge ? larger : last;
    const start = end - this.content.readUInt32LE(isLarge ? larger + 40 : last + 12);
    return { start, end, shift: start - this.content.readUInt32LE(isLarge ? larger + 48 : last + 16) };
  }

  #slice(start: number, length: number): Buffer {
    if (start < 0 || start + length > this.content.length) this.#fail('it points past its own ends');
    return this.content.subarray(start, start + length);
  }

  #fail(why: string): never {
    const at = { file: this.file };
    throw new ProblemError({
      code: 'class-file',
      message: `damaged jar: ${why}`,
      help: 'Build or copy it again.',
      at,
    });
  }
}
