import { lisp, symbol, type Datum } from '../lisp/printer.js';

/** `#Z`, then the mark of version 3 of ACL2's binary format, which also ends each object. */
const START = Buffer.from('235aac120bc9', 'hex');
const MARK = START.subarray(2);

type Value = Datum | Pair;

class Pair {
  constructor(
    readonly car: Value,
    readonly cdr: Value,
  ) {}
}

const [NIL, T] = [symbol('NIL', 'COMMON-LISP'), symbol('T', 'COMMON-LISP')];
/** Stands for numbers and characters, whose values no caller needs. */
const OTHER_ATOM = 0;
/** Objects share their parts, so a few bytes can stand for a huge tree. */
const MAX_CONSES = 1_000_000;

/**
 * The portcullis commands of a certificate, good for their symbols and strings only. No verdict may rest on
 * this: it gives what it can of a damaged file, and nothing of one in another format.
 */
export function portcullisCommandsIn(certificate: Buffer): Datum[] {
  const commands: Datum[] = [];
  const decoder = new Decoder(certificate);
  let begun = false;
  try {
    for (let next = decoder.next(); next !== undefined; next = decoder.next()) {
      const text = (next as { text?: string }).text;
      if (text === ':end-portcullis-cmds') break;
      if (begun) commands.push(next);
      begun ||= text === ':begin-portcullis-cmds';
    }
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  return commands;
}

/** The first symbol of each command of a `.port` file. `undefined` if the file cannot be read here. */
export function portHeadsIn(port: Buffer): string[] | undefined {
  const heads: string[] = [];
  const decoder = new Decoder(port);
  try {
    for (let next = decoder.next(); next !== undefined; next = decoder.next()) {
      const [head] = Array.isArray(next) ? (next as { text?: string }[]) : [];
      heads.push((head?.text ?? '').replace(/^(acl2|common-lisp)::/, '').toUpperCase());
    }
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
  return heads.length > 0 ? heads : undefined;
}

class Decoder {
  #at = 0;
  #conses = 0;

  constructor(private readonly bytes: Buffer) {}

  next(): Datum | undefined {
    const start = this.bytes.indexOf(START, this.#at);
    if (start < 0) return undefined;
    this.#at = start + START.length;
    const result = this.#natural();
    const values: Value[] = [NIL, T];
    const stored = (index: number): Value => {
      if (index >= values.length) throw new RangeError('no such object');
      return values[index]!;
    };
    // Naturals, rationals, complex numbers and characters.
    for (const naturals of [1, 3, 6, 0]) {
      this.#repeat(() => {
        if (naturals === 0) this.#byte();
        for (let count = 0; count < naturals; count++) this.#natural();
        values.push(OTHER_ATOM);
      });
    }
    this.#repeat(() => values.push(this.#string()));
    this.#repeat(() => {
      const home = this.#string();
      this.#repeat(() => values.push(symbol(this.#string(), home)));
    });
    this.#repeat(() =>
      values.push(new Pair(stored(Math.floor(this.#natural() / 2)), stored(this.#natural()))),
    );
    this.#at = Math.max(this.#at, this.bytes.indexOf(MARK, this.#at));
    return this.#datum(stored(result));
  }

  #datum(value: Value): Datum {
    if (!(value instanceof Pair)) return value;
    const items: Datum[] = [];
    let rest: Value = value;
    for (; rest instanceof Pair; rest = rest.cdr) {
      if (++this.#conses > MAX_CONSES) throw new RangeError('too large');
      items.push(this.#datum(rest.car));
    }
    return rest === NIL ? items : [...items, lisp`. ${rest}`];
  }

  #repeat(read: () => unknown): void {
    for (let count = this.#natural(); count > 0; count--) read();
  }

  #byte(): number {
    return this.bytes.readUInt8(this.#at++);
  }

  #natural(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.#byte();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
  }

  #string(): string {
    const length = Math.floor(this.#natural() / 2);
    return this.bytes.toString('latin1', this.#at, (this.#at += length));
  }
}
