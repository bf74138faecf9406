import { describe, expect, test } from 'vitest';
import { comment, keyword, lisp, print, splice, symbol } from '../../src/lisp/printer.js';
import { readForms } from '../../src/lisp/reader.js';
import { locate, Source, textOf } from '../../src/diagnostics/source.js';
import { MAX_NESTING } from '../../src/lisp/structure.js';

const read = (text) => readForms(new Source('/x.lisp', text));
const one = (text) => {
  const forms = read(text);
  expect(forms).toHaveLength(1);
  return forms[0]!;
};
const failure = (text) => {
  try {
    read(text);
  } catch (error) {
    return (error as { diagnostics: unknown[] }).diagnostics[0];
  }
  throw new Error('the reader accepted it');
};

describe('the reader', () => {
  test.each([
    ['foo', { kind: 'symbol', name: 'FOO' }],
    ['1+', { kind: 'symbol', name: '1+' }],
    ['a#b', { kind: 'symbol', name: 'A#B' }],
    ['std::Define', { name: 'DEFINE', package: 'STD' }],
    [':dir', { name: 'DIR', package: 'KEYWORD' }],
    ['|a;b|c\\(', { name: 'a;bC(' }],
    ['|a:b|', { name: 'a:b' }],
    ['-12/5', { numerator: -12n, denominator: 5n }],
    ['10.', { numerator: 10n }],
    ['#xFf', { numerator: 255n }],
    ['#36r-z', { numerator: -35n }],
    ['#u1_000', { numerator: 1000n }],
    ['#ux_1_0', { numerator: 16n }],
    ['#f1.5', { kind: 'opaque' }],
    ['#c(1 2)', { kind: 'opaque' }],
    ['#.*c*', { kind: 'opaque' }],
    ['#\\;', { kind: 'character', name: ';' }],
    ['#\\"', { name: '"' }],
    ['#\\(', { name: '(' }],
    ['#\\Space', { name: 'Space' }],
    ['"a\\"; b"', { value: 'a"; b' }],
    ['#{"""say "hi" \\ """\\} ("""}', { value: 'say "hi" \\ """} (' }],
    ['#| a #| ( |# " |# x ; )', { name: 'X' }],
    ['(a . b)', { items: [{ name: 'A' }], tail: { name: 'B' } }],
    [
      '`(,@x)',
      { items: [{ name: 'QUASIQUOTE' }, { items: [{ items: [{ name: 'UNQUOTE-SPLICING' }, {}] }] }] },
    ],
    ['#-(or a b) #+c d', { positive: false, form: { kind: 'conditional', form: { name: 'D' } } }],
    ['#!std(a b::c)', { items: [{ name: 'A', package: 'STD' }, { package: 'B' }] }],
  ])('reads %s', (text, expected) => {
    expect(one(text)).toMatchObject(expected);
  });

  test('gives spans in characters, for UTF-8, Latin-1 and CRLF alike', () => {
    for (const encoding of ['utf8', 'latin1'] as const) {
      const forms = read(Buffer.from('a\r\n"é" (b\r\n c)', encoding));
      expect(forms[1]).toMatchObject({ value: 'é' });
      expect(locate(forms[2]!)).toEqual({ file: '/x.lisp', line: 2, column: 5, endLine: 3, endColumn: 4 });
      expect(textOf(forms[2]!)).toBe('(b\r\n c)');
    }
  });

  test.each([
    ['(a)\n(b (c)\n(d)', { line: 2, column: 1, help: expect.stringContaining('before line 3') }],
    ['(a))', { line: 1, column: 4, message: 'this ) closes nothing' }],
    ['(a "b)', { column: 4, message: 'this string is never closed' }],
    ['a |b', { column: 3 }],
    ['#| #| |#', { column: 1 }],
    ["(a ')", { column: 4 }],
    ['#+gcl', { column: 1 }],
    ['#{"""a', { column: 1 }],
    ['('.repeat(MAX_NESTING + 1), { message: expect.stringContaining('nest') }],
    ['\ufeff(a)', { code: 'encoding', message: expect.stringContaining('byte-order mark') }],
    [Buffer.from('\ufeff(a)', 'utf16le'), { code: 'encoding', message: expect.stringContaining('UTF-16') }],
    [
      Buffer.from('(a)', 'utf16le').swap16(),
      { code: 'encoding', message: expect.stringContaining('UTF-16') },
    ],
  ])('locates bad input, case %#', (text, expected) => {
    expect(failure(text)).toMatchObject(expected);
  });
});

describe('the printer', () => {
  test.each(['A', 'a', '', '1', '1/2', '1E3', '.', 'A B', 'A|\\', '#A', 'A:B', ')(;"'])(
    'round-trips %j',
    (text) => {
      expect(one(print([symbol(text), keyword(text), text]))).toMatchObject({
        items: [{ kind: 'symbol', name: text }, { name: text, package: 'KEYWORD' }, { value: text }],
      });
    },
  );

  test('fills templates with data, never with syntax', () => {
    const form = lisp`(f ${'") (evil'} ${splice([1, true, []])} ${comment('x\n(evil)')})`;
    expect(print(form)).toBe('(f "\\") (evil" 1 t nil ; x\n; (evil)\n)');
  });
});
