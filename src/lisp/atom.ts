import type { Form } from './form.js';
import { textOf, type Span } from '../diagnostics/source.js';

const RADIX_PREFIX: Readonly<Record<string, number>> = { b: 2, o: 8, x: 16 };

/** Reads a number or a symbol. `inPackage` comes from an enclosing `#!`. */
export function parseAtom(span: Span, inPackage: string | undefined): Form {
  // Spreading the span is slow, and this runs for every atom.
  const [{ source, start, end }, text] = [span, textOf(span)];
  const number = parseNumber(text);
  if (number) return { kind: 'number', source, start, end, numerator: number[0], denominator: number[1] };
  if (text.startsWith('#')) return { kind: 'opaque', source, start, end };
  const [written, name] = splitSymbol(text);
  const home = written ?? inPackage;
  return home === undefined
    ? { kind: 'symbol', source, start, end, name }
    : { kind: 'symbol', source, start, end, name, package: home };
}

function parseNumber(text: string): [bigint, bigint] | undefined {
  if (!/^[-+#\d]/.test(text)) return undefined;
  const plain = /^#u/i.test(text)
    ? text
        .replaceAll('_', '')
        .replace(/^#u(?=[box])/i, '#')
        .replace(/^#u/i, '')
    : text;
  const match = /^(?:#([box])|#(\d+)r)?([-+]?)([\da-z]+)(?:\.|\/([\da-z]+))?$/i.exec(plain);
  if (!match) return undefined;
  const radix = match[1] ? RADIX_PREFIX[match[1].toLowerCase()]! : Number(match[2] ?? 10);
  const numerator = parseDigits(match[4]!, radix);
  const denominator = match[5] ? parseDigits(match[5], radix) : 1n;
  if (numerator === undefined || !denominator) return undefined;
  return [match[3] === '-' ? -numerator : numerator, denominator];
}

function parseDigits(digits: string, radix: number): bigint | undefined {
  if (radix === 10) return /^\d+$/.test(digits) ? BigInt(digits) : undefined;
  let value = 0n;
  for (const character of digits) {
    const digit = parseInt(character, radix);
    if (Number.isNaN(digit)) return undefined;
    value = value * BigInt(radix) + BigInt(digit);
  }
  return value;
}

const upperCaseAscii = (text: string): string => text.replace(/[a-z]+/g, (letters) => letters.toUpperCase());

function splitSymbol(text: string): [packageName: string | undefined, name: string] {
  if (/^[!-9;-[\]-{]*$/.test(text)) return [undefined, text.toUpperCase()];
  const plain = /^([!-9;-[\]-{]*)::?([!-9;-[\]-{]*)$/.exec(text);
  if (plain) return [plain[1]!.toUpperCase() || 'KEYWORD', plain[2]!.toUpperCase()];
  let packageName: string | undefined;
  let name = '';
  for (const [piece] of text.matchAll(/\|(?:[^|\\]|\\[^])*\||\\[^]?|:+|[^|\\:]+/g)) {
    if (piece.startsWith('|')) name += unescape(piece.slice(1, -1));
    else if (piece.startsWith('\\')) name += piece.slice(1);
    else if (piece.startsWith(':')) [packageName, name] = [name || 'KEYWORD', ''];
    else name += upperCaseAscii(piece);
  }
  return [packageName, name];
}

export function unescape(text: string): string {
  return text.replace(/\\([^])/g, '$1');
}
