import type { Span } from 'acl2-cert/plugin';
import { fail, spanning, type ErrorCode } from '../kernel/problems.js';
import { refuseStray, type Token } from './tokens.js';

/** Every later pass recurs over the syntax, so its depth is limited here. */
const MAX_DEPTH = 400;

/** A position in the tokens, and what the parsers must know to read on from there. */
export class Cursor {
  /** Whether the tokens ahead are ACSL and not C. */
  inLogic = false;
  position = 0;
  readonly #end: Token;
  /** For each open scope, whether each name declared there is a type. */
  readonly #scopes = [new Map<string, boolean>()];
  #depth = 0;

  /** `fallback` locates an error if there are no tokens. */
  constructor(
    private readonly tokens: readonly Token[],
    fallback: Span,
  ) {
    const { source, end } = tokens.at(-1) ?? fallback;
    this.#end = { kind: 'end', text: '', source, start: end, end, startsLine: true, afterSpace: true };
  }

  peek(ahead = 0): Token {
    return this.tokens[this.position + ahead] ?? this.#end;
  }

  get previous(): Token {
    return this.peek(-1);
  }

  get done(): boolean {
    return this.peek().kind === 'end';
  }

  get code(): ErrorCode {
    return this.inLogic ? 'annotation' : 'syntax';
  }

  next(): Token {
    const token = this.peek();
    this.position++;
    return token;
  }

  /** A clause may go on in the next annotation, as over several `//@` lines. */
  joinAnnotations(): void {
    while (this.inLogic && this.peek().kind === 'close' && this.peek(1).kind === 'open') this.position += 2;
  }

  is(text: string, ahead = 0): boolean {
    return this.peek(ahead).text === text;
  }

  accept(text: string): boolean {
    if (!this.is(text)) return false;
    this.position++;
    return true;
  }

  expect(text: string): Token {
    this.joinAnnotations();
    return this.accept(text) ? this.previous : this.expected(`\`${text}\``);
  }

  word(what: string): Token {
    return /^[A-Za-z_]\w*$/.test(this.peek().text) ? this.next() : this.expected(what);
  }

  expected(what: string): never {
    const token = this.peek();
    if (token.kind === 'other') refuseStray(token, this.inLogic);
    if (token.kind === 'open') {
      const help = 'A contract goes before its function, and any other annotation before a statement.';
      fail('annotation', token, 'an annotation cannot stand here', help);
    }
    return fail(
      this.code,
      token,
      `expected ${what}, but found ${token.text ? `\`${token.text}\`` : 'nothing more'}`,
    );
  }

  /** From `first` to the last token taken. */
  since(first: Span): Span {
    return spanning(first, this.previous);
  }

  /** Items with commas between them, up to and including `closer`. */
  list<T>(closer: string, item: () => T): T[] {
    const items: T[] = [];
    while (!this.accept(closer)) {
      if (items.length > 0 && !this.accept(',')) this.expected(`\`,\` or \`${closer}\``);
      if (closer === '}' && items.length > 0 && this.accept(closer)) break;
      items.push(item());
    }
    return items;
  }

  /** Counts one more level, until the enclosing `nested` returns. */
  deepen(): void {
    if (++this.#depth <= MAX_DEPTH) return;
    fail('unsupported', this.peek(), 'this code is too long or too deeply nested', 'Split it up.');
  }

  nested<T>(parse: () => T): T {
    const depth = this.#depth;
    try {
      this.deepen();
      return parse();
    } finally {
      this.#depth = depth;
    }
  }

  reading<T>(logic: boolean, parse: () => T): T {
    const before = this.inLogic;
    this.inLogic = logic;
    try {
      return parse();
    } finally {
      this.inLogic = before;
    }
  }

  scoped<T>(parse: () => T): T {
    this.#scopes.push(new Map());
    try {
      return parse();
    } finally {
      this.#scopes.pop();
    }
  }

  declare(name: Token | undefined, isType: boolean): void {
    if (name) this.#scopes.at(-1)!.set(name.text, isType);
  }

  isTypeName(word: string): boolean {
    return this.#scopes.findLast((scope) => scope.has(word))?.get(word) ?? false;
  }

  /** After an error, passes over the rest of the statement or clause that began at `start`. */
  recover(start: number): void {
    const failed = this.position;
    this.position = start;
    for (let [depth, annotations] = [0, 0]; !this.done;) {
      const { kind, text } = this.peek();
      const leaves = (text === '}' && depth <= 0) || (kind === 'close' && annotations === 0);
      if (leaves && this.position > start) return;
      this.position++;
      annotations += kind === 'open' ? 1 : kind === 'close' ? -1 : 0;
      if (annotations > 0) continue;
      depth += text === '{' ? 1 : text === '}' ? -1 : 0;
      const ends = text === ';' || text === '}' || kind === 'close';
      if (ends && depth <= 0 && this.position > failed && !/^(;|else)$/.test(this.peek().text)) return;
    }
  }
}
