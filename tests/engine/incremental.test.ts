import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { rejectedByStockAcl2 } from '../support/acl2.js';
import { Gate } from '../support/gate.js';
import { testIncrementalBuilds } from '../support/incremental.js';
import { book, Project } from '../support/project.js';

testIncrementalBuilds(() => ({}), true);

const READS_DATA = `; (depends-on "data.txt")
(make-event (list 'defconst '*data* (read-file-into-string "data.txt")))`;

test('a depends-on file rebuilds its reader and the includers, whose macros may read it too', async () => {
  const project = new Project({
    'data.txt': 'one',
    'a.lisp': book(`(defmacro load-data () '${READS_DATA.split('\n')[1]})`, '; (depends-on "data.txt")'),
    'b.lisp': book('(include-book "a")', '(load-data)', '(assert-event (equal *data* "one"))'),
    'c.lisp': book(),
  });
  expect((await project.json()).code).toBe(0);
  project.write({ 'data.txt': 'two' });
  expect((await project.json()).books).toEqual({ a: 'certified', b: 'failed', c: 'fresh' });
  expect(project.exists('b.cert')).toBe(false);
});

test('a book that is certified again with the same result leaves its includers alone', async () => {
  const project = new Project({ 'a.lisp': book('(defun f (x) x)'), 'b.lisp': book('(include-book "a")') });
  await project.json();
  project.remove('a.cert');
  expect((await project.json(['--no-cache'])).books).toEqual({ a: 'certified', b: 'fresh' });
  expect(await rejectedByStockAcl2(project.root, ['b'])).toEqual([]);
});

test('raw Lisp rebuilds includers, though the book-hash stays the same', async () => {
  const project = new Project({
    'cert.acl2': '; cert-flags: ? t :ttags :all',
    'a-raw.lsp': '(defun f () 1)',
    'a.lisp': book(
      '(include-book "tools/include-raw" :dir :system)',
      '(defun f () (declare (xargs :mode :program)) 0)',
      '(defttag :raw)',
      '(include-raw "a-raw.lsp")',
    ),
    'b.lisp': book('(include-book "a")', '(assert-event (equal (f) 1))'),
  });
  expect((await project.json()).books).toEqual({ a: 'certified', b: 'certified' });
  project.write({ 'a-raw.lsp': '(defun f () 2)' });
  expect((await project.json()).books).toEqual({ a: 'certified', b: 'failed' });
});

test('one source with two book-hashes does not share its includers', async () => {
  const project = new Project({
    'hidden.txt': 'one',
    'a.lisp': book(`(make-event (list 'defconst '*data* (read-file-into-string "hidden.txt")))`),
    'b.lisp': book('(include-book "a")'),
  });
  await project.json();
  project.write({ 'hidden.txt': 'two' }).remove('a.cert');
  expect((await project.json(['a', '--no-cache'])).books).toEqual({ a: 'certified' });
  expect((await project.json()).books).toEqual({ a: 'fresh', b: 'certified' });
  expect(await rejectedByStockAcl2(project.root, ['b'])).toEqual([]);
});

test('flags, the environment and the prover are in the key, and the reason names the change', async () => {
  const project = new Project({
    'a.lisp': book('(make-event (er-let* ((v (getenv$ "MODE" state))) (value (list \'defconst \'*m* v))))'),
  });
  const reason = async (args: string[], env = {}) =>
    (await project.json(args, { env })).events.find((event) => event.type === 'book');
  await project.json();
  expect(await reason([], { UNRELATED: '1' })).toMatchObject({ status: 'fresh' });
  expect(await reason([], { MODE: '1' })).toMatchObject({
    status: 'certified',
    reason: 'variable MODE changed',
  });
  expect(await reason([])).toMatchObject({ status: 'restored' });
  expect(await reason(['--acl2', new Gate().open().launcher])).toMatchObject({
    status: 'certified',
    reason: 'the prover changed',
  });
  project.write({ 'a.acl2': '; cert-flags: ? nil' });
  expect(await reason([])).toMatchObject({
    status: 'certified',
    reason: expect.stringContaining('the flags changed'),
  });
  expect(project.exists('a.o')).toBe(false);
  expect(await reason([])).toMatchObject({ status: 'fresh' });
});

test('an edit that keeps the size and the modification time is seen', async () => {
  const project = new Project({ 'a.lisp': book('(defthm x (equal 1 1) :rule-classes nil)') });
  fs.utimesSync(project.path('a.lisp'), 1e9, 1e9);
  await project.json();
  project.edit('a.lisp', '1 1', '1 2');
  fs.utimesSync(project.path('a.lisp'), 1e9, 1e9);
  expect((await project.json()).books).toEqual({ a: 'failed' });
});

test('lost, altered and misdated outputs are put right without a proof or a process', async () => {
  const gate = new Gate().open();
  const project = new Project({
    'a.lisp': book('(defun f (x) x)'),
    'b.lisp': book('(include-book "a")'),
    'c.lisp': book(),
  });
  project.env.ACL2 = gate.launcher;
  await project.json();
  const runs = gate.runs;
  project.write({ 'b.cert': 'damaged' }).remove('a.o');
  fs.utimesSync(project.path('c.o'), 1e9, 1e9);
  expect((await project.json()).books).toEqual({ a: 'restored', b: 'restored', c: 'fresh' });
  expect(gate.runs).toBe(runs);
  expect(await rejectedByStockAcl2(project.root, ['a', 'b', 'c'])).toEqual([]);
});

test('the result is the same from any directory', async () => {
  const project = new Project({ 'a.lisp': book(), 'sub/b.lisp': book('(include-book "../a")') });
  await project.json();
  expect((await project.json([], { cwd: 'sub' })).books).toEqual({ '../a': 'fresh', b: 'fresh' });
  expect(project.read('.cert/.gitignore')).toBe('*\n');
});

const HIDING_MACRO = book(`(defmacro use (name) (list 'include-book name))`);

test('an include that only ACL2 can see is learned, also by whoever restores the book', async () => {
  const files = {
    'macros.lisp': HIDING_MACRO,
    'hidden.lisp': book('(defun answer () 42)'),
    'top.lisp': book(
      '(include-book "macros")',
      '(local (use "hidden"))',
      '(local (defthm it (equal (answer) 42)))',
    ),
  };
  const project = new Project(files);
  expect((await project.json(['top'])).books).toEqual({
    macros: 'certified',
    hidden: 'certified',
    top: 'certified',
  });
  expect(JSON.parse((await project.cert(['graph', 'top'])).stdout).books.top.includes).toEqual([
    'macros',
    'hidden',
  ]);

  const checkout = new Project(files, { cache: project.cache });
  expect((await checkout.json(['top'])).books).toEqual({
    macros: 'restored',
    hidden: 'restored',
    top: 'restored',
  });
  checkout.edit('hidden.lisp', '42', '43');
  expect((await checkout.json(['top'])).books).toEqual({
    macros: 'fresh',
    hidden: 'certified',
    top: 'failed',
  });

  // Once the book stops including it, the hidden one no longer matters.
  project.write({ 'top.lisp': book('(include-book "macros")'), 'hidden.lisp': '(broken' });
  expect(await project.json(['top'])).toMatchObject({
    code: 0,
    books: { macros: 'fresh', top: 'certified' },
  });
});

test('a hidden include is learned when it is certified already, and when its certificate is stale', async () => {
  const project = new Project({
    'macros.lisp': HIDING_MACRO,
    'data.txt': 'one',
    'hidden.lisp': book(READS_DATA),
    'top.lisp': book(
      '(include-book "macros")',
      '(use "hidden")',
      '(defthm it (equal *data* "one") :rule-classes nil)',
    ),
  });
  await project.json(['hidden']);
  project.write({ 'data.txt': 'two' });
  expect((await project.json(['top'])).books).toMatchObject({ hidden: 'certified', top: 'failed' });
  project.write({ 'hidden.lisp': book('(defconst *data* "one")') });
  expect((await project.json(['top'])).books).toMatchObject({ hidden: 'certified', top: 'certified' });
});

test('expansions whose checksums collide in ACL2 do not share their includers', async () => {
  const project = new Project({
    'n.txt': '2',
    'a.lisp': book(
      '; (depends-on "n.txt")',
      `(make-event (er-let* ((forms (read-file "n.txt" state))) (value (list 'defconst '*n* (car forms)))))`,
    ),
    'b.lisp': book('(include-book "a")', '(defthm small (< *n* 100) :rule-classes nil)'),
  });
  await project.json();
  expect((await project.write({ 'n.txt': String(2 ** 32) }).json()).books).toEqual({
    a: 'certified',
    b: 'failed',
  });
});

test('an edit to an excluded book that has a checksum is noticed, and such a target is never passed over', async () => {
  const project = new Project({
    'v/lib.lisp': book('(defun f (x) x)'),
    'top.lisp': book('(include-book "v/lib")'),
  });
  await project.json();
  expect((await project.write({ 'v/cert_pl_exclude': '', 'v/bad.lisp': book() }).json()).code).toBe(0);
  project.edit('v/lib.lisp', '(x) x', '(y) y');
  expect((await project.json()).books).toEqual({ top: 'failed' });
  expect(await project.json(['v/b*.lisp'])).toMatchObject({ code: 1, errors: [{ file: 'v/bad.lisp' }] });
});
