import { expect, test } from 'vitest';
import { noteOn } from '../plugins/termination/support.js';
import { GRID, QUICKSORT, SEARCH, TEXTBOOK } from '../plugins/termination/textbook.js';

const DEFINE = '(include-book "std/util/defines" :dir :system)\n^';

test.each(Object.entries(TEXTBOOK))('%s gets advice with which the book certifies', async (_, text) => {
  const { note, follow } = await noteOn(text);
  expect(note.code, note.message).toBe('termination/measure');
  await follow();
});

test('only the lemmas that the proof needs are suggested', async () => {
  const { note } = await noteOn(QUICKSORT);
  expect(note.help!.match(/(?<=defthm )\S+/g)).toEqual([
    'acl2-count-of-below-bound',
    'acl2-count-of-above-bound',
  ]);
});

test("a type's own count is found through its linear rules", async () => {
  const { note, follow } =
    await noteOn(`(include-book "centaur/fty/deftypes" :dir :system) (include-book "centaur/fty/basetypes" :dir :system)
    (fty::deftypes trees (fty::deftagsum tree (:leaf ((n natp))) (:node ((kids forest)))) (fty::deflist forest :elt-type tree))
    (set-induction-depth-limit 0) ; The proof for the default measure would run on for many minutes.
    ^(defines weights :verify-guards nil
      (define weigh ((x tree-p)) @ (tree-case x :leaf x.n :node (weigh-all x.kids)))
      (define weigh-all ((xs forest-p)) @ (if (atom xs) 0 (+ (weigh (car xs)) (weigh-all (cdr xs))))))`);
  expect(note.help).toMatch(/\(tree-count x\)[^]*\(forest-count xs\)/);
  await follow();
});

test('a define with keyword parameters gets a measure', async () => {
  const { note, follow } =
    await noteOn(`${DEFINE}(define up ((n natp) &key ((i natp) '0)) @ :verify-guards nil
    (if (and (natp i) (natp n) (< i n)) (up n :i (+ i 1)) i))`);
  expect(note.message).toBe('ACL2 admits up with the measure (nfix (- n i))');
  await follow();
});

test("the book's default relation decides how an order is written", async () => {
  const { note, follow } = await noteOn(`(include-book "ordinals/lexicographic-ordering" :dir :system)
    (set-well-founded-relation l<) ^${GRID}`);
  expect(note.message).toContain('(list (nfix (- n i))');
  await follow();
});

test('lemmas are written for the package of the book', async () => {
  const { note, follow } = await noteOn(`(in-package "SORT")\n${QUICKSORT}`, {
    'a.acl2': `(defpkg "SORT" (set-difference-eq (union-eq *acl2-exports* *common-lisp-symbols-from-main-lisp-package*) '(acl2-count)))`,
  });
  expect(note.help).toContain('(<= (acl2::acl2-count (below p x)) (acl2::acl2-count x))');
  await follow();
});

test('the mbt test returns as many values as the body, with its stobjs', async () => {
  const body = '(if (= i n) (mv i st) (let ((st (update-total i st))) (fill-up (+ i 1) n st)))';
  const { note, follow } = await noteOn(`(defstobj st total)
    (defun fill-up (i n st) @ (declare (xargs :stobjs st :guard (and (natp i) (natp n) (<= i n)))) ${body})`);
  const advice = /^\(if \(mbt .*/m.exec(note.help!)![0];
  expect(advice).toBe('(if (mbt (and (natp i) (natp n) (<= i n))) BODY (mv nil st))');
  await follow((text) => text.replace(body, advice.replace('BODY', body)));
});

test('a loop inside the guard is not blamed on the missing mbt', async () => {
  const { note } = await noteOn(
    '(defun f (n) (declare (xargs :guard (natp n))) (if (= n 0) 0 (f (if (= n 3) n (- n 1)))))',
  );
  expect(note.message).toBe('f does not terminate: (f 3) calls itself with the same arguments');
});

test('a call that leaves the guard is shown with the mbt test', async () => {
  const { note } = await noteOn('(defun f (n) (declare (xargs :guard (natp n))) (if (= n 0) 0 (f (- n 2))))');
  expect(note).toMatchObject({
    message: 'f is admitted once its body tests its guard',
    detail: expect.stringContaining('(f 1) meets the guard and calls (f -1)'),
  });
});

test('a search that was cut short names each limit', async () => {
  const { note } = await noteOn(SEARCH, {}, '{ stepLimit: 50, candidates: 1 }');
  expect(note.code).toBe('termination/unproved');
  expect(note.help).toMatch(/it tried 1 of \d+ measures[^]*stepLimit, 50/);
});
