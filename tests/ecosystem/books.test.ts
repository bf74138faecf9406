import { expect, test } from 'vitest';
import { book, Project } from '../support/project.js';
import { ALL_CHECKS, certified } from './support.js';

test('editing a depends-on file rebuilds its reader', async () => {
  const project = new Project({
    'grammar.abnf': 'block = "{" "}"',
    'reader.lisp': book(
      '; (depends-on "grammar.abnf")',
      `(make-event (list 'defconst '*grammar* (read-file-into-string "grammar.abnf")))`,
      '(assert-event (search "block" *grammar*))',
    ),
  });
  expect(await certified(project)).toEqual(['reader']);
  expect(await certified(project.write({ 'grammar.abnf': 'block = "{" *statement "}"' }))).toEqual([
    'reader',
  ]);
  expect((await project.write({ 'grammar.abnf': '' }).json()).errors).toMatchObject([{ line: 4 }]);
});

test('a constrained operation is instantiated from another directory', async () => {
  const project = new Project({
    ...ALL_CHECKS,
    'algebra/semigroup.lisp': book(
      `(encapsulate (((op * *) => *))
         (local (defun op (x y) (+ x y)))
         (defthm op-associates (equal (op (op x y) z) (op x (op y z)))))`,
      '(defthm op-of-four (equal (op (op (op a b) c) d) (op a (op b (op c d)))))',
    ),
    'numbers/product.lisp': book(
      '(include-book "../algebra/semigroup")',
      `(defthm product-of-four (equal (* (* (* a b) c) d) (* a (* b (* c d))))
         :rule-classes nil
         :hints (("Goal" :by (:functional-instance op-of-four (op binary-*)))))`,
    ),
  });
  expect(await certified(project)).toEqual(['algebra/semigroup', 'numbers/product']);
});

test('defchoose, defun-sk and macro-made definitions draw no diagnostics', async () => {
  const project = new Project({
    ...ALL_CHECKS,
    'inverse.lisp': book(
      '(defstub f (x) t)',
      '(defun-sk in-image (y) (exists x (equal (f x) y)))',
      `(defmacro definverse (name fn) \`(defchoose ,name (x) (y) (equal (,fn x) y)))`,
      '(definverse f-inverse f)',
      '(defchoose fixed-point (x) () (equal (f x) x))',
      `(defthm f-of-inverse (implies (in-image y) (equal (f (f-inverse y)) y))
         :hints (("Goal" :use (:instance f-inverse (x (in-image-witness y))))))`,
    ),
  });
  expect(await certified(project)).toEqual(['inverse']);
});

test('the raw Lisp behind a partial-encapsulate is an input, and needs a trust tag', async () => {
  const project = new Project({
    'seed.acl2': '; cert-flags: ? t :ttags (:seed)',
    'seed-raw.lsp': '(defun seed () 7)',
    'seed.lisp': book(
      '(include-book "tools/include-raw" :dir :system)',
      '(partial-encapsulate (((oracle) => *)) nil (local (defun oracle () 0)) (defthm natp-oracle (natp (oracle))))',
      '(defun seed () (declare (xargs :guard t)) (oracle))',
      '(defttag :seed)',
      '(include-raw "seed-raw.lsp")',
      '(assert-event (< (seed) 10))',
    ),
  });
  expect(await certified(project)).toEqual(['seed']);
  expect((await project.write({ 'seed-raw.lsp': '(defun seed () 70)' }).json()).errors).toMatchObject([
    { line: 7 },
  ]);
  project.write({ 'seed-raw.lsp': '(defun seed () 7)', 'seed.acl2': '; cert-flags: ? t' });
  expect((await project.json()).errors).toMatchObject([
    { code: 'trust-tag', line: 5, help: expect.stringContaining(':ttags ((:seed))') },
  ]);
});

test('saved proof-builder instructions replay, and too few fail at their event', async () => {
  const proof = (instructions: string) => ({
    'append.lisp': book(
      '(defun same (x) x)',
      `(defthm associates (equal (append (append x y) z) (append x (append y z))) :instructions (${instructions}))`,
    ),
  });
  const project = new Project({ ...ALL_CHECKS, ...proof(':induct :prove :prove') });
  expect(await certified(project)).toEqual(['append']);
  expect((await project.write(proof(':induct :prove')).json()).errors).toMatchObject([
    { file: 'append.lisp', line: 3, message: expect.stringContaining('ASSOCIATES') },
  ]);
});

test('the checkpoint that reveals a missing true-listp is shown', async () => {
  const project = new Project({
    'flip.lisp': book(
      '(defun flip (x) (if (endp x) nil (append (flip (cdr x)) (list (car x)))))',
      '(defthm flip-twice (equal (flip (flip x)) x))',
    ),
  });
  expect((await project.json()).errors).toMatchObject([
    { code: 'proof-failed', line: 3, detail: expect.stringContaining('(IMPLIES (NOT (CONSP X)) (NOT X))') },
  ]);
});
