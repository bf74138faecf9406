import type { Span } from 'acl2-cert/plugin';
import { fail, spanning, unsupported } from '../kernel/problems.js';
import type { Token, TokenStream } from './tokens.js';

export interface Binder {
  readonly name: Token;
  /** The words of its type. */
  readonly type: readonly Token[];
}

export type Expression = { readonly at: Span } & (
  | { readonly kind: 'number' | 'character' | 'name'; readonly text: string }
  | { readonly kind: 'unary' | 'postfix'; readonly operator: string; readonly operand: Expression }
  | {
      readonly kind: 'binary' | 'assignment';
      readonly operator: string;
      readonly left: Expression;
      readonly right: Expression;
    }
  | {
      readonly kind: 'conditional';
      readonly test: Expression;
      readonly yes: Expression;
      readonly no: Expression;
    }
  | { readonly kind: 'cast'; readonly type: readonly Token[]; readonly operand: Expression }
  | { readonly kind: 'call'; readonly callee: Token; readonly args: readonly Expression[] }
  | { readonly kind: 'index'; readonly array: Expression; readonly index: Expression }
  | { readonly kind: 'field'; readonly record: Expression; readonly field: Token }
  // The rest occur only in annotations.
  | {
      readonly kind: 'chain';
      readonly operators: readonly string[];
      readonly operands: readonly Expression[];
    }
  | { readonly kind: 'range'; readonly low?: Expression; readonly high?: Expression }
  | {
      readonly kind: 'quantifier';
      readonly universal: boolean;
      readonly binders: readonly Binder[];
      readonly body: Expression;
    }
);

export type ExpressionOf<Kind> = Expression & { readonly kind: Kind };

const RELATIONS = ['==', '!=', '<', '<=', '>', '>='];
const ARITHMETIC = [
  ['<<', '>>'],
  ['+', '-'],
  ['*', '/', '%'],
];

/** Binary operators, loosest first. */
const LEVELS = {
  c: [['||'], ['&&'], ['|'], ['^'], ['&'], ['==', '!='], ['<', '<=', '>', '>='], ...ARITHMETIC],
  annotation: [['<==>'], ['==>'], ['||'], ['^^'], ['&&'], ['|'], ['^'], ['&'], RELATIONS, ...ARITHMETIC],
};

const ASSIGNMENT = /^([-+*/%&|^]|<<|>>)?=$/;
const PREFIXES = ['-', '+', '!', '~', '*', '&', '++', '--'];
const REFUSED_WORDS = /^(sizeof|_Alignof|alignof|__alignof__|_Generic|offsetof|asm|__asm__|__extension__)$/;

/**
 * Parses expressions of annotations and of C. tree-sitter delimits those of C, but its grouping cannot
 * be trusted: with no table of type names it takes `(x) - y * 2` for a cast, and `!x++` for `(!x)++`.
 */
export class ExpressionParser {
  readonly #inAnnotation: boolean;

  constructor(
    private readonly tokens: TokenStream,
    private readonly startsType: (word: string) => boolean,
  ) {
    this.#inAnnotation = tokens.dialect === 'annotation';
  }

  expression(): Expression {
    return this.tokens.nested(() => {
      const first = this.tokens.peek();
      let left = this.#assignment();
      while (!this.#inAnnotation && this.tokens.accept(',')) {
        this.tokens.deepen();
        left = { kind: 'binary', operator: ',', left, right: this.#assignment(), at: this.#from(first) };
      }
      return left;
    });
  }

  #from(first: Span): Span {
    return spanning(first, this.tokens.previous);
  }

  #assignment(): Expression {
    const first = this.tokens.peek();
    const left = this.#conditional();
    if (!ASSIGNMENT.test(this.tokens.peek().text)) return left;
    const operator = this.tokens.next();
    if (this.#inAnnotation)
      fail('annotation', operator, 'an annotation cannot assign', 'To compare, write `==`.');
    const right = this.tokens.nested(() => this.#assignment());
    return { kind: 'assignment', operator: operator.text.slice(0, -1), left, right, at: this.#from(first) };
  }

  #conditional(): Expression {
    const first = this.tokens.peek();
    const test = this.#binary(0);
    if (!this.tokens.accept('?')) return test;
    const yes = this.expression();
    this.tokens.expect(':');
    const no = this.tokens.nested(() => this.#conditional());
    return { kind: 'conditional', test, yes, no, at: this.#from(first) };
  }

  #binary(lowest: number): Expression {
    const { tokens } = this;
    const levels = LEVELS[tokens.dialect];
    const first = tokens.peek();
    return tokens.nested(() => {
      let left = this.#unary();
      for (;;) {
        const operator = tokens.peek().text;
        const level = levels.findIndex((operators) => operators.includes(operator));
        if (level < lowest) return left;
        tokens.deepen();
        if (levels[level] === RELATIONS) {
          left = this.#chain(first, left, level);
        } else {
          tokens.next();
          const right = this.#binary(operator === '==>' ? level : level + 1);
          left = { kind: 'binary', operator, left, right, at: this.#from(first) };
        }
      }
    });
  }

  /** `0 <= i < n` means both comparisons, as in ACSL. */
  #chain(first: Token, left: Expression, level: number): Expression {
    const [operators, operands]: [string[], Expression[]] = [[], [left]];
    while (RELATIONS.includes(this.tokens.peek().text)) {
      operators.push(this.tokens.next().text);
      operands.push(this.#binary(level + 1));
    }
    const at = this.#from(first);
    const written = operators.join('');
    if (operators.length > 1 && (written.includes('!') || (written.includes('<') && written.includes('>')))) {
      const help = 'Join the comparisons with `&&`, or put one in parentheses.';
      fail('annotation', at, 'a chain of comparisons must run one way, and cannot hold `!=`', help);
    }
    return { kind: 'chain', operators, operands, at };
  }

  #unary(): Expression {
    const { tokens } = this;
    const first = tokens.peek();
    const operand = (): Expression => tokens.nested(() => this.#unary());
    if (PREFIXES.includes(first.text)) {
      return { kind: 'unary', operator: tokens.next().text, operand: operand(), at: this.#from(first) };
    }
    if (first.text !== '(' || !this.startsType(tokens.peek(1).text)) return this.#postfix();
    tokens.next();
    const type: Token[] = [];
    while (tokens.peek().kind === 'word') type.push(tokens.next());
    if (['*', '['].includes(tokens.peek().text))
      unsupported(this.#from(first), 'casts to pointers or arrays');
    tokens.expect(')');
    if (tokens.peek().text === '{') unsupported(this.#from(first), 'compound literals');
    return { kind: 'cast', type, operand: operand(), at: this.#from(first) };
  }

  #postfix(): Expression {
    const { tokens } = this;
    const first = tokens.peek();
    for (let operand = this.#primary(); ; tokens.deepen()) {
      if (tokens.accept('[')) {
        operand = { kind: 'index', array: operand, index: this.#enclosed(']'), at: this.#from(first) };
      } else if (tokens.accept('.')) {
        operand = { kind: 'field', record: operand, field: tokens.word('a field'), at: this.#from(first) };
      } else if (tokens.accept('->')) {
        const record: Expression = { kind: 'unary', operator: '*', operand, at: operand.at };
        operand = { kind: 'field', record, field: tokens.word('a field'), at: this.#from(first) };
      } else if (tokens.accept('++') || tokens.accept('--')) {
        operand = { kind: 'postfix', operator: tokens.previous.text, operand, at: this.#from(first) };
      } else if (tokens.peek().text === '(') {
        unsupported(operand.at, 'calls of anything but a function by its name');
      } else {
        return operand;
      }
    }
  }

  /** What stands in brackets; in an annotation it may be a range, `low .. high`. */
  #enclosed(closer: string): Expression {
    const { tokens } = this;
    const first = tokens.peek();
    let inside = first.text === '..' ? undefined : this.expression();
    if (tokens.accept('..')) {
      const high = tokens.peek().text === closer ? undefined : this.expression();
      inside = { kind: 'range', low: inside, high, at: this.#from(first) };
    }
    tokens.expect(closer);
    return inside!;
  }

  #primary(): Expression {
    const { tokens } = this;
    const token = tokens.peek();
    const { kind, text } = token;
    if (kind === 'string') unsupported(token, 'string literals');
    if (kind === 'number' || kind === 'character') return { kind, text, at: tokens.next() };
    if (tokens.accept('(')) {
      return tokens.peek().text === '{' ? unsupported(token, 'statement expressions') : this.#enclosed(')');
    }
    if (kind !== 'word') tokens.expected('an expression');
    if (REFUSED_WORDS.test(text)) unsupported(token, `\`${text}\``);
    tokens.next();
    if (text === '\\forall' || text === '\\exists') return this.#quantifier(token);
    if (!tokens.accept('(')) return { kind: 'name', text, at: token };
    const args: Expression[] = [];
    while (!tokens.accept(')')) {
      if (args.length > 0 && !tokens.accept(',')) tokens.expected('`,` or `)`');
      args.push(tokens.nested(() => this.#assignment()));
    }
    return { kind: 'call', callee: token, args, at: this.#from(token) };
  }

  #quantifier(keyword: Token): Expression {
    const { tokens } = this;
    const binders: Binder[] = [];
    do {
      tokens.deepen();
      const words = [tokens.word('a type and a variable, as in `integer i`')];
      while (tokens.peek().kind === 'word') words.push(tokens.word('a variable'));
      const name = words.pop()!;
      const type = words.length > 0 ? words : binders.at(-1)?.type;
      if (!type) fail('annotation', name, `\`${name.text}\` needs a type`, `Write \`integer ${name.text}\`.`);
      binders.push({ name, type });
    } while (tokens.accept(','));
    tokens.expect(';');
    const universal = keyword.text === '\\forall';
    return { kind: 'quantifier', universal, binders, body: this.expression(), at: this.#from(keyword) };
  }
}

/** The operands of a run of one left-associative operator. */
export function operandsOf(expression: Expression, operator: string): Expression[] {
  if (expression.kind !== 'binary' || expression.operator !== operator) return [expression];
  return [...operandsOf(expression.left, operator), ...operandsOf(expression.right, operator)];
}
