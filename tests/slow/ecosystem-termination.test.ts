import { expect, test } from 'vitest';
import { ACKERMANN, MERGE, noteOn, withPlugin } from '../plugins/termination/support.js';
import { book } from '../support/project.js';

const DEFINE = '(include-book "std/util/defines" :dir :system)';

test.each([
  [
    'a counter',
    '(defun up (i n) @ (if (zp (- (nfix n) (nfix i))) i (up (+ 1 (nfix i)) n)))',
    '(nfix (- (nfix n) (nfix i)))',
  ],
  [
    'a rebuilt list',
    '(defun total (x) @ (if (consp (cdr x)) (total (cons (list (car x) (cadr x)) (cddr x))) x))',
    '(len x)',
  ],
  ['halving', '(defun halve (n) @ (if (zp n) 0 (+ 1 (halve (floor n 2)))))', '(integer-length n)'],
  [
    'a remainder',
    '(defun euclid (a b) @ (if (or (zp b) (not (natp a))) a (euclid b (mod a b))))',
    'arithmetic-5/top',
  ],
  [
    'a test inside a call',
    '(defun deep (x) @ (cons 1 (if (consp x) (deep (cdr x)) nil)))',
    ':ruler-extenders :all',
  ],
  [
    'the larger of two',
    '(defun cross (x y) @ (if (and (consp x) (consp y)) (list (cross (cdr x) (cdr x)) (cross (cdr y) (cdr y))) nil))',
    '(max ',
  ],
  [
    'a function known through a lemma',
    `(defun drop (a x) (cond ((endp x) nil) ((equal a (car x)) (drop a (cdr x))) (t (cons (car x) (drop a (cdr x))))))
     (defthm drop-no-longer (<= (len (drop a x)) (len x)) :rule-classes :linear)
     (defthm drop-shortens (implies (consp x) (< (len (drop (car x) x)) (len x))) :rule-classes :linear)
     (in-theory (disable drop))
     (defun distinct (x) @ (if (endp x) nil (cons (car x) (distinct (drop (car x) x)))))`,
    '(len x)',
  ],
  [
    'the relation l<',
    `(include-book "ordinals/lexicographic-ordering" :dir :system)
     ${ACKERMANN.replace('@', '@ (declare (xargs :well-founded-relation l<))')}`,
    '(list (acl2-count m) (acl2-count n))',
  ],
  [
    'define',
    `${DEFINE} (define weave ((x true-listp) (y true-listp)) :short "Takes turns." :returns (r true-listp :hyp :guard) @
       (b* (((when (endp x)) y)) (cons (car x) (weave y (cdr x)))) /// (defthm weave-nil (equal (weave nil y) y)))`,
    '(+ (acl2-count x) (acl2-count y))',
  ],
  [
    'defines',
    `${DEFINE} (defines pair :verify-guards nil
       (define ping (n) @ (if (zp n) 0 (pong n))) (define pong (n) @ (if (zp n) 0 (ping (- n 1)))))`,
    'pong: (declare',
  ],
])('%s gets a measure with which the book certifies', async (_, text, advice) => {
  const { note, follow } = await noteOn(text);
  expect(note.help, note.message).toContain(advice);
  await follow();
});

test("a measure is written with the prefixes that the book's package needs", async () => {
  const { note, follow } = await noteOn(`(in-package "SMALL")\n${MERGE}`, {
    'a.acl2': `(defpkg "SMALL" '(in-package defun declare xargs cond endp car cdr cons < t))`,
  });
  expect(note.help).toContain('(acl2::+ (acl2::acl2-count x) (acl2::acl2-count y))');
  await follow();
});

test('a measure that ACL2 has not accepted is not suggested', async () => {
  const { note } = await noteOn(MERGE, {}, '{ stepLimit: 1 }');
  expect(note).toMatchObject({ code: 'termination/unproved', detail: 'Termination cores: {x, y}' });
  expect(JSON.stringify(note)).not.toContain('acl2-count');
});

test('a definition made by a macro is named as a termination failure', async () => {
  const { note } = await noteOn(`(defmacro make-it () '${MERGE})\n(make-it)`);
  expect(note).toMatchObject({ code: 'termination/not-analysed', line: 6 });
});

const CCG = `(include-book "acl2s/ccg/ccg" :dir :system :ttags ((:ccg)) :load-compiled-file nil)
(set-termination-method :ccg)`;
const CCG_FLAGS = { 'a.acl2': '; cert-flags: ? nil :ttags (:ccg)' };

test('CCG: Ackermann needs no measure, draws no warning, and is not compiled', async () => {
  const project = withPlugin({ ...CCG_FLAGS, 'a.lisp': book(CCG, ACKERMANN.replace('@', '')) });
  expect(await project.json()).toMatchObject({ code: 0, books: { a: 'certified' }, diagnostics: [] });
  expect(project.exists('a.o')).toBe(false);
  expect((await project.json()).books).toEqual({ a: 'fresh' });
});

test('CCG: its failure is explained as one of termination', async () => {
  const { note } = await noteOn(`${CCG}\n(defun spin (x) (if (consp x) (spin x) x))`, CCG_FLAGS);
  expect(note).toMatchObject({ code: 'termination/no-core', line: 4 });
});
