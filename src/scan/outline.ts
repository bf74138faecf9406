import type { Source } from '../diagnostics/source.js';
import { dependsOnLayout } from '../lisp/layout.js';
import { Token } from '../lisp/lexer.js';
import { checkEncoding, visitStructure, type StructureVisitor } from '../lisp/structure.js';
import { digestOf, digestOfValue, type Digest } from '../system/digest.js';

/** What surrounds an offset. */
export type Setting =
  | { readonly in: 'comment' | 'string' }
  /** With the range of the top-level form. */
  | { readonly in: 'code'; start: number; end: number };

export interface Outline {
  /** Of the tokens alone, so that comments and layout do not count. Of all bytes, where layout may matter. */
  readonly tokens: Digest;
  /** One for each offset asked about. */
  readonly settings: readonly Setting[];
}

const SPACE = 32;
const HASH = 35;
const COMMA = 44;
const COLON = 58;
/** From here on, a native copy beats a loop. */
const LONG_TOKEN = 100;

/** Checks a source's syntax and digests its tokens, in one pass that builds no forms. `offsets` ascend. */
export function outline(source: Source, offsets: readonly number[]): Outline {
  checkEncoding(source);
  const visitor = new Outliner(source.bytes, offsets);
  visitStructure(source, visitor);
  const tokens = visitor.layoutMatters
    ? digestOfValue(['bytes', digestOf(source.bytes)])
    : digestOf(visitor.joined.subarray(0, visitor.length));
  return { tokens, settings: visitor.settings };
}

class Outliner implements StructureVisitor {
  readonly settings: Setting[] = [];
  /** The tokens, each followed by a space. */
  readonly joined: Buffer;
  length = 0;
  layoutMatters = false;
  #nextOffset: number;
  #currentForm: { in: 'code'; start: number; end: number } | undefined;

  constructor(
    private readonly bytes: Buffer,
    private readonly offsets: readonly number[],
  ) {
    this.joined = Buffer.allocUnsafe(bytes.length * 2);
    this.#nextOffset = offsets[0] ?? bytes.length;
  }

  token(token: Token, start: number, end: number): void {
    while (this.#nextOffset < end) this.#settle(token);
    const { bytes, joined } = this;
    // This runs for every token, and nearly all are ruled out by their first and last bytes.
    const isPlain = bytes[start] !== HASH && bytes[start] !== COMMA && bytes[end - 1] !== COLON;
    if (!isPlain && dependsOnLayout(bytes, token, start, end)) this.layoutMatters = true;
    if (token === Token.Comment) return;
    let length = this.length;
    if (end - start > LONG_TOKEN) length += bytes.copy(joined, length, start, end);
    else for (let at = start; at < end; at++) joined[length++] = bytes[at]!;
    joined[length++] = SPACE;
    this.length = length;
  }

  form(start: number, end: number): void {
    if (this.#currentForm) Object.assign(this.#currentForm, { start, end });
    this.#currentForm = undefined;
  }

  #settle(token: Token): void {
    if (token === Token.Comment) this.settings.push({ in: 'comment' });
    else if (token === Token.String || token === Token.FancyString) this.settings.push({ in: 'string' });
    else this.settings.push((this.#currentForm ??= { in: 'code', start: 0, end: 0 }));
    this.#nextOffset = this.offsets[this.settings.length] ?? this.bytes.length;
  }
}
