// The front end of the released reading, which files with `len` or `book` keep.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { lowerProgram } from '../../../plugins/c-light/released/program.js';
import { Source } from '../../../src/plugin/index.js';
import { damaged, expectNoCrash, WORDS } from './damage.js';
import { conditionsIn, faultsOf } from './programs.js';
import { Random } from './random.js';

const lower = (text: string) => lowerProgram(new Source('/t.c', text));
const conditionsOf = (text: string) => conditionsIn(lower(text));
const refusal = (text: string) => faultsOf(() => lower(text))[0];

const inFunction = (body: string) =>
  `int g; int next(void) { return g++; }\nint f(int x, int n, int a[]) { ${body} return 0; }`;
const withContract = (contract: string) =>
  `int g;\n/*@ ${contract} */ int f(int x, int n, int a[]) { return 0; }`;

test.each([
  [inFunction('\u00a0 int y = 0;'), 'syntax «\u00a0» unexpected character "\u00a0" (U+00A0)'],
  [inFunction('x = n \u2212 1;'), 'syntax «\u2212» unexpected character "\u2212" (U+2212)'],
  [withContract('requires\u00a0x > 0;'), 'annotation «\u00a0» unexpected character "\u00a0" (U+00A0)'],
  [withContract('requires x ≤ 0;'), 'annotation «≤» unexpected character "≤" (U+2264)'],
])('a character outside ASCII is named: %#', (text, expected) => {
  expect(refusal(text)).toBe(expected);
});

describe('refuses', () => {
  test.each([
    ['float y;', 'unsupported «float»'],
    ['x = 1.5;', 'unsupported «1.5»'],
    ['volatile int y = 0;', 'unsupported «volatile»'],
    ['unsigned volatile char y = 0;', 'unsupported «unsigned volatile char»'],
    ['static int y;', 'unsupported «static int y;»'],
    ['union { int a; } u;', 'unsupported «union'],
    ['struct { int a : 3; } s;', 'unsupported «: 3»'],
    ['int m[2][2];', 'unsupported «m[2][2]»'],
    ['int m[n];', 'unsupported «n» C-light does not support variable-length'],
    ['int m[2] = {[1] = 2};', 'unsupported «[1] = 2»'],
    ['x = sizeof x;', 'unsupported «sizeof»'],
    ['x = "a"[0];', 'unsupported «"a"»'],
    ["x = 'ab';", "unsupported «'ab'»"],
    ['x = *(a + 1);', 'unsupported «a»'],
    ['a++;', 'unsupported «a»'],
    ['x = (int){1};', 'unsupported «(int)»'],
    ['x = ({ 1; });', 'unsupported'],
    ['__asm__("nop");', 'unsupported «__asm__»'],
    ['__attribute__((cleanup(next))) int y = 0;', 'unsupported «__attribute__'],
    ['int *p = a;', 'unsupported «a»'],
    ['int *p = &a[0];', 'unsupported «&a[0]»'],
    ['int *p = &x; p++;', 'unsupported «p»'],
    ['int *p = &x; n = p[1];', 'unsupported «p[1]»'],
    ['int *p = &x; n = (int)p;', 'unsupported «p»'],
    ['int *p = 0; { int y = 0; p = &y; }', 'unsupported «&y»'],
    ['int *p = &x; for (int i = 0; i < 2; i++) { *p = 1; p = &n; }', 'unsupported «&n»'],
    ['int *p = 1;', 'type «1»'],
    ['char *p = &x;', 'type «&x»'],
    ['int y, *p = &y; x = *p;', 'uninitialised «*p»'],
    ['int *p = &x; x = (*p)++;', 'evaluation-order'],
    ['int *p = &x; for (x = 0; x < n; x++) *p = 0;', 'missing-invariant «for»'],
    ['back: goto back;', 'unsupported «goto back;»'],
    ['goto in; { in: ; }', 'unsupported «goto in;»'],
    ['switch (x) { case 0: { case 1: ; } }', 'unsupported «case 1: ;»'],
    ['\n#if 0\nx = 1;\n#endif\n', 'unsupported «#if 0'],
    ['// hidden \\\n x = 1;', 'unsupported «\\»'],
    ['// hidden ??/\n x = 1;', 'unsupported «?»'],
    ['x = ;', 'syntax'],
    ['x = 1 }', 'syntax'],
    ['break;', 'syntax «break;»'],
    ['x = 09;', 'syntax «09»'],
    ['y = 1;', 'scope «y»'],
    ['{ int y = 0; } x = y;', 'scope «y»'],
    ['int x = 0;', 'scope «x»'],
    ['x[0] = 1;', 'type «x»'],
    ['next(1);', 'type «next(1)»'],
    ['const int y = 0; y = 1;', 'type «y»'],
    ['char c[1] = {0}; f(0, 0, c);', 'type «c»'],
    ['switch (x) { case 1: case 0 + 1: ; }', 'type «0 + 1»'],
    ['x = 18446744073709551616;', 'type «18446744073709551616»'],
    ['int y; x = y;', 'uninitialised «y»'],
    ['int y = y;', 'uninitialised «y»'],
    ['int y; if (x) y = 1; x = y * 0;', 'uninitialised «y»'],
    ['int y; for (int i = 0; i < n; i++) y = i; x = y;', 'uninitialised «y»'],
    ['for (int i = 0; i < n; i++) { int y; if (i) x = y; y = 1; }', 'uninitialised «y»'],
    ['goto end; int y = 1; end: x = y;', 'uninitialised «y»'],
    ['int m[2]; m[0] = 1;', 'uninitialised «m[0] = 1»'],
    ['int y; /*@ assert y == 0; */', 'uninitialised «y»'],
    ['x = x++;', 'evaluation-order «x++»'],
    ['a[x] = x++;', 'evaluation-order «a[x] = x++»'],
    ['x = next() - next();', 'evaluation-order «next() - next()»'],
    ['g += next();', 'evaluation-order «g += next()»'],
    ['f(g, next(), a);', 'evaluation-order «f(g, next(), a)»'],
    ['int m[2] = {x++, x};', 'evaluation-order «{x++, x}»'],
    ['while (x) x--;', 'missing-invariant «while»'],
    ['for (int i = 0; i < n; i++) i++;', 'missing-invariant «for»'],
    ['for (int i = 0; i++ < n; i++) ;', 'missing-invariant «for»'],
    ['for (int i = 0; i < n; i += x) ;', 'missing-invariant «for»'],
    ['for (g = 0; g < n; g++) next();', 'missing-invariant «for»'],
    ['/*@ loop invariant x; */ x = 1;', 'annotation «loop invariant x»'],
    ['x = /*@ assert 0; */ 1;', 'annotation «/*@ assert 0; */»'],
    ['if (x) ; /*@ assert 0; */ else ;', 'annotation «/*@ assert 0; */»'],
    ['/* @ assert 0; */', 'annotation «/* @ assert 0; */»'],
    ['/*@ ensures 0; */', 'annotation «ensures 0»'],
    ['int y = 0; /*@ assert \\old(y) == 0; */', 'scope «y»'],
    ['/*@ loop assigns x; */ while (x) ;', 'unsupported «loop assigns»'],
  ])('%s', (body, expected) => {
    expect(refusal(inFunction(body))).toContain(expected);
  });

  test.each([
    ['ensure x > 0;', 'annotation «ensure»'],
    ['ensures x > 0', 'annotation «» expected `;`'],
    ['ensures x = 0;', 'annotation «=»'],
    ['ensures x ≤ 0;', 'annotation «≤»'],
    ['ensures 0 < x > n;', 'annotation «0 < x > n»'],
    ['ensures \\forall integer j; a[j] == 0;', 'annotation «j»'],
    ['ensures \\forall integer j; 0 <= j < n && a[j] == 0;', 'annotation «j»'],
    ['ensures \\exists integer j; 0 <= j < n ==> a[j] == 0;', 'annotation «j»'],
    ['ensures \\forall integer j, k; 0 <= j < k ==> a[j] == 0;', 'annotation «j»'],
    ['requires \\result == 0;', 'scope «\\result»'],
    ['requires \\old(x) == 0;', 'annotation «\\old»'],
    ['ensures a < 1;', 'type «a»'],
    ['ensures len(x) == 1;', 'type «x»'],
    ['ensures \\separated(a, a);', 'unsupported «\\separated»'],
    ['behavior b: ensures x;', 'unsupported «behavior»'],
    ['assigns x;', 'assigns «x»'],
    ['assert x;', 'annotation «assert x»'],
    [`ensures ${'('.repeat(5000)}x${')'.repeat(5000)};`, 'unsupported «(»'],
    [`ensures x${' + 1'.repeat(5000)};`, 'too long'],
  ])('the contract %.60s', (contract, expected) => {
    expect(refusal(withContract(contract))).toContain(expected);
  });

  test.each([
    ['#include <stdio.h>\n', 'unsupported «#include <stdio.h>'],
    ['#define N 3\n', 'unsupported «#define N 3'],
    ['int f(int n, ...) { return n; }', 'unsupported «...»'],
    ['int f(int (*p)(int)) { return 0; }', 'unsupported «(*p)(int)»'],
    ['int *f(void) { return 0; }', 'unsupported «*f(void)»'],
    ['int f(int a[static 2]) { return 0; }', 'unsupported «a[static 2]»'],
    ['int f(int x) { if (x) return 1; }', 'missing-return «}»'],
    ['int f(int); int h(void) { return f(1); }', 'missing-contract «f»'],
    ['int f(int); long f(int x) { return x; }', 'type «f»'],
    ['int f(void) { return 0; } /*@ ensures \\false; */', 'annotation «ensures \\false»'],
    ['/*@ ensures \\false; */ int g; void f(void) {}', 'annotation «ensures \\false»'],
    ['int g; /*@ assigns \\nothing; */ void f(void) { g = 1; }', 'assigns «g = 1»'],
    ['int g; void h(void) { g = 1; } /*@ assigns \\nothing; */ void f(void) { h(); }', 'assigns «h()»'],
    ['void h(int p[], int q[]) { p[0] = q[0]; } void f(int a[]) { h(a, a); }', 'aliasing «h(a, a)»'],
    ['int g[1]; void h(int p[]) { g[0] = p[0]; } void f(void) { h(g); }', 'aliasing «h(g)»'],
    [
      'int g[1]; /*@ ensures g == \\old(g); */ void h(int p[]) { p[0] = 1; } void f(void) { h(g); }',
      'aliasing «h(g)»',
    ],
    ['void h(int *p, int *q) { *p = *q; } void f(int x) { int *r = &x; h(r, &x); }', 'aliasing «h(r, &x)»'],
    ['int g; void h(int *p) { g = *p; } void f(void) { h(&g); }', 'aliasing «h(&g)»'],
    ['int *g;', 'unsupported «g»'],
    ['struct s { int *p; }; void f(struct s v) {}', 'unsupported «v»'],
    ['struct s { struct s inner; };', 'type «inner»'],
    ['/*@ assigns a[0]; */ void h(const int a[]);', 'assigns «a[0]»'],
    ['int g;', 'empty'],
    [`void f(void) ${'{'.repeat(3000)}${'}'.repeat(3000)}`, 'nested this deeply'],
  ])('the file %.70s', (text, expected) => {
    expect(refusal(text)).toContain(expected);
  });
});

test('each operation that can go wrong has one condition, however many paths lead to it', () => {
  const text = `int f(int x, int n, unsigned u, int a[]) {
    if (x) n = 1; else if (u) n = 2;
    u = u * u + 1;
    return a[x] / n + (x << n) - -x;
  }`;
  expect(conditionsOf(text)).toEqual([
    'bounds a[x]',
    'division a[x] / n',
    'overflow a[x] / n',
    'shift x << n',
    'shift x << n',
    'overflow x << n',
    'overflow a[x] / n + (x << n)',
    'overflow -x',
    'overflow a[x] / n + (x << n) - -x',
  ]);
});

test('every fault of a file is reported, and none that only follows from another', () => {
  const text =
    'float g; int f(int x) { int y = z; x = y; x = 1.5; return g; }\nint h(void) { int u; return u; }\nint k(void) { return w; }';
  expect(faultsOf(() => lower(text)).map((fault) => fault.replace(/».*/, '»'))).toEqual([
    'unsupported «float»',
    'scope «z»',
    'unsupported «1.5»',
    'scope «w»',
  ]);
});

test('waiving overflow drops those checks and no others', () => {
  const text =
    '/*@ waive overflow; */ int f(int x, int a[]) { return a[x + 1] / x; } int h(int x) { return x + 1; }';
  expect(conditionsOf(text)).toEqual(['bounds a[x + 1]', 'division a[x + 1] / x', 'overflow x + 1']);
});

describe('gives conditions or a located error', () => {
  test('for any annotation', () => {
    const random = new Random(10);
    const seeds = [
      'requires 0 <= n <= len(a) && \\valid(a + (0 .. n-1)); assigns a[0 .. n-1], g, s.x;',
      'ensures \\forall integer j, k; 0 <= j < k < n ==> a[j] <= \\old(a[k]) || \\exists int i; 0 <= i < j && f(i, a);',
      'book "b" in system; waive overflow; ensures name: \\result == (x < 0 ? (unsigned) -x : \\max(x, 1)) <==> s == \\at(s, Pre);',
    ];
    let accepted = 0;
    for (let round = 0; round < 1500; round++) {
      const soup = Array.from({ length: 1 + random.below(8) }, () => random.pick(WORDS)).join(' ');
      const contract = round % 4 === 0 ? `ensures ${soup};` : damaged(random, random.pick(seeds));
      accepted += expectNoCrash(`struct { int x; } s; ${withContract(contract)}`, lower);
    }
    expect(accepted).toBeGreaterThan(100);
    expect(accepted).toBeLessThan(1000);
  });

  test('for any damaged example', () => {
    const random = new Random(11);
    const sources = ['count', 'negate-first', 'binary-search', 'reverse', 'maximum', 'dot'].map((name) =>
      readFileSync(join(import.meta.dirname, `released/${name}.c`), 'utf8'),
    );
    let accepted = 0;
    for (let round = 0; round < 400; round++)
      accepted += expectNoCrash(damaged(random, random.pick(sources)), lower);
    expect(accepted).toBeGreaterThan(25);
  });
});
