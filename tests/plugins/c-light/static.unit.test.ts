import { describe, expect, test } from 'vitest';
import { hasReleasedReading } from '../../../plugins/c-light/reading.js';
import { damaged, expectNoCrash } from './damage.js';
import { conditionsIn, example, faultsOf, standardProgram } from './programs.js';
import { Random } from './random.js';

const faults = (text: string, files?: Record<string, string>) => faultsOf(() => standardProgram(text, files));
const places = (text: string) => faults(text).map((fault) => fault.replace(/».*/, '»'));
const inFunction = (body: string) =>
  `int g; int next(void) { return g++; }\nint f(int x, int n, int a[]) { ${body} return 0; }`;
const withContract = (contract: string) =>
  `int g;\n/*@ ${contract} */ int f(int x, int n, int a[]) { return 0; }`;

describe('refuses', () => {
  test.each([
    ['float y;', 'unsupported «float»'],
    ['volatile int y = 0;', 'unsupported «volatile int»'],
    ['union { int a; } u;', 'unsupported «union»'],
    ['struct { int a : 3; } s;', 'unsupported «a»'],
    ['int m[n];', 'unsupported «n»'],
    ['char *p = (char *)a;', 'unsupported «(char *)a»'],
    ['void *v = a; int *p = v;', 'unsupported «v»'],
    ['n = (int)a;', 'unsupported «(int)a»'],
    ['long (*h)(void) = next;', 'unsupported «next»'],
    ['void *v = next;', 'unsupported «next»'],
    ['x(1);', 'type «x»'],
    ['__attribute__((cleanup(next))) int y = 0;', 'unsupported «cleanup»'],
    ['goto in; back: x++; in: if (x) goto back;', 'unsupported «goto in;»'],
    ['switch (x) { case 0: back: x++; case 1: goto back; }', 'unsupported «case 1:»'],
    ['back: x--; /*@ assert \\at(x, back) > 0; */ if (x) goto back;', 'scope «back»'],
    ['here: /*@ invariant x > 0; */ x++;', 'annotation «invariant x > 0»'],
    ['goto in; { in: ; }', 'unsupported «goto in;»'],
    ['\u00a0 int y = 0;', 'syntax «\u00a0» unexpected character "\u00a0" (U+00A0)'],
    ['// hidden ??/\n x = 1;', 'unsupported «?»'],
    ['const int y = 0; y = 1;', 'type «y = 1»'],
    ['int y; x = y;', 'uninitialised «y»'],
    ['goto end; int y = 1; end: x = y;', 'uninitialised «y»'],
    ['x = x++;', 'evaluation-order'],
    ['a[0] = a[x]++;', 'evaluation-order'],
    ['x = next() - next();', 'evaluation-order'],
    ['/*@ ghost x = 1; */', 'ghost «x = 1»'],
    ['/*@ ghost int *p = a; *p = 1; */', 'ghost «*p = 1»'],
    ['/*@ ghost int \\ghost *p = a; */', 'ghost «a»'],
    ['/*@ ghost int y = 0; */ x = y;', 'ghost «y»'],
    ['/*@ ghost enum { n }; */', 'unsupported «enum»'],
    ['/*@ ghost return 1; */', 'ghost «return 1;»'],
    ['/*@ ghost next(); */', 'ghost «next»'],
    ['for (;;) { /*@ ghost break; */ }', 'ghost «break;»'],
    ['/*@ ensures 0; */ x = 1;', 'annotation «ensures 0»'],
    ['x = /*@ assert 0; */ 1;', 'annotation «/*@»'],
    ['/* @ assert 0; */', 'annotation «/* @ assert 0; */»'],
    ['/*@ assert \\at(x, later) == 0; */ later: ;', 'scope «later»'],
    ['/*@ assert \\at(x, LoopEntry) == 0; */', 'scope «LoopEntry»'],
    ['int y = 0; /*@ assert \\at(y, Pre) == 0; */', 'scope «y»'],
  ])('%s', (body, expected) => {
    expect(faults(inFunction(body))[0]).toContain(expected);
  });

  test.each([
    ['ensure x > 0;', 'annotation «ensure» `ensure` is not a clause'],
    ['requires \\old(x) == 0;', 'scope «\\old»'],
    ['requires \\result == 0;', 'scope «\\result»'],
    ['ensures (x > 0) + 1 == 2;', 'type «x > 0»'],
    ['ensures next(x);', 'logic-function «next»'],
    ['requires \\fresh(a, 4);', 'scope «\\fresh»'],
    ['requires is_list(a);', 'type «a»'],
    ['ensures permutation(a, 0, n);', 'annotation «permutation(a, 0, n)»'],
    ['obeys f;', 'annotation «f»'],
    ['ensures \\initialized(a);', 'unsupported «a»'],
    ['ensures \\block_length(a) == 4;', 'unsupported «\\block_length»'],
    ['ensures x == 1.0;', 'unsupported «1.0»'],
    ['frees a + (0 .. n);', 'annotation «a + (0 .. n)»'],
    ['assigns x + 1;', 'assigns «x + 1»'],
    ['complete behaviors b;', 'scope «b»'],
    ['global invariant p: g > 0;', 'unsupported «global»'],
    ['inductive p(integer k) { case c: \\forall integer k; !p(k) ==> p(k); }', 'annotation «c»'],
    ['predicate p(integer k) = \\forall integer j; j < k ==> p(j);', 'unsupported «p»'],
    ['predicate p{K, L}(int *q) = *q == 0;', 'annotation «*q»'],
    [`ensures ${'('.repeat(5000)}x${')'.repeat(5000)};`, 'too deeply nested'],
  ])('the annotation %.60s', (contract, expected) => {
    expect(faults(withContract(contract))[0]).toContain(expected);
  });

  test.each([
    ['#include "missing.h"\n', 'include «"missing.h"»'],
    ['#if 1\nint g;', 'syntax «if»'],
    ['#error no\n', 'syntax «#error no»'],
    ['#pragma pack(1)\n', 'unsupported «#pragma pack(1)»'],
    ['#define M(x) x\nint g = M(1, 2);', 'syntax «M(1, 2)»'],
    ['#define CHECK /*@ assert 0; */\n', 'unsupported «/*@»'],
    ['#include <stdio.h>\nvoid f(void) { printf("a"); }', 'unsupported «printf»'],
    ['int f(int); int h(void) { return f(1); }', 'missing-contract «f»'],
    ['int f(int); long f(int x) { return x; }', 'type «f»'],
    ['/*@ ensures \\false; */ int g; void f(void) {}', 'annotation «ensures \\false»'],
    [`void f(void) ${'{'.repeat(3000)}${'}'.repeat(3000)}`, 'too deeply nested'],
  ])('the file %.70s', (text, expected) => {
    expect(faults(text)[0]).toContain(expected);
  });
});

test('every fault of a file is reported, and none that only follows from another', () => {
  const meanings = `float g;
    /*@ requires y > 0; ensures \\result == other(x); */
    int f(int x) { int y = z; x = y; x = 1.5; if (w) x = *x; return g; }`;
  expect(places(meanings)).toEqual([
    'unsupported «float»',
    'scope «y»',
    'logic-function «other»',
    'scope «z»',
    'unsupported «1.5»',
    'scope «w»',
    'type «x»',
  ]);
  const syntax = `/*@ requires \\forall integer j; j >; ensure x; */
    int f(int x) { x = ; x = (1; return 1.5; }`;
  expect(places(syntax)).toEqual([
    'annotation «;»',
    'annotation «ensure»',
    'syntax «;»',
    'syntax «;»',
    'unsupported «1.5»',
  ]);
});

test('a header is looked for beside the file that includes it, then in the configured directories', () => {
  const files = {
    'a.h': '#include "sub/b.h"',
    'sub/b.h': '#pragma once\n#include "c.h"\n#include <d.h>\nint once = 1;',
    'sub/c.h': '#define C 1',
    'c.h': '#error',
    'd.h': '#error',
    'include/d.h': '#define D 2',
  };
  const text = '#include "a.h"\n#include "sub/b.h"\nint f(void) { return 1 / (C + D - GIVEN); }';
  expect(conditionsIn(standardProgram(text, files, ['GIVEN=4']))).toEqual([]);
  expect(conditionsIn(standardProgram(text, files, ['GIVEN=3']))).toEqual(['division 1 / (C + D - GIVEN)']);
});

test('a file of the first release needs no header for the limits, and may spread a clause over lines', () => {
  const text =
    '//@ requires x < INT_MAX\n//@   && x ≥ 0;\nbool f(size_t n, int x) { return x + 1 > 0 ? true : false; }';
  expect(conditionsIn(standardProgram(text))).toEqual(['overflow x + 1']);
});

test('a loop whose test calls a function gets a condition that it ends', () => {
  expect(faults(inFunction('while (next() < x) x /= 2;'))[0]).toMatch(/^accepted.* termination while/);
});

test('a declaration outside the subset is a fault only if it is used', () => {
  expect(faults('double half(double); extern volatile int port; int f(void) { return 0; }')[0]).toMatch(
    /^accepted/,
  );
});

test.each([
  ['/*@ requires n <= len(a); */', true],
  ['//@ book "specs";', true],
  ['/*@ requires \\valid(a + (0 .. len-1)); */ int f(int *a, int len);', false],
  ['/* len(a) */ int len(int a); char *s = "/*@ len(a) */";', false],
  ['/*@ requires strlen(s) > 0; // not len(s)\n */', false],
  ['/*@ logic integer len{L}(int *a) = a[0]; */ /*@ requires len(a) > 0; */', false],
  ['#include "lists.h"\n/*@ requires len(a) > 0; */', false],
])('whether %j has the released reading', (text, expected) => {
  expect(hasReleasedReading(text)).toBe(expected);
});

test('a damaged example gives conditions or a located error', () => {
  const random = new Random(11);
  const sources = [
    'stack',
    'points',
    'swap',
    'text-length',
    'grid',
    'walk',
    'factorial',
    'month-length',
    'divide',
  ].map(example);
  let accepted = 0;
  for (let round = 0; round < 250; round++)
    accepted += expectNoCrash(damaged(random, random.pick(sources)), standardProgram);
  expect(accepted).toBeGreaterThan(10);
  expect(accepted).toBeLessThan(170);
});
