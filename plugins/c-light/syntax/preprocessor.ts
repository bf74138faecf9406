import { basename, dirname, resolve } from 'node:path';
import { decodeUserText, Source } from 'acl2-cert/plugin';
import { characterLiteral, numberLiteral } from '../kernel/literals.js';
import { fail, spanning, unsupported, type Faults } from '../kernel/problems.js';
import type { Expression } from './ast.js';
import { Cursor } from './cursor.js';
import { ExpressionParser } from './expression-parser.js';
import { Macros } from './macros.js';
import { tokenize, type Token } from './tokens.js';

/** Where a file's headers come from. */
export interface Headers {
  readFile(path: string): Buffer | undefined;
  /** Absolute paths, searched in order after the directory of the file that includes. */
  readonly directories: readonly string[];
  /** The directory of the standard headers that the plugin ships. */
  readonly standard: string;
  /** As for a compiler's `-D`: `NAME` or `NAME=VALUE`. */
  readonly definitions: readonly string[];
}

const MAX_INCLUDE_DEPTH = 100;
const HARMLESS_PRAGMAS =
  /^(once|GCC (diagnostic|system_header)|clang diagnostic|message|mark|region|endregion)/;

/** The tokens of a file, with directives carried out and macros expanded. `first` are included before it. */
export function preprocess(
  source: Source,
  headers: Headers,
  faults: Faults,
  first: readonly string[],
): Token[] {
  const preprocessor = new Preprocessor(headers, faults);
  const prologue = [
    ...['__predefined.h', ...first].map((name) => `#include <${name}>`),
    ...headers.definitions.map(
      (text) => `#define ${text.includes('=') ? text.replace('=', ' ') : `${text} 1`}`,
    ),
  ];
  preprocessor.file(new Source(source.path, prologue.join('\n')), 0);
  preprocessor.file(source, 0);
  return preprocessor.output;
}

interface Conditional {
  readonly at: Token;
  active: boolean;
  /** Whether no later branch may be taken. */
  settled: boolean;
}

class Preprocessor {
  readonly output: Token[] = [];
  readonly #macros = new Macros();
  readonly #once = new Set<string>();

  constructor(
    private readonly headers: Headers,
    private readonly faults: Faults,
  ) {}

  file(source: Source, depth: number): void {
    const tokens = this.faults.guard(() => tokenize(source)) ?? [];
    const open: Conditional[] = [];
    for (let start = 0, end = 1; start < tokens.length; start = end++) {
      const isDirective = startsDirective(tokens[start]!);
      while (end < tokens.length && !(isDirective ? tokens[end]!.startsLine : startsDirective(tokens[end]!)))
        end++;
      const run = tokens.slice(start, end);
      this.faults.guard(() => {
        if (isDirective && this.#conditional(run, open)) return;
        if (!open.every(({ active }) => active)) return;
        if (isDirective) this.#directive(run, source, depth);
        else for (const token of this.#macros.expand(run)) this.output.push(token);
      });
    }
    for (const { at } of open)
      this.faults.guard(() => fail('syntax', at, `this \`#${at.text}\` has no \`#endif\``));
  }

  /** Whether the line is a conditional directive, which counts even in text that is skipped. */
  #conditional([, keyword, ...rest]: readonly Token[], open: Conditional[]): boolean {
    if (!keyword || !/^(if|ifdef|ifndef|elif|else|endif)$/.test(keyword.text)) return false;
    if (keyword.text.startsWith('if'))
      open.push({ at: keyword, active: false, settled: !open.every(({ active }) => active) });
    const current = open.at(-1) ?? fail('syntax', keyword, `this \`#${keyword.text}\` has no \`#if\``);
    current.active = false;
    if (keyword.text === 'endif') open.pop();
    else if (!current.settled) current.settled = current.active = this.#holds(keyword, rest);
    return true;
  }

  #holds(keyword: Token, rest: readonly Token[]): boolean {
    if (keyword.text === 'else') return true;
    if (keyword.text.endsWith('def'))
      return this.#macros.has(nameAfter(keyword, rest).text) === (keyword.text === 'ifdef');
    const number = (token: Token, value: boolean): Token => ({
      ...token,
      kind: 'number',
      text: value ? '1' : '0',
    });
    const tokens: Token[] = [];
    for (let index = 0; index < rest.length; index++) {
      const token = rest[index]!;
      const enclosed = rest[index + 1]?.text === '(';
      if (token.text !== 'defined') tokens.push(token);
      else {
        tokens.push(
          number(token, this.#macros.has(nameAfter(token, rest.slice(index + (enclosed ? 2 : 1))).text)),
        );
        index += enclosed ? 3 : 1;
      }
    }
    const expanded = this.#macros
      .expand(tokens)
      .map((token) => (token.kind === 'word' ? number(token, false) : token));
    const cursor = new Cursor(expanded, keyword);
    const expression = new ExpressionParser(cursor).expression();
    if (!cursor.done) cursor.expected('the end of the line');
    return valueOf(expression).value !== 0n;
  }

  #directive([hash, keyword, ...rest]: readonly Token[], source: Source, depth: number): void {
    if (!keyword) return;
    const at = spanning(hash!, rest.at(-1) ?? keyword);
    const text = rest.map((token) => token.text).join(' ');
    if (keyword.text === 'define') this.#macros.define(nameAfter(keyword, rest), rest.slice(1));
    else if (keyword.text === 'undef') this.#macros.remove(nameAfter(keyword, rest).text);
    else if (keyword.text === 'include') this.#include(keyword, rest, source, depth);
    else if (keyword.text === 'error') fail('syntax', at, `#error ${text}`);
    else if (keyword.text === 'pragma' && text === 'once') this.#once.add(source.path);
    else if (
      keyword.text === 'pragma' ? !HARMLESS_PRAGMAS.test(text) : !/^(warning|line)$/.test(keyword.text)
    )
      unsupported(at, `this directive (\`#${keyword.text}\`)`);
  }

  #include(keyword: Token, written: readonly Token[], from: Source, depth: number): void {
    const tokens = written[0]?.kind === 'word' ? this.#macros.expand(written) : written;
    const comment = tokens.findIndex(({ kind }) => kind === 'open');
    const text = tokens
      .slice(0, comment < 0 ? undefined : comment)
      .map((token) => token.text)
      .join('');
    const at = spanning(written[0] ?? keyword, written.at(-1) ?? keyword);
    if (!/^(".+"|<.+>)$/.test(text)) fail('syntax', at, '`#include` needs "FILE" or <FILE>');
    if (depth > MAX_INCLUDE_DEPTH) fail('include', at, `${basename(from.path)} includes itself without end`);
    const name = Buffer.from(text.slice(1, -1), 'latin1').toString();
    const { directories, standard } = this.headers;
    for (const directory of [
      ...(text.startsWith('"') ? [dirname(from.path)] : []),
      ...directories,
      standard,
    ]) {
      const path = resolve(directory, name);
      const bytes = this.headers.readFile(path);
      if (!bytes) continue;
      if (!this.#once.has(path)) this.file(new Source(path, decodeUserText(bytes)), depth + 1);
      for (const token of comment < 0 ? [] : this.#macros.expand(tokens.slice(comment)))
        this.output.push(token);
      return;
    }
    const help = 'Name its directory in the config: `plugins: [{ c-light: { include: [DIRECTORY] } }]`.';
    fail('include', at, `the header ${text} was not found`, help);
  }
}

const startsDirective = ({ text, startsLine }: Token): boolean => text === '#' && startsLine;

function nameAfter(keyword: Token, [name]: readonly Token[]): Token {
  return name?.kind === 'word' ? name : fail('syntax', name ?? keyword, `\`${keyword.text}\` needs a name`);
}

/** A directive computes in 64 bits. */
interface Number64 {
  readonly value: bigint;
  readonly unsigned: boolean;
}

const in64 = (value: bigint | boolean, unsigned = false): Number64 => ({
  value: unsigned ? BigInt.asUintN(64, BigInt(value)) : BigInt.asIntN(64, BigInt(value)),
  unsigned,
});

const BINARY: Readonly<Record<string, (x: bigint, y: bigint) => bigint | boolean>> = {
  '+': (x, y) => x + y,
  '-': (x, y) => x - y,
  '*': (x, y) => x * y,
  '/': (x, y) => x / y,
  '%': (x, y) => x % y,
  '&': (x, y) => x & y,
  '|': (x, y) => x | y,
  '^': (x, y) => x ^ y,
  '<': (x, y) => x < y,
  '>': (x, y) => x > y,
  '<=': (x, y) => x <= y,
  '>=': (x, y) => x >= y,
  '==': (x, y) => x === y,
  '!=': (x, y) => x !== y,
};

/** `evaluated` is false in an operand that a conditional passes over, where only the type counts. */
function valueOf(expression: Expression, evaluated = true): Number64 {
  const { at } = expression;
  if (expression.kind === 'character') return in64(characterLiteral(expression.text, at));
  if (expression.kind === 'number') {
    const { value } = numberLiteral(expression.text, at);
    return in64(value, /u/i.test(expression.text) || value >= 1n << 63n);
  }
  if (expression.kind === 'conditional') {
    const holds = valueOf(expression.test, evaluated).value !== 0n;
    const [yes, no] = [
      valueOf(expression.yes, evaluated && holds),
      valueOf(expression.no, evaluated && !holds),
    ];
    return in64((holds ? yes : no).value, yes.unsigned || no.unsigned);
  }
  if (expression.kind === 'unary' && /^[-+~!]$/.test(expression.operator)) {
    const { value, unsigned } = valueOf(expression.operand, evaluated);
    if (expression.operator === '!') return in64(value === 0n);
    return in64(
      expression.operator === '-' ? -value : expression.operator === '~' ? ~value : value,
      unsigned,
    );
  }
  if (expression.kind !== 'binary' || expression.operator === ',')
    return fail('syntax', at, 'a directive needs an integer constant here');
  const { operator } = expression;
  const left = valueOf(expression.left, evaluated);
  if (operator === '&&' || operator === '||') {
    const settled = (left.value !== 0n) === (operator === '||');
    return in64(settled ? operator === '||' : valueOf(expression.right, evaluated).value !== 0n);
  }
  const right = valueOf(expression.right, evaluated);
  const isShift = operator === '<<' || operator === '>>';
  const unsigned = left.unsigned || (right.unsigned && !isShift);
  if (isShift ? right.value < 0n || right.value > 63n : '/%'.includes(operator) && right.value === 0n)
    return evaluated ? fail('syntax', at, 'this operation has no value') : in64(0n, unsigned);
  if (isShift)
    return in64(operator === '<<' ? left.value << right.value : left.value >> right.value, unsigned);
  const result = BINARY[operator]!(in64(left.value, unsigned).value, in64(right.value, unsigned).value);
  return in64(result, unsigned && typeof result === 'bigint');
}
