import * as fs from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { rejectedByStockAcl2, stockAcl2 } from '../support/acl2.js';
import { book, Project, temporaryDirectory } from '../support/project.js';
import { contentsOf, gclImage, privateSystemBooks, sbclProver, standIn, trait } from '../support/provers.js';

let sbcl: string;
beforeAll(async () => void (sbcl = await sbclProver()), 20 * 60_000);

const laterAcl2 = () => standIn(sbcl, trait('projects'), trait('system-books-function'));
const hiding = (path: string) => `(make-event (list 'include-book ${JSON.stringify(path)}))`;

test('without the state global, system books are found, and a checkout of them is built as needed', async () => {
  const { books, env } = await privateSystemBooks(laterAcl2());
  const project = new Project({
    'a.lisp': book('(include-book "high" :dir :system)', '(include-book "uncertified" :dir :system)'),
  });
  Object.assign(project.env, env);
  const high = books.read('high.cert');
  const run = await project.json();
  expect([run.diagnostics, run.withStatus('certified').length, run.withStatus('fresh').length]).toEqual([
    [],
    2,
    2,
  ]);
  expect([books.read('high.cert'), books.exists('uncertified.cert')]).toEqual([high, true]);
  expect((await project.cert(['why', 'a', books.path('low')])).stdout).toContain('[system]/high');
  expect((await project.cert(['doctor'])).stdout).toContain(
    `${books.root} (from $ACL2_SYSTEM_BOOKS; a checkout`,
  );
  expect(await rejectedByStockAcl2(project.root, ['a'], env)).toEqual([]);
});

test.each([
  'home/linuxbrew/.linuxbrew/Cellar/acl2/8.6/libexec/books',
  'nix/store/abc-acl2-8.6/share/acl2/books',
])('system books in %s are never written', async (place) => {
  const { books, env } = await privateSystemBooks(sbcl, place);
  const project = new Project({
    'a.lisp': book('(include-book "high" :dir :system)'),
    'b.lisp': book('(include-book "uncertified" :dir :system)'),
  });
  const before = contentsOf(books.root);
  const run = await project.json(['-k'], { env });
  expect(run).toMatchObject({ code: 0, diagnostics: [{ code: 'overlay' }] });
  expect(contentsOf(books.root)).toEqual(before);
});

test('a book that only ACL2 saw is built only where the project leads', async () => {
  const elsewhere = new Project({ 'done.lisp': book('(defun done (x) x)'), 'never.lisp': book() });
  const named = new Project({ 'lib.lisp': book() });
  // With a checksum and a portcullis of its own, this certificate would not be adopted.
  await stockAcl2('(defun by-hand (x) x) (certify-book "done" ? nil)', elsewhere.root, {
    ACL2_BOOK_HASH_ALISTP: 'NIL',
  });
  const project = new Project({
    'inside.lisp': book(),
    'a.acl2': `(add-include-book-dir :lib "${named.root}")`,
    'a.lisp': book(hiding(elsewhere.path('done')), hiding(named.path('lib')), hiding('inside')),
    'b.lisp': book(hiding(elsewhere.path('never'))),
  });
  const before = contentsOf(elsewhere.root);
  const run = await project.json(['-k', '-j', '1', 'a', 'b']);
  expect(run.books).toMatchObject({ a: 'certified', inside: 'certified', b: 'failed' });
  expect(run.errors).toMatchObject([
    { code: 'uncertified-include', help: expect.stringContaining('outside the project') },
  ]);
  expect(named.exists('lib.cert')).toBe(true);
  expect((await project.json(['a'])).books.a).toBe('fresh');
  elsewhere.edit('done.lisp', '(x) x', '(y) y');
  expect((await project.json(['a'])).books.a).toBe('failed');
  expect(contentsOf(elsewhere.root).filter((file) => !file.includes('done.lisp'))).toEqual(
    before.filter((file) => !file.includes('done.lisp')),
  );
});

test('with ACL2_PROJECTS, two checkouts and their libraries share a cache from anywhere', async () => {
  const env = { ACL2: laterAcl2(), ACL2_SYSTEM_BOOKS: temporaryDirectory() };
  const checkout = (libraryName: string, cache?: string) => {
    const library = new Project({ 'base.lisp': book('(defun base (x) x)') }, { name: libraryName });
    const files = {
      'cert.config.yaml': '',
      'etc/projects': `; Ours, then theirs.\n:OWN ".."\n\n:lib "${library.root}/"\n`,
      'src/a.lisp': book('(include-book "base" :dir :lib)'),
      'src/b.lisp': book('(include-book "src/a" :dir :own)', '(defthm same (equal (base x) x))'),
    };
    const project = new Project(files, { cache });
    const build = () => project.json([], { cwd: 'src', env: { ...env, ACL2_PROJECTS: '../etc/projects' } });
    return { project, library, build };
  };
  const first = checkout('lib');
  expect(Object.values((await first.build()).books)).toEqual(['certified', 'certified', 'certified']);
  expect(first.project.read('src/b.cert')).not.toContain(first.project.root);
  first.library.remove('base.lisp');

  const second = checkout('deeper/other', first.project.cache);
  expect(Object.values((await second.build()).books)).toEqual(['restored', 'restored', 'restored']);
  const stockEnv = { ...env, ACL2_PROJECTS: second.project.path('etc/projects') };
  expect(await rejectedByStockAcl2(second.project.root, ['src/b'], stockEnv)).toEqual([]);

  // Certificates name books by keyword, so they do not outlive it.
  second.project.edit('etc/projects', ':OWN ".."', ':OWN ".."\n:SRC "../src"');
  expect((await second.build()).books).toMatchObject({ a: 'certified', b: 'certified' });
  expect(await rejectedByStockAcl2(second.project.root, ['src/b'], stockEnv)).toEqual([]);
});

test.each([
  [':lib "nowhere"', 'there is no directory', 1],
  ['; first\nlib "."', 'expected a keyword', 2],
  [':a "."\n:A ".."', ':A is named twice', 2],
  [':a "."\n:b "./"', 'has two keywords', 2],
  [':a "." ; why', 'nothing after them', 1],
  [':a "."\r\n', 'CRLF', 1],
  ['\ufeff:a "."', 'byte-order mark', 1],
])('a projects file with %j gets a located error', async (projects, message, line) => {
  const run = await new Project({ projects, 'a.lisp': book() }).json(['--acl2-projects', 'projects']);
  expect(run).toMatchObject({
    code: 2,
    errors: [{ code: 'projects-file', file: 'projects', line, message: expect.stringContaining(message) }],
  });
});

test.each(['GCL', 'SBCL'])("on %s, an included book's local portcullis events stay local", async (host) => {
  const project = new Project({
    'lib/helper.lisp': book('(defun from-book (x) x)'),
    'lib/a.acl2': '(defpkg "A" nil) (local (defun helper (x) x)) (local (include-book "helper"))',
    'lib/a.lisp': book('(defun a::f (x) x)'),
    'lib/beside.lisp': book('(include-book "a")', '(defun helper (x y) (cons (a::f x) y))'),
    'above.lisp': book('(include-book "lib/a")', '(defun from-book (x y) (cons (a::f x) y))'),
    'leans.lisp': book('(include-book "lib/a")', '(local (defthm same (equal (helper x) x)))'),
  });
  const env = host === 'SBCL' ? { ACL2: sbcl } : {};
  const run = await project.json(['-k'], { env });
  expect(run.books).toMatchObject({ 'lib/beside': 'certified', above: 'certified', leans: 'failed' });
  expect(await rejectedByStockAcl2(project.root, ['lib/beside', 'above'], env)).toEqual([]);
});

test('a link to a book means that book, where ACL2 follows it', async () => {
  const project = new Project({
    'real/x.lisp': book('(defun f (x) x)'),
    'p/top.lisp': book('(include-book "x")'),
  });
  fs.symlinkSync('../real/x.lisp', project.path('p/x.lisp'));
  const env = { ACL2: standIn(sbcl, trait('links')) };
  expect(await project.json(['p'], { env })).toMatchObject({
    code: 0,
    books: { 'real/x': 'certified', 'p/top': 'certified' },
  });
  expect([project.exists('p/x.cert'), await rejectedByStockAcl2(project.root, ['p/top'], env)]).toEqual([
    false,
    [],
  ]);
});

test('a file of useless runes is read by default, and is an input only where it exists', async () => {
  const project = new Project({
    'a.lisp': book(
      '(defund f (x) x)',
      '(defthm f-is-same (equal (f x) x) :hints (("Goal" :in-theory (enable f))))',
      '(defthm needs-it (equal (f (f x)) x))',
    ),
  });
  expect((await project.json()).books).toEqual({ a: 'certified' });
  project.write({ '.sys/a@useless-runes.lsp': '(NEEDS-IT\n (1 1 (:REWRITE F-IS-SAME))\n )\n' });
  expect((await project.json()).books).toEqual({ a: 'failed' });
  expect((await project.json([], { env: { ACL2_USELESS_RUNES: '' } })).code).toBe(0);
  project.remove('.sys');
  expect((await project.json()).books).toEqual({ a: 'restored' });
});

test('an include under #+acl2-devel is an edge only with ACL2_DEVEL', async () => {
  const project = new Project({
    'a.lisp': book(
      '#+acl2-devel ; why',
      '',
      '(local (include-book "devel"))',
      '#-acl2-devel',
      '(include-book "plain")',
    ),
    'devel.lisp': book('(defthm bad nil :rule-classes nil)'),
    'plain.lisp': book(),
  });
  expect((await project.json(['a'])).books).toEqual({ plain: 'certified', a: 'certified' });
  const graph = await project.cert(['graph', 'a'], { env: { ACL2_DEVEL: 't' } });
  expect(JSON.parse(graph.stdout).books.a.includes).toEqual(['devel', 'plain']);
});

test('certificates that are older than the prover are adopted if ACL2 takes them', async () => {
  const project = new Project({ 'a.lisp': book('(defun f (x) x)'), 'b.lisp': book('(defun g (x) x)') });
  const env = { ACL2: gclImage(), ACL2_SYSTEM_BOOKS: temporaryDirectory() };
  await stockAcl2('(certify-book "a" 0 t) (u) (certify-book "b" 0 t)', project.root, env);
  // As if another version of the Lisp had compiled it.
  project.write({ 'b.o': 'of another Lisp' });
  const newer = join(temporaryDirectory(), 'saved_acl2');
  fs.copyFileSync(env.ACL2, newer);
  expect((await project.json([], { env: { ...env, ACL2: newer } })).books).toEqual({
    a: 'fresh',
    b: 'certified',
  });
});

test('the .lisp files of ACL2 itself are not taken for books', async () => {
  const checkout = new Project({
    'axioms.lisp': book(),
    'init.lisp': book(),
    'axioms.fasl': '',
    'books/a.lisp': book(),
  });
  Object.assign(checkout.env, { ACL2: sbcl, ACL2_SYSTEM_BOOKS: checkout.path('books') });
  expect((await checkout.json()).books).toEqual({ 'books/a': 'certified' });
  expect((await checkout.json(['axioms'])).code).not.toBe(0);
  expect([checkout.exists('axioms.fasl'), checkout.exists('axioms.cert')]).toEqual([true, false]);
});
