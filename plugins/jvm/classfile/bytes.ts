/** A fault in a class file, at a byte offset. */
export class MalformedClass extends Error {
  constructor(
    message: string,
    readonly offset: number,
  ) {
    super(message);
  }
}

/** Reads big-endian values from a part of a class file, and never past its end. */
export class Bytes {
  constructor(
    private readonly buffer: Buffer,
    /** What this part is, for messages. */
    private readonly part = 'the file',
    public offset = 0,
    private readonly end = buffer.length,
  ) {}

  get done(): boolean {
    return this.offset === this.end;
  }

  fail(message: string): never {
    throw new MalformedClass(message, this.offset);
  }

  /** Moves past `count` bytes, and returns where they start. */
  skip(count: number): number {
    if (count > this.end - this.offset) throw new MalformedClass(`${this.part} ends too early`, this.end);
    this.offset += count;
    return this.offset - count;
  }

  unsigned(size: 1 | 2 | 4): number {
    return this.buffer.readUIntBE(this.skip(size), size);
  }

  signed(size: 1 | 2 | 4): number {
    return this.buffer.readIntBE(this.skip(size), size);
  }

  take(count: number): Buffer {
    return this.buffer.subarray(this.skip(count), this.offset);
  }

  section(count: number, part: string): Bytes {
    return new Bytes(this.buffer, part, this.skip(count), this.offset);
  }

  /** A two-byte count, then that many items. */
  table<T>(read: () => T): T[] {
    return Array.from({ length: this.unsigned(2) }, read);
  }
}
