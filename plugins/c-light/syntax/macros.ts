// Macro definitions and their expansion, in code and in annotations alike.
import { Source } from 'acl2-cert/plugin';
import { fail, lineOf, spanning, unsupported } from '../kernel/problems.js';
import { tokenize, type Token } from './tokens.js';

interface Macro {
  /** Absent if it takes no arguments. `__VA_ARGS__` is last if it takes any number. */
  readonly parameters?: readonly string[];
  readonly body: readonly Token[];
}

/** `hidden` names the macros that the token came from, which must not expand again. */
type Expanding = Token & { readonly hidden?: ReadonlySet<string> };

const MAX_EXPANDED_TOKENS = 2_000_000;
const MAX_NESTING = 200;
const VARIADIC = '__VA_ARGS__';

export class Macros {
  readonly #macros = new Map<string, Macro>();
  #produced = 0;

  has(name: string): boolean {
    return this.#macros.has(name);
  }

  remove(name: string): void {
    this.#macros.delete(name);
  }

  /** `rest` is what follows the name in a `#define`. */
  define(name: Token, rest: readonly Token[]): void {
    const comment = rest.find(({ kind, start, source }) => kind === 'open' && source.bytes[start + 1] !== 64);
    if (comment)
      unsupported(comment, 'annotation comments in a `#define`', 'Move it to where the macro is used.');
    if (rest[0]?.text !== '(' || rest[0].afterSpace) {
      this.#macros.set(name.text, { body: rest });
      return;
    }
    const close = rest.findIndex(({ text }) => text === ')');
    const list = rest.slice(1, close).map(({ text }) => text);
    if (close < 0 || !/^(\w+( , \w+)*( , \.\.\.)?|\.\.\.)?$/.test(list.join(' ')))
      fail('syntax', name, `the parameters of \`${name.text}\` are malformed`);
    const parameters = list.filter((text) => text !== ',').map((text) => (text === '...' ? VARIADIC : text));
    this.#macros.set(name.text, { parameters, body: rest.slice(close + 1) });
  }

  expand(tokens: readonly Expanding[], depth = 0): Token[] {
    const [done, pending]: [Expanding[], Expanding[]] = [[], tokens.toReversed()];
    for (let annotations = 0, token = pending.pop(); token; token = pending.pop()) {
      annotations += token.kind === 'open' ? 1 : token.kind === 'close' ? -1 : 0;
      // In an annotation, `assert` is the keyword and not the macro of <assert.h>.
      const isName = token.kind === 'word' && !(annotations > 0 && token.text === 'assert');
      const macro = isName && !token.hidden?.has(token.text) && this.#macros.get(token.text);
      if (token.text === '__LINE__') done.push({ ...token, kind: 'number', text: String(lineOf(token)) });
      else if (!macro || (macro.parameters && pending.at(-1)?.text !== '(')) done.push(token);
      else for (const part of this.#invoke(token, macro, pending, depth).reverse()) pending.push(part);
    }
    return done;
  }

  /** The tokens of the body take the place of the whole use, and those of the arguments keep their own. */
  #invoke(name: Expanding, { parameters, body }: Macro, pending: Expanding[], depth: number): Expanding[] {
    const [args, last] = parameters ? takeArguments(name, parameters, pending) : [[], name];
    const { source, start, end } = spanning(name, last);
    const inherited = [...(name.hidden ?? [])].filter((other) => last.hidden?.has(other));
    const hidden = new Set([...inherited, name.text]);
    const argument = (token: Token | undefined): Expanding[] | undefined =>
      args[parameters?.indexOf(token?.text ?? '') ?? -1];

    const result: Expanding[] = [];
    let previous: Expanding[] = [];
    for (let index = 0; index < body.length; index++) {
      const pasting = body[index]!.text === '##' && index + 1 < body.length;
      const token = body[pasting ? ++index : index]!;
      let parts = argument(token) ?? [{ ...token, source, start, end }];
      if (token.text === '#' && argument(body[index + 1]))
        parts = [{ ...parts[0]!, kind: 'string', text: stringOf(argument(body[++index])!) }];
      else if (argument(token) && !pasting && body[index + 1]?.text !== '##')
        parts = this.expand(parts, depth + 1);
      if (pasting && previous.length > 0 && parts.length > 0)
        parts = [paste(result.pop()!, parts[0]!), ...parts.slice(1)];
      for (const part of parts) result.push(part);
      if (!pasting || parts.length > 0) previous = parts;
    }
    this.#produced += result.length + 1;
    if (this.#produced > MAX_EXPANDED_TOKENS || depth > MAX_NESTING)
      unsupported(name, 'macros that expand this far');
    return result.map((token) => ({
      ...token,
      hidden: token.hidden ? new Set([...token.hidden, ...hidden]) : hidden,
    }));
  }
}

function takeArguments(
  name: Token,
  parameters: readonly string[],
  pending: Expanding[],
): [args: Expanding[][], close: Expanding] {
  const args: Expanding[][] = [[]];
  const variadic = parameters.at(-1) === VARIADIC;
  pending.pop();
  for (let depth = 0, token = pending.pop(); token; token = pending.pop()) {
    if (token.text === ')' && depth === 0) {
      if (parameters.length === 0 && args.length === 1 && args[0]!.length === 0) args.pop();
      if (variadic && args.length === parameters.length - 1) args.push([]);
      if (args.length === parameters.length) return [args, token];
      const wanted = `${parameters.length} argument${parameters.length === 1 ? '' : 's'}`;
      fail('syntax', spanning(name, token), `the macro \`${name.text}\` takes ${wanted}, not ${args.length}`);
    }
    depth += token.text === '(' ? 1 : token.text === ')' ? -1 : 0;
    if (token.text === ',' && depth === 0 && !(variadic && args.length === parameters.length)) args.push([]);
    else args.at(-1)!.push(token);
  }
  return fail('syntax', name, `the arguments of the macro \`${name.text}\` are never closed`);
}

function stringOf(tokens: readonly Token[]): string {
  const text = tokens.map(({ text, afterSpace }, index) => (afterSpace && index > 0 ? ' ' : '') + text);
  return `"${text.join('').replace(/["\\]/g, '\\$&')}"`;
}

function paste(left: Token, right: Token): Token {
  const text = left.text + right.text;
  const [token, extra] = /^\/[*/]/.test(text) ? [] : tokenize(new Source('', text));
  if (!token || extra) fail('syntax', left, `\`##\` makes \`${text}\`, which is not one token`);
  return { ...left, kind: token.kind, text };
}
