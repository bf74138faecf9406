// Splits a file into tokens. An annotation comment gives its own tokens, between an `open` and a `close`.
import type { Source, Span } from 'acl2-cert/plugin';
import { fail, unexpectedCharacter, unsupported } from '../kernel/problems.js';

export interface Token extends Span {
  readonly kind:
    'word' | 'number' | 'character' | 'string' | 'punctuator' | 'open' | 'close' | 'other' | 'end';
  readonly text: string;
  /** Whether only space and comments come before it on its line. Never so inside an annotation. */
  readonly startsLine: boolean;
  readonly afterSpace: boolean;
}

/** ACSL's other spellings. */
const SYMBOLS: Readonly<Record<string, string>> = {
  ...{ '∀': '\\forall', '∃': '\\exists', '∈': '\\in', '⇒': '==>', '⇔': '<==>', '∧': '&&', '∨': '||' },
  ...{ '⊻': '^^', '¬': '!', '≤': '<=', '≥': '>=', '≡': '==', '≢': '!=', '≠': '!=', '−': '-' },
  ...{ ℤ: 'integer', '𝔹': 'boolean', ℝ: 'real' },
};

const TOKEN = new RegExp(
  [
    String.raw`(?<character>[LuU]?'(?:[^'\\\n]|\\.)*')`,
    String.raw`(?<string>(?:u8|[LuU])?"(?:[^"\\\n]|\\.)*")`,
    String.raw`(?<word>\\?[A-Za-z_]\w*)`,
    String.raw`(?<number>\.?\d(?:[eEpP][-+]|\w|\.(?!\.))*)`,
    String.raw`(?<punctuator><==>|==>|\^\^|\.\.\.?|##?|<<=|>>=|->|\+\+|--|<<|>>|&&|\|\||[-+*/%&|^<>=!]=|[-+*/%&|^<>=!~?:;,.()[\]{}])`,
    String.raw`(?<other>[\xc0-\xff][\x80-\xbf]*|[^])`,
  ].join('|'),
  'y',
);
const KINDS = ['character', 'string', 'word', 'number', 'punctuator', 'other'] as const;
const MISSPELT_ANNOTATION = /^..[*/!]?\s*@\s*(requires|ensures|assigns|assert|loop)\s.*;/;

export function tokenize(source: Source): Token[] {
  return new Scanner(source).scan();
}

/** Refuses a token that is not part of C or ACSL. */
export function refuseStray(token: Token, inAnnotation: boolean): never {
  return unexpectedCharacter(inAnnotation ? 'annotation' : 'syntax', token);
}

class Scanner {
  /** One character a byte, without the line splices. */
  readonly #text: string;
  /** For each splice, where it was in `#text` and how many bytes have been dropped up to there. */
  readonly #splices: [at: number, dropped: number][] = [];
  readonly #tokens: Token[] = [];
  #startsLine = true;
  #afterSpace = false;

  constructor(private readonly source: Source) {
    const bytes = source.bytes.toString('latin1');
    // Each of these can make a compiler and us disagree on where a comment ends.
    const trick = bytes.search(/\?\?\/|\0/);
    if (trick >= 0) {
      const at = { source, start: trick, end: trick + 1 };
      unsupported(at, bytes[trick] === '?' ? 'the trigraph `??/`' : 'NUL characters');
    }
    let dropped = 0;
    this.#text = bytes.replace(/\\[ \t\f\v]*\n/g, (splice, at: number) => {
      this.#splices.push([at - dropped, (dropped += splice.length)]);
      return '';
    });
  }

  scan(): Token[] {
    this.#scan(0, this.#text.length, false);
    return this.#tokens;
  }

  #span(start: number, end: number): Span {
    const dropped = (at: number): number => this.#splices.findLast(([where]) => where <= at)?.[1] ?? 0;
    return { source: this.source, start: start + dropped(start), end: end + dropped(end - 1) };
  }

  #push(kind: Token['kind'], text: string, start: number, end: number): void {
    const [startsLine, afterSpace] = [this.#startsLine, this.#afterSpace];
    this.#tokens.push({ kind, text, startsLine, afterSpace, ...this.#span(start, end) });
    this.#startsLine = this.#afterSpace = false;
  }

  #scan(start: number, end: number, inAnnotation: boolean): void {
    const text = this.#text.slice(0, end);
    for (let at = start; at < end;) {
      const pair = text.slice(at, at + 2);
      if (pair === '//' || (pair === '/*' && !inAnnotation)) {
        at = this.#comment(text, at, inAnnotation);
      } else if (pair === '/@' || (pair === '@/' && text[at + 2] !== '/')) {
        // An annotation inside ghost code.
        this.#push(pair === '/@' ? 'open' : 'close', '', at, (at += 2));
      } else if (/[ \t-\r]/.test(text[at]!) || (inAnnotation && text[at] === '@')) {
        this.#startsLine ||= text[at] === '\n' && !inAnnotation;
        this.#afterSpace = true;
        at++;
      } else {
        at = this.#token(text, at, inAnnotation);
      }
    }
  }

  #token(text: string, at: number, inAnnotation: boolean): number {
    TOKEN.lastIndex = at;
    const match = TOKEN.exec(text)!;
    const end = TOKEN.lastIndex;
    const kind = KINDS.find((name) => match.groups![name] !== undefined)!;
    const symbol = kind === 'other' && inAnnotation && SYMBOLS[Buffer.from(match[0], 'latin1').toString()];
    if (symbol) this.#push(/\w/.test(symbol) ? 'word' : 'punctuator', symbol, at, end);
    else this.#push(kind, match[0], at, end);
    return end;
  }

  #comment(text: string, start: number, inAnnotation: boolean): number {
    const isBlock = text[start + 1] === '*';
    const found = text.indexOf(isBlock ? '*/' : '\n', start + 2);
    if (found < 0 && isBlock) fail('syntax', this.#span(start, start + 2), 'this comment is never closed');
    const inside = found < 0 ? text.length : found;
    const end = isBlock ? inside + 2 : inside;
    // Some tools for documentation mark groups with `@{` and `@}`.
    if (/^@(?![{}])/.test(text.slice(start + 2, start + 4))) {
      const startsLine = this.#startsLine;
      this.#push('open', '', start, start + 3);
      this.#scan(start + 3, inside, true);
      this.#push('close', '', inside, end);
      this.#startsLine = startsLine;
    } else if (!inAnnotation && MISSPELT_ANNOTATION.test(text.slice(start, end))) {
      const message = 'this looks like an annotation, but is a plain comment';
      fail('annotation', this.#span(start, end), message, 'Put `@` directly after `/*` or `//`.');
    }
    this.#afterSpace = true;
    return end;
  }
}
