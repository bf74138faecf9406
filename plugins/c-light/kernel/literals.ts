import type { Span } from 'acl2-cert/plugin';
import { fail, quote, unsupported } from './problems.js';
import { typeNamed, type IntegerType } from './types.js';

interface Literal {
  readonly value: bigint;
  /** Absent if the value is too large for every type that C would try. */
  readonly type: IntegerType | undefined;
}

export function numberLiteral(text: string, at: Span): Literal {
  const match =
    /^(?:(0[xX][\da-fA-F]+|0[bB][01]+)|(0[0-7]*)|([1-9]\d*))([uU]?(?:ll|LL|[lL])?|(?:ll|LL|[lL])[uU])$/.exec(
      text,
    );
  if (!match) {
    if (/\.|^\d+e|^0x.*p/i.test(text)) unsupported(at, 'floating-point numbers');
    fail('syntax', at, `${quote(at)} is not a number`);
  }
  const [, prefixed, octal, decimal, suffix = ''] = match;
  const value = BigInt(prefixed ?? decimal ?? `0o${octal}`);
  const unsigned = /u/i.test(suffix);
  const type = ['int', 'long', 'long long']
    .slice(suffix.length - (unsigned ? 1 : 0))
    .flatMap((name) => [...(unsigned ? [] : [name]), ...(unsigned || !decimal ? [`unsigned ${name}`] : [])])
    .map(typeNamed)
    .find((candidate) => value <= candidate.max);
  return { value, type };
}

const ESCAPES: Readonly<Record<string, number>> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 };

export function characterLiteral(text: string, at: Span): bigint {
  const [, plain, named, octal, hex] =
    /^'(?:\\(['"?\\])|\\([abtnvfr])|\\([0-7]{1,3})|\\x([\da-fA-F]+))'$/.exec(text) ?? [];
  const single = /^'[ -[\]-~]'$/.test(text) ? text[1] : plain;
  const code =
    single?.charCodeAt(0) ?? (named ? ESCAPES[named]! : parseInt(octal ?? hex ?? '', octal ? 8 : 16));
  if (!(code < 256)) unsupported(at, 'character constants of more than one byte');
  return BigInt.asIntN(8, BigInt(code));
}

/** The cells of adjacent string literals, with the final zero. Each character of `text` is a byte. */
export function stringLiteral(parts: readonly (Span & { readonly text: string })[]): bigint[] {
  const cells = parts.flatMap((part) => {
    if (!part.text.startsWith('"')) unsupported(part, 'wide strings');
    const characters = part.text.slice(1, -1).match(/\\(?:[0-7]{1,3}|x[\da-fA-F]+|.)|[^]/g) ?? [];
    return characters.map((text) =>
      text.length === 1 ? BigInt.asIntN(8, BigInt(text.charCodeAt(0))) : characterLiteral(`'${text}'`, part),
    );
  });
  return [...cells, 0n];
}
