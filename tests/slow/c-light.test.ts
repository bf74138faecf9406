import { expect, test } from 'vitest';
import { compareWithGcc } from '../plugins/c-light/differential.js';
import { BUGS, EXAMPLES, projects, summary, withBug } from '../plugins/c-light/examples.js';
import { example } from '../plugins/c-light/programs.js';
import { expectContractsHold, expectReplay } from '../plugins/c-light/replay.js';
import { rejectedByStockAcl2 } from '../support/acl2.js';
import { book } from '../support/project.js';

const RUNTIME = '(include-book "runtime" :dir :c-light)';
const project = projects();
const filesFrom = (source: (name: string) => string) =>
  Object.fromEntries(EXAMPLES.map((name) => [`${name}.c`, source(name)]));
const books = EXAMPLES.map((name) => `${name}-vcs`).sort();

test('every example is proved with no help in ACL2', async () => {
  const examples = project(filesFrom(example));
  const run = await examples.json(['-k', '-j', '1']);
  expect(run.diagnostics.filter(({ code }) => code !== 'c-light/proved')).toEqual([]);
  expect(run.withStatus('certified')).toEqual(expect.arrayContaining(books));
  expect(await rejectedByStockAcl2(examples.root, books)).toEqual([]);
});

test('every example keeps its contract under gcc, also with arguments that overlap', () => {
  // Fibonacci numbers overflow, which that example waives.
  const counts = EXAMPLES.filter((name) => name !== 'fibonacci').map((name) =>
    expectContractsHold(example(name)),
  );
  expect(Math.min(...counts.map(({ runs }) => runs))).toBeGreaterThan(0);
  expect(counts.filter(({ overlapping }) => overlapping > 0).length).toBeGreaterThan(4);
  expect(() => expectContractsHold(withBug('add-into'))).toThrow(/amount=total/);
});

test('a bug in each example is refuted, with an input that gcc replays', async () => {
  expect(Object.keys(BUGS).sort()).toEqual([...EXAMPLES].sort());
  const faulty = project(filesFrom(withBug));
  const run = await faulty.json(['-k', '-j', '1']);
  expect(run.withStatus('failed')).toEqual(books);
  expect(run.diagnostics.filter(({ code }) => code === 'c-light/proved')).toEqual([]);
  const refutationsOf = (name: string) =>
    run.errors.filter(({ file, code }) => file === `${name}.c` && code === 'c-light/refuted');
  expect(EXAMPLES.filter((name) => refutationsOf(name).length === 0)).toEqual([]);
  expect(
    EXAMPLES.filter(
      (name) => !refutationsOf(name).some((refutation) => expectReplay(withBug(name), refutation)),
    ),
  ).toEqual([]);
});

test.each([
  ['released', 40],
  ['standard', 80],
] as const)(
  'the conditions describe what gcc does with many random programs: %s',
  async (reading, programs) => {
    const counts = await compareWithGcc(reading, 1000, programs, 5, programs / 4);
    expect(counts.confirmed).toBe((programs / 4) * 5);
    expect(counts.clean).toBeGreaterThan(programs * 2);
    expect(counts.undefined).toBeGreaterThan(programs / 2);
    if (reading === 'released') expect(counts.pathless).toBeGreaterThan(0);
  },
);

test('in the released reading, what is unknown comes with a checkpoint, and a book can settle it', async () => {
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
