import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { rejectedByStockAcl2 } from '../../support/acl2.js';
import { about, projects, summary, withBug } from './examples.js';
import { example } from './programs.js';
import { expectReplay } from './replay.js';

const project = projects();
const read = (file: string) => readFileSync(join(import.meta.dirname, file), 'utf8');
const namesIn = (problems: { message?: string }[]) =>
  [...new Set(problems.map(({ message }) => message!.split(':')[0]))].sort();

test('the template is verified, and stops being so when it is broken', async () => {
  const fresh = project({});
  fresh.remove('cert.config.yaml');
  expect((await fresh.cert(['init', 'c-light'])).code).toBe(0);
  const proved = ['search.c:8 c-light/proved', 'search.c:19 c-light/proved'];
  expect(summary(await fresh.json())).toEqual(proved);
  expect(await rejectedByStockAcl2(fresh.root, ['search-vcs'])).toEqual([]);
  const again = await fresh.json();
  expect([again.books['search-vcs'], summary(again)]).toEqual(['fresh', proved]);

  fresh.edit('search.c', 'i < n', 'i <= n');
  const broken = await fresh.json();
  expect([broken.code, summary(broken)[0]]).toEqual([1, 'search.c:11 c-light/refuted']);
  expect(summary(broken)).not.toContain(proved[1]);
  expect(fresh.exists('search-vcs.cert')).toBe(false);
  expect(expectReplay(fresh.read('search.c'), broken.errors[0]!)).toBe(true);
});

test('a refutation names the precondition, the clause and the loop, and gives an input', async () => {
  const [search, negate] = [withBug('at-least'), withBug('negate-first')];
  const run = await project({ 'search.c': search, 'negate.c': negate }).json(['-k']);
  const clause = run.errors.find(({ file, line }) => file === 'search.c' && line === 5)!;
  expect(clause.message).toBe('at_least: postcondition refuted');
  expect(clause.detail).toMatch(
    /^Given the precondition \(line 4\) and the premise on line 5, after the loop on lines 9-10, at the return on line 11, `\\result == 0` can be false\.\nInput: n=1, /,
  );
  expect(expectReplay(search, clause)).toBe(true);
  const overflow = about(run, 'negate_first')!;
  expect([overflow.line, overflow.column]).toEqual([14, 14]);
  expect(overflow.detail).toContain(
    'when `a[i] < 0` holds, `-a[i]` can overflow `int`.\nInput: n=1, a={-2147483648}',
  );
  expect(expectReplay(negate, overflow)).toBe(true);
});

test('each wrong function is refuted', async () => {
  const source = read('wrong.c');
  const run = await project({ 'wrong.c': source }).json(['wrong.c']);
  expect(namesIn(run.errors.filter(({ code }) => code === 'c-light/refuted'))).toEqual(
    [...new Set(source.match(/\bwrong_\w+(?=[(:])/g))].sort(),
  );
  expect(run.books['wrong-vcs']).toBe('failed');
});

test('where overlap is all that stops a proof, the report shows it and gives the clause', async () => {
  const run = await project({
    'mark.c': `/*@ requires \\valid(p) && \\valid(q); assigns *p, *q; ensures \\result == 1; */
      int mark(int *p, int *q) { *p = 1; *q = 2; return *p; }`,
  }).json(['mark.c']);
  expect(about(run, 'mark')!.detail).toMatch(/, q=p\nOutcome: result=2/);
  expect(about(run, 'mark')!.help).toContain('is proved with `requires \\separated(p, q);`');
});

test('what C or ACSL leaves open is not proved', async () => {
  const source = read('unprovable.c');
  const run = await project({ 'open.c': source }).json(['open.c']);
  expect(namesIn(run.errors)).toEqual(source.match(/(?<=^\w+ )\w+(?=\(.*\{)/gm)!.sort());
  expect(about(run, 'endless_loop')!.help).toContain('`loop variant`');
  expect(about(run, 'through_bytes')!.help).toContain('`requires \\separated(p, bytes);`');
});

test('each right function is proved, with everything that it rests on', async () => {
  const run = await project({ 'right.c': read('right.c') }).json(['right.c']);
  expect([...run.errors, ...run.warnings]).toEqual([]);
  expect(run.books['right-vcs']).toBe('certified');
  expect(about(run, 'steps_double')!.detail).toBe('Assuming that:\n- the axioms `none` and `more` hold');
  expect(about(run, 'twice')!.detail).toMatch(
    /int has 32 bits[^]*the axioms[^]*`even` holds in just the cases that are listed/,
  );
  expect(about(run, 'later')!.detail).toContain('calls of `roll` return as the contract says');
  expect(about(run, 'ghostly')!.detail).toMatch(/the `admit` assertion on line \d+ holds/);
});

test('what nothing can satisfy draws a warning that names it', async () => {
  const run = await project({
    'axioms.c': `/*@ axiomatic A { logic integer f(integer x);
        axiom fine: f(0) == 0;
        axiom growing: \\forall integer x; f(x) > f(x); } */ void f(void) {}`,
    'contracts.c': `/*@ requires x > 0 && x < 0; */ void never(int x) {}
      /*@ requires x > 0; behavior negative: assumes x < 0; */ void partly(int x) {}
      /*@ ensures \\result > 1 && \\result < 0; */ int impossible(void);
      /*@ requires \\valid(p); assigns \\nothing; ensures *p == 1; */ void set(int *p);
      void caller(void) { int x = 0; set(&x); }`,
  }).json([]);
  expect(run.code).toBe(0);
  expect(run.warnings.map(({ file, line, message }) => `${file}:${line} ${message}`).sort()).toEqual([
    'axioms.c:3 nothing can satisfy the axiom `growing` together with those before it',
    'contracts.c:1 never: no input satisfies the precondition',
    'contracts.c:2 partly: no input satisfies the precondition and the behavior `negative`',
    'contracts.c:3 impossible: no function can meet the contract of `impossible`',
    'contracts.c:5 caller: no function can meet the contract of `set` at this call',
  ]);
});

test('a definition that could be contradictory is refused', async () => {
  const run = await project({
    'f.c': '//@ logic integer f(integer n) = f(n) + 1;\n//@ lemma absurd: f(0) == 7;',
  }).json([]);
  expect(summary(run)).toEqual(['f.c:1 c-light/logic-function']);
});

test('what is left of an unknown condition is said in C', async () => {
  const run = await project({
    'cubes.c': `struct box { int side[3]; };
      /*@ requires \\valid(b) && b->side[0] > 0 && b->side[1] > 0;
          ensures \\result * \\result * \\result != b->side[0] * b->side[0] * b->side[0] + b->side[1] * b->side[1] * b->side[1]; */
      int third(struct box *b) { int n = b->side[2]; return n; }`,
  }).json([]);
  expect(summary(run)).toEqual(['cubes.c:3 c-light/unknown']);
  expect(run.errors[0]!.detail).toContain(
    'Left to prove: b->side[2] * b->side[2] * b->side[2] != b->side[0] *',
  );
});

test('headers and macros are inputs of the book, and a contract may stand in one', async () => {
  const ring = project({
    'cert.config.yaml': 'plugins:\n  - c-light: { include: [inc], define: [SLOTS=8] }\n',
    'inc/last.h': '#define LAST (SLOTS - 1)\n',
    'src/ring.h':
      '#include <last.h>\n/*@ requires 0 <= slot < SLOTS;\n ensures 0 <= \\result < SLOTS; */\nint next(int slot);\n',
    'src/ring.c': '#include "ring.h"\nint next(int at) { return at == LAST ? 0 : at + 1; }\n',
  });
  expect(summary(await ring.json([]))).toEqual(['src/ring.c:2 c-light/proved']);
  ring.edit('inc/last.h', ' - 1', '');
  expect(summary(await ring.json([]))).toEqual(['src/ring.h:3 c-light/refuted']);
});

test('the time limit of a book bounds the search for its proofs', async () => {
  const hard = (
    n: number,
  ) => `/*@ requires 0 < a < 1000 && 0 < b < 1000 && 0 < c < 1000; ensures \\result != 0; */
    long f${n}(long a, long b, long c) { return a * a * a + b * b * b - c * c * c; }\n`;
  const slow = project({
    'cert.config.yaml': 'plugins:\n  - c-light: { stepLimit: 500000000 }\n',
    'f.c': Array.from({ length: 200 }, (_, n) => hard(n)).join(''),
  });
  expect(summary(await slow.json(['--timeout', '1s']))).toEqual(['f.c:1 c-light/timeout']);
});

test.each([
  ['ACSL', '\\valid_read(a + (0 .. n-1))'],
  ['len', 'n <= len(a)'],
])(
  'a loop that starts at the result of 24 dependent branches gets its verdicts, with %s',
  async (_, valid) => {
    const count = (ensures: string) => `/*@ requires 0 <= n && ${valid}; ensures ${ensures}; */
    int count(int n, int a[], int x, int y) {
      ${'if (x > y) x = y; else y = x; '.repeat(24)}
      int c = 0;
      for (int i = x < 0 ? 0 : x; i < n; i++) if (a[i] == y) c++;
      return c;
    }`;
    const files = { 'right.c': count('0 <= \\result <= n'), 'wrong.c': count('\\result != 1') };
    const run = await project(files).json(['-k', '--timeout', '2m']);
    expect(summary(run).sort()).toEqual(['right.c:2 c-light/proved', 'wrong.c:1 c-light/refuted']);
    expect(run.books['right-vcs']).toBe('certified');
  },
);

test('an annotation that is too weak is not blamed on the code alone', async () => {
  const run = await project({
    'weak.c': `/*@ requires n >= 0; ensures \\result == n; */
      int loop(int n) { int i = 0; /*@ loop invariant i >= 0; */ while (i < n) i += 1 + i % 1; return i; }
      int one(void) { return 1; }
      int call(void) { return 5 / one(); }`,
  }).json(['weak.c']);
  expect(summary(run)).toEqual(['weak.c:1 c-light/too-weak', 'weak.c:4 c-light/too-weak']);
  expect(run.errors[0]!.detail).toMatch(/The invariant of the loop on line 2 allows i=\d/);
  expect(run.errors[1]!.help).toBe('Either the contract of `one` is too weak, or the code is wrong.');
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
  const run = await configure('stepLimit: 300').json(['my fïle.c']);
  expect(new Set(run.errors.map(({ code }) => code))).toEqual(new Set(['c-light/unknown']));
  expect((await configure('').json(['my fïle.c'])).books['my fïle-vcs']).toBe('certified');
});
