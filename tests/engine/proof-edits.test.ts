import * as fs from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { rejectedByStockAcl2 } from '../support/acl2.js';
import { book, Project, temporaryDirectory } from '../support/project.js';
import { sbclProver } from '../support/provers.js';
import { Watch } from '../support/watch.js';

let sbcl: string;
let systemBooks: string;
beforeAll(async () => void (sbcl = await sbclProver()), 20 * 60_000);

const DEFINITION =
  '(defun rev (x) (declare (xargs :measure (len x))) (if (consp x) (append (rev (cdr x)) (list (car x))) nil))';
const THEOREM = '(defthm len-of-rev (equal (len (rev x)) (len x)))';
const FILES = {
  'lemmas.lisp': book('(defthm lemma (equal (len (append x y)) (+ (len x) (len y))))'),
  'base.lisp': book(DEFINITION, THEOREM),
  'mid.lisp': book('(include-book "base")', '(defun mid (x) (rev x))'),
  'top.lisp': book('(include-book "mid")', '(defthm top (equal (len (mid x)) (len x)))'),
};
const withHint = (project: Project, name = 'len') =>
  project.write({
    'base.lisp': book(DEFINITION, THEOREM.replace(/\)$/, ` :hints (("Goal" :in-theory (enable ${name}))))`)),
  });

function projectOf(files = FILES, cache?: string) {
  const project = new Project(files, { cache });
  Object.assign(project.env, {
    ACL2: sbcl,
    ACL2_SYSTEM_BOOKS: cache ? systemBooks : (systemBooks = temporaryDirectory()),
  });
  return project;
}

test('after an edit to a hint, --stop-early defers the includers, and a plain run finishes them', async () => {
  const project = projectOf();
  await project.json();
  withHint(project);
  const early = await project.json(['--stop-early', 'top']);
  expect([early.code, early.books]).toEqual([0, { base: 'certified', mid: 'deferred', top: 'deferred' }]);
  expect(early.diagnostics).toMatchObject([
    { code: 'proofs-only', message: expect.stringMatching(/of base .* 2 includers$/) },
  ]);
  expect(await rejectedByStockAcl2(project.root, ['base', 'mid'], project.env)).toEqual(['mid']);
  expect((await project.cert(['--stop-early', '-q'])).stdout).toMatch(
    /2 deferred.*\nDeferred books are not certified/,
  );
  expect((await project.cert(['status'])).stdout).toMatch(/certify +mid/);
  expect((await project.json(['top'])).books).toEqual({ base: 'fresh', mid: 'certified', top: 'certified' });

  withHint(project, 'rev');
  const plain = await project.json();
  expect(plain.diagnostics).toMatchObject([
    { code: 'proofs-only', help: expect.stringContaining('--stop-early') },
  ]);
  const order = plain.events
    .filter(({ type }) => type === 'start' || type === 'diagnostic')
    .map((event) => event.book ?? event.code);
  expect(order).toEqual(['base', 'proofs-only', 'mid', 'top']);
  expect(await rejectedByStockAcl2(project.root, ['top'], project.env)).toEqual([]);

  // An edited book needs real certificates under it.
  withHint(project, 'natp').edit('top.lisp', '(len x))', '(+ 1 (len x)))');
  expect(await project.json(['--stop-early', 'top'])).toMatchObject({
    code: 1,
    books: { mid: 'certified', top: 'failed' },
  });
  expect((await project.json(['--stop-early', 'top'])).books.top).toBe('failed');
});

test('another prover is not taken for an edit to the proofs', async () => {
  const project = projectOf();
  await project.json();
  const launcher = join(temporaryDirectory(), 'other');
  fs.writeFileSync(launcher, `#!/bin/sh\nexec "${sbcl}" "$@"\n`, { mode: 0o755 });
  const run = await project.json(['--stop-early', '--acl2', launcher, 'top']);
  expect(run.books).toEqual({ base: 'certified', mid: 'certified', top: 'certified' });
  expect(run.diagnostics.map(({ code }) => code)).not.toContain('proofs-only');
});

test('only hints, local events and documentation can change without the includers being certified', async () => {
  const project = projectOf();
  const edits = {
    deferred: [
      [DEFINITION, '(local (include-book "lemmas"))', THEOREM],
      ['(local (include-book "lemmas"))', DEFINITION, THEOREM],
      [
        DEFINITION,
        `(encapsulate () (local (defthm l (true-listp (rev x)))) ${THEOREM})`,
        '(table xdoc 1 "Text")',
      ],
      [
        DEFINITION.replace('(declare (xargs', '"Reverses." (declare (xargs :hints (("Goal" :induct t))'),
        THEOREM,
      ],
    ],
    certified: [
      ['(include-book "lemmas")', DEFINITION, THEOREM],
      [DEFINITION, THEOREM, '(in-theory (disable rev))'],
      [
        DEFINITION,
        THEOREM,
        '(local (defun f () 1))',
        '(verify-guards rev :hints (("Goal" :in-theory (enable len))))',
      ].with(0, DEFINITION.replace(':measure', ':verify-guards nil :measure')),
      [DEFINITION.replace('(len x)', '(acl2-count x)'), THEOREM],
      [DEFINITION, THEOREM.replace(/\)$/, ' :rule-classes (:rewrite :linear))')],
    ],
  };
  await project.json();
  for (const [status, versions] of Object.entries(edits)) {
    for (const forms of versions) {
      project.write({ 'base.lisp': book(...forms) });
      const run = await project.json(['--stop-early', 'mid']);
      expect([run.books.base, run.books.mid], forms.join('\n')).toEqual(['certified', status]);
    }
  }
});

test('a new checkout defers by what the cache knows, as for a pull request', async () => {
  const main = projectOf();
  await main.json();
  const branch = withHint(projectOf(FILES, main.cache));
  const run = await branch.json(['--stop-early']);
  expect([run.code, run.books]).toEqual([
    0,
    { lemmas: 'restored', base: 'certified', mid: 'deferred', top: 'deferred' },
  ]);
  expect(branch.exists('mid.cert')).toBe(false);
});

test('watch mode reports the deferred books at once, and then certifies them in the same round', async () => {
  const project = projectOf();
  const watch = new Watch(project, '--preview-sessions', '0', 'top');
  await watch.round();
  withHint(project);
  const round = await watch.round();
  expect(
    round.events.flatMap(({ type, book, status }) => (type === 'book' ? `${book} ${status}` : [])),
  ).toEqual(['base certified', 'mid deferred', 'top deferred', 'mid certified', 'top certified']);
  expect(round.ok).toBe(true);
});
