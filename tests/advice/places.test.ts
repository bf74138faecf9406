import { expect, test } from 'vitest';
import { book, Project } from '../support/project.js';

const FALSE = '(equal (append x nil) x)';
const CHECKPOINT = expect.stringContaining('(IMPLIES (NOT (CONSP X)) (NOT X))');
const CHURN = '(defun churn (n a) (if (zp n) a (churn (1- n) (churn (1- n) a))))';
const detailed = (text: string) => expect.stringContaining(text);

/** In each book, the line that ends in `; <-` is the one at fault. */
const BOOKS: Record<string, [forms: string[], expected: object]> = {
  'equal-forms': [
    [
      '(encapsulate ()',
      '  (assert-event (not (function-symbolp (quote f) (w state))))',
      '  #+no-such-feature (defun g (x) x)',
      '  (defun f (x) x)',
      '  (assert-event (not (function-symbolp (quote f) (w state)))) ; <-',
      ')',
    ],
    { message: 'ASSERT-EVENT failed' },
  ],
  'own-macros': [
    [
      "(defmacro quietly (&rest events) `(with-output :off :all (make-event '(progn ,@events))))",
      '(quietly (defun f (x) x)',
      '  (quietly (encapsulate () (local',
      `    (defthm wrong ${FALSE}))))) ; <-`,
    ],
    { code: 'proof-failed', message: 'the proof of DEFTHM WRONG failed', detail: CHECKPOINT },
  ],
  'caught-and-retold': [
    [
      "(defmacro claim (term) `(make-event '(:or (with-output :off :all (progn (defthm made ,term)))",
      '  (progn (value-triple :noted) (make-event (er soft \'claim "It did not work."))))))',
      '(progn (defun f (x) x)',
      `  (claim ${FALSE})) ; <-`,
    ],
    {
      message: 'the proof of DEFTHM MADE (from CLAIM) failed',
      detail: expect.stringMatching(/not work[^]*\(NOT X\)/),
    },
  ],
  backquote: [
    ['(make-event `(encapsulate () (defconst *n* ,(+ 1 2))', `  (defthm wrong ${FALSE}))) ; <-`],
    { message: 'the proof of DEFTHM WRONG failed' },
  ],
  'computed-name': [
    [`(make-event \`(progn (defthm ,(car '(wrong)) ${FALSE}))) ; <-`],
    { message: expect.stringMatching(/^the proof of DEFTHM WRONG (\(from MAKE-EVENT\) )?failed$/) },
  ],
  'dotted-data': [
    ["(progn (table ages 'all '((ann . 1) (bob 2 . x)))", '  (assert-event nil)) ; <-'],
    { message: 'ASSERT-EVENT failed' },
  ],
  'after-a-caught-proof': [
    [
      '(with-output :off :all (progn',
      `  (make-event '(:or (defthm wrong ${FALSE}) (value-triple :fine)))`,
      '  (in-theory (disable nonesuch)))) ; <-',
    ],
    { code: 'event-failed', detail: expect.not.stringContaining('checkpoint') },
  ],
  termination: [
    [
      '(with-output :off :all (progn (defun g (x) x)',
      '  (defun f (x) (if (equal x 7) 0 (f (+ x 2)))))) ; <-',
    ],
    { message: 'the termination proof of DEFUN F failed', detail: detailed('(ACL2-COUNT (+ 2 X))') },
  ],
  guards: [
    ['(with-output :off :all (progn (defun f (x) (car x))', '  (verify-guards f))) ; <-'],
    { detail: expect.stringMatching(/guard conjecture[^]*\(CONSP X\)/) },
  ],
  'step-limit': [
    ['(progn (with-prover-step-limit 20', `  (defthm wrong ${FALSE}))) ; <-`],
    { detail: detailed('step-limit') },
  ],
  'time-limit': [
    [
      '(progn (with-prover-time-limit 1/100000',
      `  (defthm slow (equal (reverse (reverse (append x y))) (append x y))))) ; <-`,
    ],
    { detail: expect.stringMatching(/time/i) },
  ],
  'rewrite-loop': [
    [
      '(defund left (x) x) (defund right (x) x)',
      '(encapsulate ()',
      '  (defthm one (equal (left x) (right x)) :hints (("Goal" :in-theory (enable left right))))',
      `  (defthm two (equal (right x) (left x)) :hints (("Goal" :in-theory '(left right))))`,
      '  (defthm loops (equal (car (left (cons x y))) x)) ; <-',
      '  (defun same (x) x))',
    ],
    { detail: detailed('call depth limit') },
  ],
  'raw-error': [
    [
      '(defun f (x) (declare (xargs :mode :program)) (symbol-name x))',
      '(progn (value-triple 1)',
      '  (value-triple (f 1))) ; <-',
    ],
    { code: 'event-failed', detail: detailed('SYMBOL') },
  ],
  'second-pass': [
    [
      '(encapsulate () (local (defun g (x) x))',
      '  (in-theory (enable len))',
      '  (in-theory (disable g))) ; <-',
    ],
    { help: detailed('non-local') },
  ],
  'whole-message': [
    ['(defun size (x) (declare (xargs :mode :program)) (len x))', '(defthm size-natp (natp (size x))) ; <-'],
    { detail: expect.stringMatching(/which is\s+\(NATP \(SIZE X\)\)\.$/) },
  ],
  unicode: [['(defconst *a* (er hard (quote top) "café → naïve")) ; <-'], { detail: 'café → naïve' }],
  comma: [
    ['(defmacro fine (x) `(car ,x))', '(defmacro pair (x)', "  '(cons ,x nil)) ; <-", '(defun g (x) x)'],
    { column: 10 },
  ],
  dots: [["(defconst *ages* '((bob . 1)", '  (ann . 31 32) ; <-', '  (cy . 2)))', '(defun g (x) x)'], {}],
};

test('each way to fail is reported at its inner form, with its reason', async () => {
  const entries = Object.entries(BOOKS);
  const run = await new Project(
    Object.fromEntries(entries.map(([name, [forms]]) => [`${name}.lisp`, book(...forms)])),
  ).json(['-k']);
  expect(Object.fromEntries(run.errors.map((error) => [error.file, error]))).toMatchObject(
    Object.fromEntries(
      entries.map(([name, [forms, expected]]) => [
        `${name}.lisp`,
        { line: 2 + forms.findIndex((form) => form.endsWith('; <-')), ...expected },
      ]),
    ),
  );
});

test('a clash shows both definitions, and the includes that bring them', async () => {
  const run = await new Project({
    'cert.acl2': '; cert-flags: ? nil',
    'lists.lisp': book('(defun same (x) x)', '(defun size (x) (len x))'),
    'middle.lisp': book('', '(include-book "lists")'),
    'trees.lisp': book('(defun size (x) (acl2-count x))'),
    'top.lisp': book('(include-book "middle")', '(include-book "trees")'),
    'built-in.lisp': book('(defun len (x) x)'),
  }).json(['-k']);
  const errors = Object.fromEntries(run.errors.map((error) => [error.file, error]));
  expect(errors['top.lisp'].related.map(({ file, line }) => `${file}:${line}`)).toEqual([
    'top.lisp:2',
    'middle.lisp:3',
    'lists.lisp:3',
    'top.lisp:3',
    'trees.lisp:2',
  ]);
  expect(errors['built-in.lisp'].help).toContain('ACL2 itself defines LEN');
});

test('Ctrl-C names the inner event that was running', async () => {
  const project = new Project({
    'a.acl2': '; cert-flags: ? nil :ttags :all',
    'a.lisp': book(
      `(defttag :shell) ${CHURN}`,
      '(with-output :off :all (encapsulate () (value-triple 1)',
      `  (value-triple (prog2$ (sys-call "touch" '("started")) (churn 90 0)))))`,
    ),
  });
  const { child, done } = project.start(['--json']);
  await expect.poll(() => project.exists('started'), { timeout: 240_000 }).toBe(true);
  child.kill('SIGINT');
  expect((await done).diagnostics).toMatchObject([
    { code: 'interrupted', file: 'a.lisp', line: 4, message: 'ACL2 was interrupted in VALUE-TRIPLE' },
  ]);
});
