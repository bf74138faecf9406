import type { Bytes } from './bytes.js';
import { isFieldDescriptor, isMethodDescriptor } from './descriptor.js';

export interface Member {
  /** With dots. */
  readonly className: string;
  readonly name: string;
  readonly descriptor: string;
}

/** A `float` or a `double` is its bit pattern. */
export type Constant =
  | { readonly type: 'INT' | 'FLOAT'; readonly value: number }
  | { readonly type: 'LONG' | 'DOUBLE'; readonly value: bigint }
  | { readonly type: 'STRING'; readonly text: string }
  | { readonly type: 'CLASS'; readonly name: string }
  | { readonly type: 'other'; readonly what: string };

/** What an `invokedynamic` names: one of the class's bootstrap methods, and a signature. */
export interface CallSite extends Omit<Member, 'className'> {
  readonly bootstrap: number;
}

type Entry =
  | { readonly tag: 'text'; readonly text: string }
  | { readonly tag: string; readonly first: number; readonly second: number };

/** By tag byte: what an entry is, and the sizes of its one or two numbers. */
const LAYOUTS: Readonly<Record<number, readonly [string, 1 | 2 | 4, (2 | 4)?]>> = {
  3: ['int', 4],
  4: ['float', 4],
  5: ['long', 4, 4],
  6: ['double', 4, 4],
  7: ['class', 2],
  8: ['string', 2],
  9: ['field', 2, 2],
  10: ['method', 2, 2],
  11: ['method', 2, 2],
  12: ['name and type', 2, 2],
  15: ['method handle', 1, 2],
  16: ['method type', 2],
  17: ['dynamic', 2, 2],
  18: ['call site', 2, 2],
  19: ['module', 2],
  20: ['package', 2],
};

export class ConstantPool {
  readonly #entries: (Entry | undefined)[] = [undefined];

  constructor(private readonly bytes: Bytes) {
    const count = bytes.unsigned(2);
    while (this.#entries.length < count) {
      const entry = readEntry(bytes);
      this.#entries.push(entry);
      if (entry.tag === 'long' || entry.tag === 'double') this.#entries.push(undefined);
    }
  }

  /** Every class that the pool names. */
  get classNames(): string[] {
    return this.#entries.flatMap((entry, index) => (entry?.tag === 'class' ? [this.className(index)] : []));
  }

  text(index: number): string {
    const entry = this.#entries[index];
    return entry && 'text' in entry ? entry.text : this.#wrong(index, 'text');
  }

  className(index: number): string {
    const text = this.text(this.#numbers(index, 'class').first);
    const valid = text.startsWith('[') ? isFieldDescriptor(text) : text !== '';
    return valid ? text.replaceAll('/', '.') : this.#wrong(index, 'class');
  }

  descriptor(index: number, kind: 'field' | 'method'): string {
    const text = this.text(index);
    const valid = kind === 'field' ? isFieldDescriptor(text) : isMethodDescriptor(text);
    return valid ? text : this.#wrong(index, `${kind} descriptor`);
  }

  member(index: number, kind: 'field' | 'method'): Member {
    const { first, second } = this.#numbers(index, kind);
    return { className: this.className(first), ...this.#signature(second, kind) };
  }

  callSite(index: number): CallSite {
    const { first, second } = this.#numbers(index, 'call site');
    return { bootstrap: first, ...this.#signature(second, 'method') };
  }

  /** The method that a method handle names. */
  handledMethod(index: number): Member {
    return this.member(this.#numbers(index, 'method handle').second, 'method');
  }

  constant(index: number): Constant {
    const entry = this.#entries[index];
    if (!entry || 'text' in entry) return this.#wrong(index, 'constant');
    if (entry.tag === 'int') return { type: 'INT', value: entry.first | 0 };
    if (entry.tag === 'float') return { type: 'FLOAT', value: entry.first };
    if (entry.tag === 'string') return { type: 'STRING', text: this.text(entry.first) };
    if (entry.tag === 'class') return { type: 'CLASS', name: this.className(index) };
    const bits = (BigInt(entry.first) << 32n) | BigInt(entry.second);
    if (entry.tag === 'long') return { type: 'LONG', value: BigInt.asIntN(64, bits) };
    if (entry.tag === 'double') return { type: 'DOUBLE', value: bits };
    return { type: 'other', what: entry.tag };
  }

  #signature(index: number, kind: 'field' | 'method'): Omit<Member, 'className'> {
    const { first, second } = this.#numbers(index, 'name and type');
    return { name: this.text(first), descriptor: this.descriptor(second, kind) };
  }

  #numbers(index: number, tag: string): { first: number; second: number } {
    const entry = this.#entries[index];
    return entry?.tag === tag && 'first' in entry ? entry : this.#wrong(index, tag);
  }

  #wrong(index: number, expected: string): never {
    return this.bytes.fail(`entry ${index} of the constant pool should be a ${expected}`);
  }
}

function readEntry(bytes: Bytes): Entry {
  const tag = bytes.unsigned(1);
  if (tag === 1) return { tag: 'text', text: readText(bytes) };
  const [name, first, second] = LAYOUTS[tag] ?? bytes.fail(`the constant pool has an unknown tag ${tag}`);
  return { tag: name, first: bytes.unsigned(first), second: second ? bytes.unsigned(second) : 0 };
}

/** Class files encode each UTF-16 unit on its own, and zero in two bytes, so UTF-8 decoders refuse them. */
function readText(bytes: Bytes): string {
  const encoded = bytes.take(bytes.unsigned(2)).toString('latin1');
  return encoded.replace(/[\xc0-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\x80-\xff]/g, (unit) => {
    if (unit.length === 1) bytes.fail('a text in the constant pool is badly encoded');
    const [lead = 0, ...rest] = Buffer.from(unit, 'latin1');
    return String.fromCharCode(rest.reduce((code, byte) => (code << 6) | (byte & 0x3f), lead & 0x1f));
  });
}
