import { ProblemError } from '../diagnostics/diagnostic.js';
import type { Source } from '../diagnostics/source.js';

export enum Token {
  End,
  Open,
  Close,
  /** A symbol, a number or the dot of a dotted list. */
  Atom,
  String,
  /** `#{""" ... """}` */
  FancyString,
  Character,
  /** Applies to the next form: `'`, `` ` ``, `,`, `,@`, `#'`, `#.`, `#c`, `#1=`, and `#` before `(`. */
  Prefix,
  /** Applies to the next two forms: `#+`, `#-`, `#!`. */
  PairPrefix,
  Comment,
}

const code = (character: string): number => character.charCodeAt(0);
const [OPEN, CLOSE, QUOTE, SEMICOLON, HASH, BAR, BACKSLASH, COMMA, AT, NEWLINE, BRACE] = [
  ...'()";#|\\,@\n}',
].map(code) as [number, number, number, number, number, number, number, number, number, number, number];

const [CONSTITUENT, SPACE, TERMINATOR, ESCAPE] = [0, 1, 2, 3];
const CLASS = new Uint8Array(256);
for (const character of ' \t\n\r\f') CLASS[code(character)] = SPACE;
for (const character of '()";\'`,') CLASS[code(character)] = TERMINATOR;
for (const character of '|\\') CLASS[code(character)] = ESCAPE;

/** Splits a source into tokens without allocating; `start` and `end` bound the latest one. */
export class Lexer {
  start = 0;
  end: number;
  readonly #bytes: Buffer;

  constructor(
    readonly source: Source,
    offset = 0,
  ) {
    this.#bytes = source.bytes;
    this.end = offset;
  }

  next(): Token {
    const bytes = this.#bytes;
    let at = this.end;
    while (at < bytes.length && CLASS[bytes[at]!] === SPACE) at++;
    this.start = at;
    if (at >= bytes.length) return this.#token(Token.End, at);
    const first = bytes[at]!;
    if (CLASS[first] !== TERMINATOR) {
      return first === HASH ? this.#dispatch(at + 1) : this.#token(Token.Atom, this.#atomEnd(at));
    }
    if (first === OPEN) return this.#token(Token.Open, at + 1);
    if (first === CLOSE) return this.#token(Token.Close, at + 1);
    if (first === QUOTE) return this.#token(Token.String, this.#delimitedEnd(at, 'string'));
    if (first === SEMICOLON) {
      const newline = bytes.indexOf(NEWLINE, at);
      return this.#token(Token.Comment, newline < 0 ? bytes.length : newline);
    }
    return this.#token(Token.Prefix, first === COMMA && bytes[at + 1] === AT ? at + 2 : at + 1);
  }

  fail(message: string, help: string, start = this.start): never {
    throw new ProblemError({
      code: 'syntax',
      message,
      help,
      at: { source: this.source, start, end: start + 1 },
    });
  }

  #token(token: Token, end: number): Token {
    this.end = end;
    return token;
  }

  #atomEnd(from: number): number {
    const bytes = this.#bytes;
    let at = from;
    while (at < bytes.length) {
      const kind = CLASS[bytes[at]!];
      if (kind === CONSTITUENT) at++;
      else if (kind !== ESCAPE) break;
      else at = bytes[at] === BAR ? this.#delimitedEnd(at, '|symbol|') : at + 2;
    }
    return Math.min(at, bytes.length);
  }

  #delimitedEnd(open: number, what: string): number {
    const bytes = this.#bytes;
    const delimiter = bytes[open]!;
    for (let at = open + 1; at < bytes.length; at++) {
      if (bytes[at] === delimiter) return at + 1;
      if (bytes[at] === BACKSLASH) at++;
    }
    const help = `Add the closing ${String.fromCharCode(delimiter)}, here or on an earlier line.`;
    return this.fail(`this ${what} is never closed`, help, open);
  }

  #dispatch(from: number): Token {
    const bytes = this.#bytes;
    let at = from;
    while (bytes[at]! >= code('0') && bytes[at]! <= code('9')) at++;
    switch (String.fromCharCode(bytes[at] ?? 0)) {
      case '|':
        return this.#token(Token.Comment, this.#blockCommentEnd(at + 1));
      case '\\':
        // The first character is taken as it is, even a delimiter.
        return this.#token(Token.Character, this.#atomEnd(at + 2));
      case '{':
        return this.#token(Token.FancyString, this.#fancyStringEnd(at + 1));
      case '+':
      case '-':
      case '!':
        return this.#token(Token.PairPrefix, at + 1);
      case "'":
      case '.':
      case ',':
      case '=':
      case 'c':
      case 'C':
        return this.#token(Token.Prefix, at + 1);
      case '(':
        return this.#token(Token.Prefix, at);
      case '#':
        return this.#token(Token.Atom, at + 1);
      default:
        return this.#token(Token.Atom, this.#atomEnd(at));
    }
  }

  #blockCommentEnd(from: number): number {
    const bytes = this.#bytes;
    let depth = 1;
    for (let at = from; at < bytes.length; at++) {
      if (bytes[at] === HASH && bytes[at + 1] === BAR) {
        depth++;
        at++;
      } else if (bytes[at] === BAR && bytes[at + 1] === HASH) {
        if (--depth === 0) return at + 2;
        at++;
      }
    }
    return this.fail('this #| comment is never closed', 'Add the closing |#. These comments nest.');
  }

  #fancyStringEnd(from: number): number {
    const bytes = this.#bytes;
    if (bytes.toString('latin1', from, from + 3) !== '"""') {
      this.fail('#{ must be followed by three double quotes', 'Write #{"""text"""}.');
    }
    const close = bytes.indexOf(Buffer.from([QUOTE, QUOTE, QUOTE, BRACE]), from + 3);
    return close < 0 ? this.fail('this #{""" string is never closed', 'Add the closing """}.') : close + 4;
  }
}
