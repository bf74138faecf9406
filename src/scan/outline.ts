import type { Source } from '../diagnostics/source.js';
import { dependsOnLayout } from '../lisp/layout.js';
import { Lexer, Token } from '../lisp/lexer.js';
import { checkEncoding, MAX_NESTING, visitStructure } from '../lisp/structure.js';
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
const COLON = 58;
const NEWLINE = 10;
/** From here on, a native copy beats a loop. */
const LONG_TOKEN = 100;

/** What a byte can be. Those before `Escape` go on an atom. */
enum Byte {
  Plain,
  Hash,
  Escape,
  Space,
  Open,
  Close,
  Semicolon,
  Other,
}

const KINDS = new Uint8Array(256);
for (const [kind, characters] of ['', '#', '|\\', ' \t\n\r\f', '(', ')', ';', '"\'`,'].entries())
  for (const character of characters) KINDS[character.charCodeAt(0)] = kind;

/** Shared by all calls, as a buffer for each file keeps the collector busy. */
const JOINED = new Uint8Array(1 << 20);
const OUTER_AWAITED = new Int32Array(MAX_NESTING + 1);

/**
 * Checks a source's syntax and digests its tokens, in one pass that builds no forms. `offsets` ascend.
 *
 * This is the inner loop of a first scan. So it reads parentheses, plain atoms and line comments itself, in half
 * the time that `visitStructure` takes, and asks the lexer for the rest. The tests hold the two to the same results.
 */
export function outline(source: Source, offsets: readonly number[]): Outline {
  checkEncoding(source);
  const [{ bytes }, kinds, outerAwaited, lexer] = [source, KINDS, OUTER_AWAITED, new Lexer(source)];
  const size = bytes.length;
  // The tokens, each followed by a space.
  const joined = size * 2 <= JOINED.length ? JOINED : new Uint8Array(size * 2);
  const settings: Setting[] = [];
  let form: (Setting & { in: 'code' }) | undefined;
  let nextOffset = offsets[0] ?? size;
  let layoutMatters = false;
  let length = 0;
  let depth = 0;
  let awaited = 0;
  let prefixes = 0;
  let formStart = -1;
  for (let at = 0; at < size;) {
    let byte = bytes[at]!;
    let kind: Byte = kinds[byte]!;
    if (kind === Byte.Space) {
      at++;
      continue;
    }
    const start = at;
    let token = Token.End;
    if (kind === Byte.Plain) {
      const before = length;
      do {
        joined[length++] = byte;
        if (++at === size) break;
        byte = bytes[at]!;
        kind = kinds[byte]!;
      } while (kind < Byte.Escape);
      if (kind === Byte.Escape || bytes[at - 1] === COLON) length = before;
      else token = Token.Atom;
    } else if (kind === Byte.Open || kind === Byte.Close) {
      joined[length++] = byte;
      at++;
      token = kind === Byte.Open ? Token.Open : Token.Close;
    } else if (kind === Byte.Semicolon) {
      while (at < size && bytes[at] !== NEWLINE) at++;
      token = Token.Comment;
    }
    if (token === Token.End) {
      lexer.end = start;
      token = lexer.next();
      at = lexer.end;
      layoutMatters ||= dependsOnLayout(bytes, token, start, at);
      if (token !== Token.Comment) length = copy(bytes, start, at, joined, length);
    }
    for (; nextOffset < at; nextOffset = offsets[settings.length] ?? size) {
      if (token === Token.Comment) settings.push({ in: 'comment' });
      else if (token === Token.String || token === Token.FancyString) settings.push({ in: 'string' });
      else settings.push((form ??= { in: 'code', start: 0, end: 0 }));
    }
    if (token === Token.Comment) continue;
    joined[length++] = SPACE;
    if (formStart < 0) formStart = start;
    if (token === Token.Open) {
      if (depth === MAX_NESTING) failOn(source);
      outerAwaited[depth++] = awaited;
      awaited = 0;
    } else if (token === Token.Prefix || token === Token.PairPrefix) {
      awaited = Math.max(awaited, 1) + (token === Token.PairPrefix ? 1 : 0);
      if (++prefixes + depth > MAX_NESTING) failOn(source);
    } else {
      if (token === Token.Close) {
        if (depth === 0 || awaited > 0) failOn(source);
        awaited = outerAwaited[--depth]!;
      }
      if (awaited > 0 && --awaited > 0) continue;
      prefixes = 0;
      if (depth > 0) continue;
      if (form) [form.start, form.end] = [formStart, at];
      form = undefined;
      formStart = -1;
    }
  }
  if (depth > 0 || awaited > 0) failOn(source);
  const tokens = layoutMatters
    ? digestOfValue(['bytes', digestOf(bytes)])
    : digestOf(joined.subarray(0, length));
  return { tokens, settings };
}

/** Returns where the copy ends. */
function copy(from: Buffer, start: number, end: number, to: Uint8Array, offset: number): number {
  if (end - start > LONG_TOKEN) from.copy(to, offset, start, end);
  else for (let at = start; at < end; at++) to[offset + at - start] = from[at]!;
  return offset + end - start;
}

/** Throws the error that the reader gives. */
function failOn(source: Source): never {
  visitStructure(source, { token() {}, form() {} });
  throw new Error(`the scanner and the reader disagree on ${source.path}`);
}
