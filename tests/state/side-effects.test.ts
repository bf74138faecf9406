import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { rejectedByStockAcl2, stockAcl2 } from '../support/acl2.js';
import { Gate } from '../support/gate.js';
import { book, Project } from '../support/project.js';

const TAGS = { 'cert.acl2': '; cert-flags: ? t :ttags :all' };
const WRITES = `(defttag :t)
(make-event (mv-let (ch state) (open-output-channel! "n.txt" :character state)
  (pprogn (princ$ 7 ch state) (close-output-channel ch state) (value '(progn)))))`;

test('a restore brings back the compiled raw Lisp that belongs to the book', async () => {
  const project = new Project({
    ...TAGS,
    'raw.lsp': '(defun f () 1)',
    'a.lisp': book(
      '(include-book "tools/include-raw" :dir :system)',
      '(defun f () (declare (xargs :mode :program)) 0)',
      '(defttag :raw)',
      '(include-raw "raw.lsp")',
    ),
  });
  await project.json();
  await project.write({ 'raw.lsp': '(defun f () 2)' }).json();
  project.write({
    'raw.lsp': '(defun f () 1)',
    'b.lisp': book('(include-book "a")', '(assert-event (equal (f) 1))'),
  });
  fs.utimesSync(project.path('raw.lsp'), 1e9, 1e9);
  expect((await project.json()).books).toEqual({ a: 'restored', b: 'certified' });
  expect(project.exists('raw.o')).toBe(true);
});

test('a book that writes an undeclared file is not cached, and may write its own input again', async () => {
  const project = new Project({ ...TAGS, 'a.lisp': book(WRITES) });
  expect((await project.json()).diagnostics).toMatchObject([{ code: 'undeclared-output' }]);
  project.remove('a.cert', 'n.txt');
  expect([(await project.json()).books.a, project.read('n.txt')]).toEqual(['certified', '7']);
  project.write({ 'a.lisp': book('; (depends-on "n.txt")', WRITES) });
  expect(await project.json()).toMatchObject({ code: 0, diagnostics: [] });
});

test("a supplied .acl2x file is an input, and the user's own", async () => {
  const project = new Project({ 'a.acl2': '; cert-flags: ? t :acl2x t', 'a.lisp': book('(progn)') });
  const supply = (text: string) => (
    project.write({ 'a.acl2x': text }),
    fs.utimesSync(project.path('a.acl2x'), 4e9, 4e9),
    project.json()
  );
  expect((await supply('nil')).books).toEqual({ a: 'certified' });
  expect((await supply('((1 . (defthm no nil :rule-classes nil)))')).books).toEqual({ a: 'failed' });
  await project.cert(['clean']);
  expect(project.exists('a.acl2x')).toBe(true);
});

test('a restored book is not taken for the one in the checkout where it was certified', async () => {
  const files = { 'util.lisp': book('(defun g (x) x)') };
  const old = new Project(files);
  const copy = new Project(files, { cache: old.cache });
  await old.json();
  expect((await copy.json()).books).toEqual({ util: 'restored' });
  old.edit('util.lisp', '(x) x', '(x) (cons x x)');
  const run = await copy
    .write({ 'both.lisp': book('(include-book "util")', `(include-book "${old.path('util')}")`) })
    .json();
  expect(run.books).toMatchObject({ util: 'certified', both: 'failed' });
});

test('a certificate made by hand in another world is not adopted', async () => {
  const project = new Project({ 'a.lisp': book('(defthm it (equal (helper x) x))') });
  await stockAcl2('(defun helper (x) x) (certify-book "a" 1)', project.root);
  expect([project.exists('a.cert'), (await project.json()).books]).toEqual([true, { a: 'failed' }]);
});

test('a book that fails on a stale hidden include gets that include rebuilt', async () => {
  const project = new Project({
    'n.txt': '1',
    'h.lisp': book(
      '; (depends-on "n.txt")',
      `(make-event (list 'defconst '*n* (read-file-into-string "n.txt")))`,
    ),
    'b.lisp': book(`(make-event (list 'include-book "h"))`, '(assert-event (equal *n* "2"))'),
  });
  await project.json(['h']);
  expect((await project.write({ 'n.txt': '2' }).json(['b'])).books).toEqual({
    h: 'certified',
    b: 'certified',
  });
});

test('a link to a file is a book of its own, as it is for ACL2', async () => {
  const project = new Project({ 'real/x.lisp': book(), 'p/top.lisp': book('(include-book "x")') });
  fs.symlinkSync('../real/x.lisp', project.path('p/x.lisp'));
  expect((await project.json(['p'])).books).toEqual({ 'p/x': 'certified', 'p/top': 'certified' });
  expect(await rejectedByStockAcl2(project.root, ['p/top'])).toEqual([]);
});

test('a missing certificate under a prebuilt book is noticed', async () => {
  const project = new Project({
    'v/b.lisp': book(),
    'v/a.lisp': book('(include-book "b")'),
    'top.lisp': book('(include-book "v/a")'),
    'v/cert_pl_exclude': '',
  });
  await stockAcl2('(certify-book "b" 0 nil) (u) (certify-book "a" 0 nil)', project.path('v'));
  expect((await project.json()).code).toBe(0);
  project.remove('v/b.cert');
  expect((await project.json()).errors).toMatchObject([{ code: 'uncertified-include' }]);
});

test('an edit to a finished book, while one above it is proved, is built before the run ends', async () => {
  const gate = new Gate().open('a');
  const project = new Project({ 'a.lisp': book(), 'c.lisp': book('; (depends-on "a.cert")') });
  const { done } = project.start(['--acl2', gate.launcher, '--json', 'c']);
  await gate.reached('c');
  project.write({ 'a.lisp': book('(defun f (x) x)') });
  gate.open();
  expect((await done).code).toBe(0);
  expect(await rejectedByStockAcl2(project.root, ['a', 'c'])).toEqual([]);
});

test('two runs that each hold a two-pass book do not wait for each other', async () => {
  const gate = new Gate();
  const project = new Project({ 'cert.acl2': '; cert_param: (acl2x)', 'a.lisp': book(), 'b.lisp': book() });
  const start = (...targets: string[]) =>
    project.start(['-j', '1', '--acl2', gate.launcher, ...targets]).done;
  const runs = [start('a', 'b'), start('b', 'a')];
  await Promise.all([gate.reached('a'), gate.reached('b')]);
  gate.open();
  expect((await Promise.all(runs)).map(({ code }) => code)).toEqual([0, 0]);
});
