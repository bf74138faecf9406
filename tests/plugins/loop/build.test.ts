import { expect, test } from 'vitest';
import { rejectedByStockAcl2 } from '../../support/acl2.js';
import { book, Project } from '../../support/project.js';

test('the template certifies, and a mistake in it stops the build before ACL2 starts', async () => {
  const project = new Project();
  expect((await project.cert(['init', 'loop'])).code).toBe(0);
  const built = await project.json();
  expect([built.diagnostics, built.books]).toEqual([[], { squares: 'certified', theorems: 'certified' }]);
  expect(await rejectedByStockAcl2(project.root, ['theorems'])).toEqual([]);

  project.edit('theorems.lisp', '(squares numbers))))', '(loop$ for x across numbers collect x))))');
  project.remove('theorems.cert.out');
  const failed = await project.json();
  expect(failed.errors).toMatchObject([{ code: 'loop/syntax', file: 'theorems.lisp', line: 12 }]);
  expect([failed.code, failed.books.theorems, project.exists('theorems.cert.out')]).toEqual([
    1,
    'failed',
    false,
  ]);

  project.write({ 'cert.config.yaml': 'plugins: [loop]\nchecks:\n  loop/syntax: warning\n' });
  const checked = await project.json(['check']);
  expect([checked.code, checked.warnings.map(({ code }) => code)]).toEqual([0, ['loop/syntax']]);
});

const APPLY = '(include-book "projects/apply/top" :dir :system)';
const guarded = (clauses: string) =>
  `(defun f (l n) (declare (xargs :guard (and (integer-listp l) (integerp n))) (ignorable l n)) (loop$ ${clauses}))`;
const HIDE = '(defmacro hide-it (form) form)';

/** A book that ACL2 fails, and part of the advice. The last form is on line 3. */
const FAILURES: [code: string, setup: string, form: string, help: string][] = [
  [
    'warrant-hypothesis',
    `${APPLY} (defun$ g (x) (list x))`,
    '(defthm c (equal (len (loop$ for x in l collect (g x))) (len l)))',
    '(warrant g)',
  ],
  ['iteration-guard', APPLY, guarded('for x in l sum (* x x)'), 'x of-type'],
  [
    'outer-guard',
    `${APPLY} (set-verify-guards-eagerness 0)`,
    `${guarded('for x of-type integer in l sum (* x n)')}\n(verify-guards f)`,
    'sum :guard (integerp n)',
  ],
  ['narrow-type', APPLY, guarded('for i of-type (integer 0 10) from 0 to 10 sum i'), '(integer 0 11)'],
  ['narrow-type', APPLY, guarded('for x of-type cons on l collect (car x)'), 'of-type list'],
  ['do-guard', APPLY, guarded('with x = l do (if (endp x) (return 0) (setq x (cdr x)))'), 'do :guard'],
  ['missing-lemmas', '', guarded('for x of-type integer in l sum x'), APPLY],
  [
    'unused-in-let',
    '',
    '(defun f (l) (loop$ with x = l do (if (atom x) (return 1) (let ((y (cdr x))) (setq x y)))))',
    '(setq x',
  ],
  [
    'no-measure',
    '',
    '(defun f (l) (loop$ with x = l do (if (atom l) (return 1) (setq x (cdr x)))))',
    ':measure',
  ],
  [
    'no-measure',
    '',
    '(assert-event (loop$ with i = 0 do (if (>= i 3) (return i) (setq i (+ i 1)))))',
    ':measure',
  ],
  [
    'no-warrant',
    `${APPLY} (defun g (x) x) (defbadge g)`,
    "(assert-event (loop$ for x in '(1) collect (g x)))",
    '(defwarrant g)',
  ],
  // A macro keeps these three from the static checks.
  [
    'no-badge',
    `${HIDE} (defun g (x) x) (defun h (x) x)`,
    '(defun f (l) (loop$ for x in l collect (hide-it (g (h x)))))',
    '(defwarrant g)',
  ],
  ['in-constant', HIDE, '(defconst *c* (hide-it (loop$ for i from 1 to 3 sum i)))', 'make-event'],
  ['missing-include', HIDE, '(hide-it (defun$ g (x) x))', APPLY],
];

test("ACL2's failures are explained at the form, beside ACL2's own error", async () => {
  const project = new Project({
    'cert.config.yaml': 'plugins: [loop]',
    'unrelated.lisp': book('(defthm c (equal (len x) 7))'),
    ...Object.fromEntries(FAILURES.map(([, setup, form], index) => [`case${index}.lisp`, book(setup, form)])),
  });
  const { diagnostics } = await project.json(['-k', '-j', '1']);
  const about = (file: string, severity: string) =>
    diagnostics.filter((found) => found.file === file && found.severity === severity);
  FAILURES.forEach(([code, , form, help], index) => {
    const file = `case${index}.lisp`;
    expect
      .soft(about(file, 'note'), form)
      .toMatchObject([{ code: `loop/${code}`, line: 3, help: expect.stringContaining(help) }]);
    expect.soft(about(file, 'error'), form).toMatchObject([{ log: expect.stringContaining('.cert.out') }]);
  });
  expect(about('unrelated.lisp', 'error')).toHaveLength(1);
  expect(about('unrelated.lisp', 'note')).toEqual([]);
});
