import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { rejectedByStockAcl2 } from '../../support/acl2.js';
import { book, type Run } from '../../support/project.js';
import { example, expectReplay, projects, summary, withBug } from './examples.js';

const project = projects();
const read = (file: string) => readFileSync(join(import.meta.dirname, file), 'utf8');
const about = (run: Run, name: string) =>
  run.diagnostics.find(({ message }) => message!.startsWith(`${name}:`));

test('the template is verified, and stops being so when it is broken', async () => {
  const fresh = project({});
  fresh.remove('cert.config.yaml', 'specs.lisp');
  expect((await fresh.cert(['init', 'c-light'])).code).toBe(0);
  const proved = ['search.c:5 c-light/proved', 'search.c:15 c-light/proved'];
  expect(summary(await fresh.json())).toEqual(proved);
  expect(await rejectedByStockAcl2(fresh.root, ['search-vcs'])).toEqual([]);
  const again = await fresh.json();
  expect([again.books['search-vcs'], summary(again)]).toEqual(['fresh', proved]);

  fresh.edit('search.c', 'i < n', 'i <= n');
  const broken = await fresh.json();
  expect([broken.code, summary(broken)[0]]).toEqual([1, 'search.c:8 c-light/refuted']);
  expect(summary(broken)).not.toContain(proved[1]);
  const open = broken.errors.find(({ code }) => code === 'c-light/unknown')!;
  expect(open.detail).toMatch(/No input that was tried shows it\.$/);
  expect(open.help).toBe('Mend what is refuted in `count` first: it may be the cause.');
  expect(fresh.exists('search-vcs.cert')).toBe(false);
  expectReplay(fresh.read('search.c'), broken.errors[0]!);
});

test('the published examples are proved unaided', async () => {
  const names = [
    'count',
    'negate-first',
    'negate-first-invariant',
    'at-least',
    'asum',
    'stores',
    'short-circuit',
  ];
  const run = await project(Object.fromEntries(names.map((name) => [`${name}.c`, example(name)]))).json([
    '-k',
  ]);
  expect([...run.errors, ...run.warnings]).toEqual([]);
  expect(run.withStatus('certified')).toEqual(expect.arrayContaining(names.map((name) => `${name}-vcs`)));
});

test('a refutation names the precondition, the clause and the loop, and gives an input', async () => {
  const [search, negate] = [withBug('at-least'), withBug('negate-first')];
  const run = await project({ 'search.c': search, 'negate.c': negate }).json(['-k']);
  const clause = run.errors.find(({ file, line }) => file === 'search.c' && line === 3)!;
  expect(clause.message).toBe('at_least: postcondition refuted');
  expect(clause.detail).toMatch(
    /^Given the precondition \(line 2\) and the premise on line 3, after the loop on lines 7-8, at the return on line 9, `\\result == 0` can be false\.\nInput: n=1, /,
  );
  expectReplay(search, clause);
  const overflow = about(run, 'negate_first')!;
  expect([overflow.line, overflow.column]).toEqual([9, 14]);
  expect(overflow.detail).toContain(
    'when `a[i] < 0` holds, `-a[i]` can overflow `int`.\nInput: n=1, a={-2147483648}',
  );
  expectReplay(negate, overflow);
});

test('each wrong function is refuted', async () => {
  const source = read('wrong.c');
  const run = await project({ 'wrong.c': source }).json(['wrong.c']);
  const refuted = run.errors
    .filter(({ code }) => code === 'c-light/refuted')
    .map(({ message }) => message!.split(':')[0]);
  expect([...new Set(refuted)]).toEqual(source.match(/\bwrong_\w+(?=\()/g));
  expect(run.books['wrong-vcs']).toBe('failed');
});

test('each right function is proved, with its assumptions', async () => {
  const run = await project({ 'right.c': read('right.c') }).json(['right.c']);
  expect([...run.errors, ...run.warnings]).toEqual([]);
  expect(run.books['right-vcs']).toBe('certified');
  expect(about(run, 'roll')).toBeUndefined();
  expect(about(run, 'roll_many')!.detail).toContain('calls of `roll` return as the contract says');
  expect(about(run, 'swap')!.detail).toMatch(
    /int has 32 bits[^]*`p` points to len\(p\)[^]*no array parameter overlaps/,
  );
  expect(about(run, 'drain')!.detail).toMatch(/the loop on line \d+ ends/);
  expect(about(run, 'digits')!.detail).not.toContain('ends');
});

test('an annotation that is too weak is not blamed on the code alone', async () => {
  const run = await project({
    'weak.c': `/*@ requires n >= 0; ensures \\result == n; */
      int loop(int n) { int i = 0; /*@ loop invariant i >= 0; */ while (i < n) i++; return i; }
      int one(void) { return 1; }
      int call(void) { return 5 / one(); }`,
  }).json(['weak.c']);
  expect(summary(run)).toEqual(['weak.c:1 c-light/too-weak', 'weak.c:4 c-light/too-weak']);
  expect(run.errors[0]!.detail).toMatch(/The invariant of the loop on line 2 allows i=\d/);
  expect(run.errors[1]!.help).toBe('Either the contract of `one` is too weak, or the code is wrong.');
});

test('a verdict says what weakens it', async () => {
  const run = await project({
    'vacuous.c': `/*@ requires x > 0 && x < 0; ensures \\false; */ void never(int x) {}
      /*@ requires x * x == 2 * y * y && x > 0; */ void irrational(int x, int y) {}
      /*@ waive overflow; ensures \\result > x; */ int next(int x) { return x + 1; }
      int caller(int x) { return next(x); }`,
  }).json(['vacuous.c']);
  expect(run.code).toBe(0);
  expect(run.warnings.map(({ line, code }) => [line, code])).toEqual([
    [1, 'c-light/contradictory-precondition'],
    [2, 'c-light/unsatisfied-precondition'],
  ]);
  expect(about(run, 'next')!.message).toBe('next: proved (1 condition; overflow checks waived)');
  expect(about(run, 'caller')!.message).toContain('it has no postcondition; overflow checks waived');
});

test('logic functions are checked against their books', async () => {
  const run = await project({
    'spec.lisp': book('(defun unary (x) x)', '(defun slow (x) (declare (xargs :mode :program)) x)'),
    'f.c':
      '/*@ book "spec";\nensures unary(x, x);\nensures slow(x);\nensures missing(x); */ void f(int x) {}',
  }).json(['f.c']);
  expect(run.errors.map(({ line, message }) => `${line} ${message}`)).toEqual([
    '2 `unary` takes 1 argument, not 2',
    '3 `slow` is in program mode, so nothing can be proved about it',
    '4 `missing` is not an ACL2 function',
  ]);
});

test('static faults are found with no ACL2, at the right place in any encoding', async () => {
  const text = '// é\n//@ ensures \\result == 0;\nint f(void) {\n\tint x; /* é */ return x;\n}\n';
  const run = await project({
    'crlf.c': `\ufeff${text.replaceAll('\n', '\r\n')}`,
    'latin1.c': Buffer.from(text, 'latin1'),
    'utf16.c': Buffer.from(`\ufeff${text}`, 'utf16le'),
    'good.c': example('count'),
    'unannotated.c': 'float f;',
  }).json(['check'], { env: { ACL2: '/nonexistent' } });
  expect(
    run.errors.map(({ file, line, column, code }) => `${file}:${line}:${column} ${code}`).sort(),
  ).toEqual(['crlf', 'latin1', 'utf16'].map((name) => `${name}.c:4:24 c-light/uninitialised`));
});

test('options are checked, and the step limit applies', async () => {
  const limited = project({ 'my fïle.c': example('maximum') });
  const configure = (options: string) =>
    limited.write({ 'cert.config.yaml': `plugins:\n  - c-light: {${options}}\n` });
  expect((await configure('steps: 1').json(['my fïle.c'])).code).toBe(2);
  const run = await configure('stepLimit: 3000').json(['my fïle.c']);
  expect(new Set(run.errors.map(({ code }) => code))).toEqual(new Set(['c-light/unknown']));
  expect((await configure('').json(['my fïle.c'])).books['my fïle-vcs']).toBe('certified');
});
