import { fail, unsupported } from '../kernel/problems.js';
import type { Declarator, Designator, Expression, Initializer, InitializerList, TypeSyntax } from './ast.js';
import type { Cursor } from './cursor.js';
import type { Token } from './tokens.js';
import { TypeParser } from './type-parser.js';

const RELATIONS = ['==', '!=', '<', '<=', '>', '>='];
const ARITHMETIC = [
  ['<<', '>>'],
  ['+', '-'],
  ['*', '/', '%'],
];

/** Binary operators, loosest first. */
const C_LEVELS = [['||'], ['&&'], ['|'], ['^'], ['&'], ['==', '!='], ['<', '<=', '>', '>='], ...ARITHMETIC];
const LOGIC_LEVELS = [
  ['<==>'],
  ['==>'],
  ['||'],
  ['^^'],
  ['&&'],
  ['|'],
  ['^'],
  ['&'],
  ['\\in'],
  RELATIONS,
  ...ARITHMETIC,
];

const ASSIGNMENT = /^([-+*/%&|^]|<<|>>)?=$/;
const PREFIXES = ['-', '+', '!', '~', '*', '&', '++', '--'];
const REFUSED_WORDS = /^(_Alignof|__alignof__|_Generic|offsetof|asm|__asm__|typeof|__typeof__)$/;

/** Parses the expressions of C and the terms of ACSL. */
export class ExpressionParser {
  readonly types: TypeParser;

  constructor(private readonly cursor: Cursor) {
    this.types = new TypeParser(cursor, () => this.argument());
  }

  expression(): Expression {
    const { cursor } = this;
    return cursor.nested(() => {
      const first = cursor.peek();
      let left = this.#assignment();
      while (!cursor.inLogic && cursor.accept(',')) {
        cursor.deepen();
        left = { kind: 'binary', operator: ',', left, right: this.#assignment(), at: cursor.since(first) };
      }
      return left;
    });
  }

  /** An expression that a comma ends. */
  argument(): Expression {
    return this.cursor.nested(() => this.#assignment());
  }

  /** A term after any names that ACSL lets it have. They mean nothing. */
  named(): Expression {
    const { cursor } = this;
    while (cursor.inLogic && /^[A-Za-z_"]/.test(cursor.peek().text) && cursor.is(':', 1))
      cursor.position += 2;
    return this.expression();
  }

  initializer(): Initializer {
    return this.cursor.is('{') ? this.#initializerList() : this.argument();
  }

  /** The variables of a quantifier. One without a type has that of the one before, less its stars. */
  binders(): Declarator[] {
    const { cursor, types } = this;
    const binders: Declarator[] = [];
    let base: TypeSyntax | undefined;
    do {
      if (!base || types.startsType()) base = types.specifiers().base;
      binders.push(types.named(base));
    } while (cursor.accept(','));
    return binders;
  }

  labels(): Token[] {
    const { cursor } = this;
    return cursor.inLogic && cursor.accept('{') ? cursor.list('}', () => cursor.word('a label')) : [];
  }

  #initializerList(): InitializerList {
    const { cursor } = this;
    const first = cursor.expect('{');
    const items = cursor.list('}', () => {
      const designators: Designator[] = [];
      while (cursor.is('.') || cursor.is('[')) {
        if (cursor.accept('.')) designators.push({ field: cursor.word('a field') });
        else designators.push({ index: this.#enclosed(cursor.next(), ']') });
      }
      if (designators.length > 0) cursor.expect('=');
      return { designators, value: cursor.nested(() => this.initializer()) };
    });
    return { kind: 'list', items, at: cursor.since(first) };
  }

  #assignment(): Expression {
    const { cursor } = this;
    const first = cursor.peek();
    const left = this.#conditional();
    if (!ASSIGNMENT.test(cursor.peek().text)) return left;
    const operator = cursor.next();
    if (cursor.inLogic)
      fail('annotation', operator, 'an annotation cannot assign', 'To compare, write `==`.');
    const right = this.argument();
    return { kind: 'assignment', operator: operator.text.slice(0, -1), left, right, at: cursor.since(first) };
  }

  #conditional(): Expression {
    const { cursor } = this;
    const first = cursor.peek();
    const test = this.#binary(0);
    if (!cursor.accept('?')) return test;
    const yes = this.expression();
    cursor.expect(':');
    const no = cursor.nested(() => this.#conditional());
    return { kind: 'conditional', test, yes, no, at: cursor.since(first) };
  }

  #binary(lowest: number): Expression {
    const { cursor } = this;
    const levels = cursor.inLogic ? LOGIC_LEVELS : C_LEVELS;
    cursor.joinAnnotations();
    const first = cursor.peek();
    return cursor.nested(() => {
      for (let left = this.#unary(); ; cursor.deepen()) {
        cursor.joinAnnotations();
        const operator = cursor.peek().text;
        const level = levels.findIndex((operators) => operators.includes(operator));
        if (level < lowest) return left;
        if (levels[level] === RELATIONS) {
          left = this.#chain(first, left, level);
        } else {
          cursor.next();
          const right = this.#binary(operator === '==>' ? level : level + 1);
          left = { kind: 'binary', operator, left, right, at: cursor.since(first) };
        }
      }
    });
  }

  /** `0 <= i < n` means both comparisons. */
  #chain(first: Token, left: Expression, level: number): Expression {
    const { cursor } = this;
    const [operators, operands]: [string[], Expression[]] = [[], [left]];
    while (RELATIONS.includes(cursor.peek().text)) {
      operators.push(cursor.next().text);
      operands.push(this.#binary(level + 1));
    }
    const at = cursor.since(first);
    const written = operators.join('');
    if (operators.length > 1 && (written.includes('!') || (written.includes('<') && written.includes('>')))) {
      const help = 'Join the comparisons with `&&`, or put one in parentheses.';
      fail('annotation', at, 'a chain of comparisons must run one way, and cannot hold `!=`', help);
    }
    return { kind: 'chain', operators, operands, at };
  }

  #unary(): Expression {
    const { cursor, types } = this;
    const first = cursor.peek();
    const operand = (): Expression => cursor.nested(() => this.#unary());
    if (PREFIXES.includes(first.text))
      return { kind: 'unary', operator: cursor.next().text, operand: operand(), at: cursor.since(first) };
    const isSize = cursor.accept('sizeof');
    if (!cursor.is('(') || !types.startsType(1))
      return isSize
        ? { kind: 'sizeof', operand: operand(), at: cursor.since(first) }
        : this.#postfix(first, this.#primary());
    cursor.next();
    const type = types.typeName();
    cursor.expect(')');
    if (isSize) return { kind: 'sizeof', type, at: cursor.since(first) };
    if (cursor.inLogic || !cursor.is('{'))
      return { kind: 'cast', type, operand: operand(), at: cursor.since(first) };
    return this.#postfix(first, {
      kind: 'compound',
      type,
      value: this.#initializerList(),
      at: cursor.since(first),
    });
  }

  #postfix(first: Token, primary: Expression): Expression {
    const { cursor } = this;
    for (let operand = primary; ; cursor.deepen()) {
      if (cursor.is('[')) {
        operand = {
          kind: 'index',
          array: operand,
          index: this.#enclosed(cursor.next(), ']'),
          at: cursor.since(first),
        };
      } else if (cursor.accept('.')) {
        operand = { kind: 'field', record: operand, field: cursor.word('a field'), at: cursor.since(first) };
      } else if (cursor.accept('->')) {
        const field = cursor.word('a field');
        const at = cursor.since(first);
        operand = { kind: 'field', record: { kind: 'unary', operator: '*', operand, at }, field, at };
      } else if (cursor.accept('++') || cursor.accept('--')) {
        operand = { kind: 'postfix', operator: cursor.previous.text, operand, at: cursor.since(first) };
      } else if (cursor.accept('(')) {
        if (cursor.inLogic) unsupported(operand.at, 'calls of anything but a logic function by its name');
        const args = cursor.list(')', () => this.argument());
        operand = { kind: 'indirect', target: operand, args, at: cursor.since(first) };
      } else {
        return operand;
      }
    }
  }

  /** What stands in brackets. In an annotation it may be a range, `low .. high`. */
  #enclosed(opener: Token, closer: string): Expression {
    const { cursor } = this;
    let inside = cursor.inLogic && cursor.is('..') ? undefined : this.named();
    if (cursor.inLogic && cursor.accept('..')) {
      const high = cursor.is(closer) ? undefined : this.expression();
      inside = { kind: 'range', low: inside, high, at: cursor.since(inside?.at ?? opener) };
    }
    cursor.expect(closer);
    return inside!;
  }

  #primary(): Expression {
    const { cursor } = this;
    const token = cursor.peek();
    const { kind, text } = token;
    if (kind === 'number' || kind === 'character') return { kind, text, at: cursor.next() };
    if (kind === 'string') {
      const parts: Token[] = [];
      while (cursor.peek().kind === 'string') parts.push(cursor.next());
      return { kind, parts, at: cursor.since(token) };
    }
    if (cursor.accept('('))
      return !cursor.inLogic && cursor.is('{')
        ? unsupported(token, 'statement expressions')
        : this.#enclosed(token, ')');
    if (cursor.inLogic && cursor.accept('{')) return this.#set(token);
    if (kind !== 'word' || (text.startsWith('\\') && !cursor.inLogic)) cursor.expected('an expression');
    if (REFUSED_WORDS.test(text)) unsupported(token, `\`${text}\``);
    cursor.next();
    if (text === '\\forall' || text === '\\exists' || text === '\\lambda') {
      const binders = this.binders();
      return {
        kind: 'quantifier',
        quantifier: text,
        binders,
        body: this.#bound(binders),
        at: cursor.since(token),
      };
    }
    if (text === '\\let') {
      const name = cursor.word('a name');
      cursor.expect('=');
      return {
        kind: 'let',
        name,
        value: this.expression(),
        body: this.#bound([{ name }]),
        at: cursor.since(token),
      };
    }
    return this.#nameOrCall(token);
  }

  #set(opener: Token): Expression {
    const { cursor } = this;
    const members = cursor.list('}', () => {
      for (let ahead = 0; !/^[,};]?$/.test(cursor.peek(ahead).text); ahead++) {
        if (cursor.is('\\with', ahead)) unsupported(cursor.peek(ahead), '`\\with`');
        if (cursor.is('|', ahead) && this.types.startsType(ahead + 1))
          unsupported(opener, 'set comprehensions');
      }
      return this.argument();
    });
    return { kind: 'set', members, at: cursor.since(opener) };
  }

  #bound(binders: readonly { readonly name?: Token }[]): Expression {
    const { cursor } = this;
    cursor.expect(';');
    return cursor.scoped(() => {
      for (const { name } of binders) cursor.declare(name, false);
      return this.named();
    });
  }

  #nameOrCall(callee: Token): Expression {
    const { cursor } = this;
    const labels = this.labels();
    if (labels.length === 0 && !cursor.is('(')) return { kind: 'name', text: callee.text, at: callee };
    const args = cursor.accept('(') ? cursor.list(')', () => this.argument()) : [];
    let ghostArgs: Expression[] = [];
    if (!cursor.inLogic && cursor.peek().kind === 'open' && cursor.is('ghost', 1) && cursor.is('(', 2)) {
      cursor.position += 3;
      ghostArgs = cursor.list(')', () => this.argument());
      if (cursor.next().kind !== 'close')
        fail('annotation', cursor.previous, 'the ghost arguments must end here');
    }
    return { kind: 'call', callee, labels, args, ghostArgs, at: cursor.since(callee) };
  }
}
