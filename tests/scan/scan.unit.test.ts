import { expect, test } from 'vitest';
import { Source } from '../../src/diagnostics/source.js';
import { scanFile } from '../../src/scan/scan-file.js';

const scan = (text) => scanFile(new Source('/x.lisp', text));

test.each([
  ['(include-book "a")', [{ kind: 'include-book', name: 'a', certain: true, line: 1, column: 1 }]],
  [
    '(local\n (ACL2::Include-Book "a" :ttags :all\n :DIR :System))',
    [{ name: 'a', dir: 'SYSTEM', certain: true, line: 2, column: 2 }],
  ],
  [
    '(include-book "a") (include-book "b" :dir :d)',
    [
      { name: 'a', dir: undefined },
      { name: 'b', dir: 'D' },
    ],
  ],
  ['(include-book "a") ; no-port', [{ noPort: true }]],
  ['#!std(include-book "a")', [{ name: 'a', certain: true }]],
  ['; (include-book "a")', []],
  [
    '#|\n(include-book "a" :dir :d)\n; (include-book "b")\n(include-book\n"c")|#',
    [{ name: 'a', dir: 'D', certain: false }],
  ],
  ['(f #{"""\n(include-book "a")"""})', [{ name: 'a', certain: false }]],
  ['(f "(include-book \\"a\\")")', []],
  ['(encapsulate () (include-book\n "a"))', [{ name: 'a', certain: true }]],
  ['#+ccl (include-book "a")', [{ name: 'a', certain: false }]],
  ['#+ccl (include-book\n "a")', []],
  ['(must-fail (include-book\n "a"))', []],
  ['(defmacro m () \'(include-book "a"))', [{ certain: false }]],
  ['(add-include-book-dir! :d "p/")', [{ kind: 'add-dir', keyword: 'D', path: 'p/', exported: true }]],
  [
    '; (depends-on "f" :dir :d)\n; (depends-rec "b")\n; (loads "l")',
    [{ kind: 'depends-on', dir: 'D' }, { kind: 'depends-rec' }, { kind: 'loads' }],
  ],
  ['(ld "f") ; (ld "g")', [{ kind: 'ld', name: 'f' }]],
  [
    '(include-src-events "f.lsp") (include-raw "r.lsp")',
    [{ kind: 'include-events' }, { kind: 'include-raw' }],
  ],
  [
    '(ifndef "V" (ifdef-undefine! "W") :endif)',
    [{ kind: 'ifdef', negated: true }, { kind: 'define', defined: false, exported: true }, { kind: 'endif' }],
  ],
  ['; cert_param: ( acl2x , b = 2 )', [{ params: { acl2x: '1', b: '2' } }]],
  [';; cert-flags: ? t :ttags :all\r\n', [{ kind: 'flags', text: '? t :ttags :all' }]],
  [
    '(value-triple (set-max-mem (* 4 (expt 2 30))))\n(set-max-time 9)\n;PBS -q long',
    [{ bytes: 2 ** 32 }, { minutes: 9 }, { kind: 'pbs', text: '-q long' }],
  ],
])('%j', (text, expected) => {
  expect(scan(text).directives).toMatchObject(expected);
});

test('comments and layout leave the token digest alone, and nothing else does', () => {
  const tokens = (text) => scan(text).tokens;
  expect(tokens('(a  b ; c\r\n #| d |# "e")')).toBe(tokens('(a b "e")'));
  const different = [
    '(a b)',
    '(ab)',
    '(a (b))',
    '(a "b")',
    '(a "b ")',
    '(a |b|)',
    '(a ",@b")',
    '(a ,@b)',
    '(a , @b)',
    '(a #\\; b)',
    '(a "; b")',
    '(a #\\  b)',
  ];
  expect(new Set(different.map(tokens)).size).toBe(different.length);
});

test('a book is a file that starts with in-package, even if it cannot be read', () => {
  expect(
    [
      '; c\n(acl2::in-package "X")',
      '(in-package "X") (',
      '\ufeff(in-package "X")',
      '(ld "x") (in-package "X")',
      '(',
    ].map((text) => scan(text).isBook),
  ).toEqual([true, true, true, false, false]);
});
