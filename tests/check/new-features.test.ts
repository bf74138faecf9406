import { expect, test } from 'vitest';
import { unsupportedFeatures, mayUseNewFeatures } from '../../src/check/new-features.js';
import { Workspace } from '../../src/engine/workspace.js';
import { stockAcl2 } from '../support/acl2.js';
import { book, Project } from '../support/project.js';
import { certified, watched } from '../ecosystem/support.js';

const LATER = [
  ['attach-stobj', '(attach-stobj memory fast-memory)'],
  [':attachable', '(defabsstobj memory :foundation base :attachable t)'],
  ['df+', '(defun f1 (x) (let ((y (cond (x (df+ x x))))) y))'],
  ['to-df', '(local (defthm f2 (equal (acl2::to-df 1) 1)))'],
  ['dfp', '(defun f3 (x) (and (dfp x) x))'],
  ['df-sqrt', '(defconst *f4* (df-sqrt 4))'],
  ['double-float', '(defun f5 (x) (declare (type double-float x)) x)'],
  [':dfs', '(defun f6 (x) (declare (xargs :dfs (x))) x)'],
  ['the #d notation', '(defconst *f7* #d1.5)'],
] as const;

test('with no config, forms of ACL2 8.6 are named as such before ACL2 starts', async () => {
  const project = new Project(
    Object.fromEntries(
      LATER.map(([, form], index) => [`b${index}.lisp`, book('(include-book "base")', form)]),
    ),
  ).write({ 'base.lisp': book('(defun pdf+ (x) x)') });
  const gate = watched(project);
  const run = await project.json(['-k']);
  expect(run.errors.map(({ file, line, code, message }) => [file, line, code, message]).sort()).toEqual(
    LATER.map(([what], index) => [
      `b${index}.lisp`,
      3,
      'needs-later-acl2',
      `${what} requires ACL2 8.6, and this is 8.5`,
    ]),
  );
  expect(gate.started).toEqual(['base']);

  const silenced = book('; cert-ignore: needs-later-acl2', LATER[0][1]);
  expect((await project.write({ 'b0.lisp': silenced }).json(['check', 'b0'])).code).toBe(0);
  expect((await project.json(['check', 'b1'])).code).toBe(1);
  project.write({ 'cert.config.yaml': 'checks: { needs-later-acl2: off }' });
  expect((await project.json(['check', 'b1'])).code).toBe(0);
});

test('ACL2 8.5 does refuse each of them', async () => {
  const forms = ['(defun control (x) x)', ...LATER.map(([, form]) => form)];
  const script = forms.map((form, index) => `(er-progn ${form} (value (cw "~%admitted ~x0.~%" ${index})))`);
  expect((await stockAcl2(script.join('\n'), '/')).match(/^admitted \d+/gm)).toEqual(['admitted 0']);
});

test('books that define like-named things, or only mention them, certify', async () => {
  const project = new Project({
    'own.lisp': book(
      "(defmacro attach-stobj (a b) `(table attached ',a ',b))",
      '(attach-stobj a b)',
      '(defun df+ (x y) (+ x y))',
      '(defthm own (equal (df+ 1 1) 2) :rule-classes nil)',
      '(defun variables (df0 df1) (let ((df* df0)) (cond (df1 \'(to-df 1)) (t (list df* "#d")))))',
      '(defun local-function (x) (flet ((df-abs (y) y)) (df-abs x)))',
      '#+acl2-8.6-or-so (defun skipped (x) (df/ x x))',
      '(defstobj df field)',
    ),
    'user.acl2': '(defun df-sin (x) x)',
    'user.lisp': book(
      '(include-book "own")',
      '(attach-stobj c d)',
      '(defthm user (equal (dfp x) (dfp (df-sin x))) :rule-classes nil)',
      '(defun twice (x) (df+ x x))',
    ),
  });
  expect(await certified(project)).toEqual(['own', 'user']);
});

test('a later ACL2, or a checkout that has the feature, is not accused; other books are not even read', async () => {
  const project = new Project({
    'a.lisp': book(LATER[0][1], LATER[2][1]),
    'plain.lisp': book('(defun f (x) x)'),
  });
  const workspace = await Workspace.open(
    { cwd: project.root, env: { ...process.env, ...project.env } },
    { prover: false },
  );
  const [later, plain] = await workspace.graph.add([project.path('a'), project.path('plain')]);
  const on = async (version: string) => {
    Object.assign(workspace, { prover: { version, systemBooks: project.path('acl2/books') } });
    return (await unsupportedFeatures(later!, workspace)).map(({ line }) => line);
  };
  expect([await on('8.4'), await on('8.6'), await on('8.10')]).toEqual([[2, 3], [], []]);
  project.write({ 'acl2/float-b.lisp': '', 'acl2/books/top.lisp': '' });
  expect(await on('8.5')).toEqual([2]);
  expect([mayUseNewFeatures(later!, workspace), mayUseNewFeatures(plain!, workspace)]).toEqual([true, false]);
});
