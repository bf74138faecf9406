import type { Span } from 'acl2-cert/plugin';
import { fail, quote, unexpectedCharacter, type ErrorCode } from '../kernel/problems.js';

export interface Token extends Span {
  readonly kind: 'word' | 'number' | 'character' | 'string' | 'punctuator' | 'end';
  readonly text: string;
}

export type Dialect = 'c' | 'annotation';

const C_PUNCTUATORS = String.raw`<<=|>>=|->|\+\+|--|<<|>>|&&|\|\||[-+*/%&|^<>=!]=|[-+*/%&|^<>=!~?:;,.()[\]{}]`;
const LITERALS = String.raw`(?<character>'(?:[^'\\\n]|\\.)*')|(?<string>"(?:[^"\\\n]|\\.)*")`;

const PATTERNS: Readonly<Record<Dialect, string>> = {
  c: String.raw`[ \t-\r]+|//.*|/\*[^]*?\*/|(?<word>[A-Za-z_]\w*)|(?<number>\.?\d[\w.]*)|${LITERALS}|(?<punctuator>${C_PUNCTUATORS})`,
  annotation: String.raw`[ \t-\r@]+|//.*|(?<word>\\?[A-Za-z_]\w*)|(?<number>\d\w*(?:\.\d\w*)?)|${LITERALS}|(?<punctuator><==>|==>|\^\^|\.\.|${C_PUNCTUATORS})`,
};

const KINDS = ['word', 'number', 'character', 'string', 'punctuator'] as const;
const codeOf = (dialect: Dialect): ErrorCode => (dialect === 'c' ? 'syntax' : 'annotation');

export function tokenize({ source, start, end }: Span, dialect: Dialect): Token[] {
  // One character a byte, so that offsets carry over.
  const text = source.bytes.toString('latin1', start, end);
  const pattern = new RegExp(PATTERNS[dialect], 'y');
  const tokens: Token[] = [];
  while (pattern.lastIndex < text.length) {
    const from = start + pattern.lastIndex;
    const match = pattern.exec(text);
    if (!match) unexpectedCharacter(codeOf(dialect), { source, start: from, end });
    const kind = KINDS.find((name) => match.groups![name] !== undefined);
    if (kind) tokens.push({ kind, text: match[0], source, start: from, end: start + pattern.lastIndex });
  }
  return tokens;
}

/** Every later pass recurs over expressions, so their depth is limited here. */
const MAX_DEPTH = 250;

export class TokenStream {
  readonly #tokens: readonly Token[];
  readonly #end: Token;
  #index = 0;
  #depth = 0;

  constructor(
    spans: readonly Span[],
    readonly dialect: Dialect,
  ) {
    this.#tokens = spans.flatMap((span) => tokenize(span, dialect));
    const { source, end } = this.#tokens.at(-1) ?? spans.at(-1)!;
    this.#end = { kind: 'end', text: '', source, start: end, end };
  }

  peek(ahead = 0): Token {
    return this.#tokens[this.#index + ahead] ?? this.#end;
  }

  get previous(): Token {
    return this.peek(-1);
  }

  get done(): boolean {
    return this.peek().kind === 'end';
  }

  next(): Token {
    this.#index++;
    return this.previous;
  }

  accept(text: string): boolean {
    if (this.peek().text !== text) return false;
    this.next();
    return true;
  }

  expect(text: string): Token {
    return this.accept(text) ? this.previous : this.expected(`\`${text}\``);
  }

  word(what: string): Token {
    return /^[A-Za-z_]/.test(this.peek().text) ? this.next() : this.expected(what);
  }

  expected(what: string): never {
    const found = this.done ? 'nothing more' : quote(this.peek());
    return fail(codeOf(this.dialect), this.peek(), `expected ${what}, but found ${found}`);
  }

  /** Counts one more level, until the enclosing `nested` returns. */
  deepen(): void {
    if (++this.#depth <= MAX_DEPTH) return;
    fail('unsupported', this.peek(), 'this expression is too long or too deeply nested', 'Split it up.');
  }

  nested<T>(parse: () => T): T {
    const depth = this.#depth;
    this.deepen();
    const result = parse();
    this.#depth = depth;
    return result;
  }
}
