import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { compareWithGcc } from '../plugins/c-light/differential.js';
import {
  BUGS,
  example,
  expectReplay,
  FIXTURES,
  projects,
  summary,
  withBug,
} from '../plugins/c-light/examples.js';
import { rejectedByStockAcl2 } from '../support/acl2.js';
import { book } from '../support/project.js';

const RUNTIME = '(include-book "runtime" :dir :c-light)';
const project = projects();
const names = readdirSync(FIXTURES).flatMap((file) => /^(.*)\.c$/.exec(file)?.[1] ?? []);
const filesFrom = (source: (name: string) => string) =>
  Object.fromEntries(names.map((name) => [`${name}.c`, source(name)]));
const books = names.map((name) => `${name}-vcs`).sort();

test('every example is proved with no lemma from the user', async () => {
  const examples = project(filesFrom(example));
  const run = await examples.json(['-k']);
  expect(run.diagnostics.filter(({ code }) => code !== 'c-light/proved')).toEqual([]);
  expect(run.withStatus('certified')).toEqual(expect.arrayContaining(books));
  expect(await rejectedByStockAcl2(examples.root, books)).toEqual([]);
});

test('a bug in each example is refuted, with an input that gcc replays', async () => {
  expect(Object.keys(BUGS).sort()).toEqual([...names].sort());
  const faulty = project(filesFrom(withBug));
  const run = await faulty.json(['-k']);
  expect(run.withStatus('failed')).toEqual(books);
  expect(run.diagnostics.filter(({ code }) => code === 'c-light/proved')).toEqual([]);
  for (const name of names) {
    expect(faulty.exists(`${name}-vcs.cert`)).toBe(false);
    const refutations = run.errors.filter(
      ({ file, code }) => file === `${name}.c` && code === 'c-light/refuted',
    );
    expect.soft(refutations, name).not.toEqual([]);
    for (const refutation of refutations) expectReplay(withBug(name), refutation);
  }
});

test('the conditions describe what gcc does with many random programs', async () => {
  const counts = await compareWithGcc(1000, 120, 5, 40);
  expect(counts.confirmed).toBe(200);
  expect(counts.clean).toBeGreaterThan(300);
  expect(counts.undefined).toBeGreaterThan(80);
});

test('what is unknown comes with a checkpoint, and a book can settle it', async () => {
  const definitions = [RUNTIME, '(defun doubled (n sum) (if (zp n) sum (doubled (1- n) (+ 2 sum))))'];
  const spec = (...events: string[]) => ({ 'spec.lisp': book(...definitions, ...events) });
  const lemma = (total: string, options = '') =>
    `(c-lemma "./f.c" closed-form (implies (and (natp n) (natp sum)) (equal (doubled n sum) ${total})) ${options})`;
  const proofs = project({
    ...spec(),
    'f.c': `/*@ book "spec"; requires 0 <= n < 100; ensures \\result == doubled(n, 0); */
      int f(int n) { int sum = 0; for (int i = 0; i < n; i++) sum += 2; return sum; }`,
    'top.lisp': book(RUNTIME, '(include-c "f.c")', "(defthm three-steps (equal (f/f.loop-1.rep 3) '(6)))"),
  });
  const open = await proofs.json(['top']);
  expect([open.books.top, summary(open)]).toEqual(['blocked', ['f.c:1 c-light/unknown']]);
  expect(open.errors[0]!.detail).toMatch(/Key checkpoint[^]*\(DOUBLED /);
  expect(open.errors[0]!.help).toContain('f/f.post-1');

  expect(summary(await proofs.write(spec(lemma('(+ sum n)'))).json(['top']))[0]).toBe(
    'spec.lisp:4 c-light/lemma',
  );
  expect(summary(await proofs.write(spec('(c-hints "f.c" f/f.post-2 nil)')).json(['top']))).toEqual([
    'spec.lisp:4 c-light/hints',
  ]);
  const hints = '(c-hints "f.c" f/f.post-1 (("Goal" :use (:instance closed-form (n n.0) (sum 0))) (c-auto)))';
  const run = await proofs.write(spec(lemma('(+ sum n n)', ':rule-classes nil'), hints)).json(['top']);
  expect([run.books.top, summary(run)]).toEqual(['certified', ['f.c:2 c-light/proved']]);
});
