import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { rejectedByStockAcl2, systemBooks } from '../support/acl2.js';
import { book, Project, temporaryDirectory } from '../support/project.js';

test("GCL's compiler spares foo.c, foo.h and foo.data, and leaves no litter", async () => {
  const mine = { 'foo.c': 'int c;', 'foo.h': 'int h;', 'foo.data': 'data' };
  const project = new Project({ ...mine, 'foo.lisp': book('(defun f (x) x)') });
  // On another file system, as /tmp often is, the compiled file cannot simply be renamed.
  const run = await project.json([], { env: { TMPDIR: '/dev/shm' } });
  expect(run.books).toEqual({ foo: 'certified' });
  for (const [file, content] of Object.entries(mine)) expect(project.read(file)).toBe(content);
  const outputs = ['.cert', 'foo.cert', 'foo.cert.out', 'foo.lisp', 'foo.o', 'foo.port'];
  expect(fs.readdirSync(project.root).sort()).toEqual([...Object.keys(mine), ...outputs].sort());
  expect(await rejectedByStockAcl2(project.root, ['foo'])).toEqual([]);
});

test('names with spaces, quotes, $, backticks, newlines and a leading dash stay text', async () => {
  const [directory, name] = ['it\'s "a" $(touch pwned) `touch pwned`;\né~x', '-b $HOME "q".v1'];
  const quoted = (text: string) => `"${text.replaceAll('"', '\\"')}"`;
  const project = new Project(
    {
      [`${directory}/${name}.acl2`]: '(defconst *port* 1)',
      [`${directory}/${name}.lisp`]: book('(defun f (x) x)'),
      'top.lisp': book(`(include-book ${quoted(`${directory}/${name}`)})`),
    },
    { name: 'my $dir' },
  );
  expect((await project.json()).books).toEqual({ [`${directory}/${name}`]: 'certified', top: 'certified' });
  expect((await project.json(['--', name], { cwd: directory })).code).not.toBe(1);
  expect(
    fs.readdirSync(project.root, { recursive: true }).filter((file) => String(file).endsWith('/pwned')),
  ).toEqual([]);
  expect(await rejectedByStockAcl2(project.root, ['top'])).toEqual([]);
});

test('a path that the host Lisp takes for a wildcard is named as the cause', async () => {
  const run = await new Project({ 'a[1]/b.lisp': book() }).json();
  expect(run.errors).toMatchObject([{ code: 'wild-path', file: 'a[1]/b.lisp' }]);
});

test('CRLF, Latin-1 and upper case simply work', async () => {
  const project = new Project({
    'a.acl2': Buffer.from(
      '; caf\xe9\r\n(DEFCONST *E* "\xe9")\r\n; cert-flags: ? t :skip-proofs-okp t\r\n',
      'latin1',
    ),
    'a.lisp': Buffer.from(
      '(IN-PACKAGE "ACL2")\r\n(SKIP-PROOFS (DEFUN F (X) X))\r\n(ASSERT-EVENT (EQUAL *E* "\xe9"))\r\n(ASSERT-EVENT (= (LENGTH *E*) 1))',
      'latin1',
    ),
    'b.acl2': '; cert-flags: ? t :skip-proofs-okp t',
    'b.lisp': '(IN-PACKAGE "ACL2")\r\n(ACL2::INCLUDE-BOOK "a")\r\n',
  });
  expect((await project.json(['b'])).books).toEqual({ a: 'certified', b: 'certified' });
});

test('the portcullis of a system book is recovered from its certificate', async () => {
  expect(fs.existsSync(join(await systemBooks(), 'std/util/defaggregate.port'))).toBe(false);
  const forms = ['(include-book "std/util/defaggregate" :dir :system)', '(std::defaggregate point (x y))'];
  const project = new Project({
    'a.lisp': book(...forms),
    'b.lisp': book(`${forms[0]} ; no_port`, forms[1]!),
  });
  const run = await project.json(['-k']);
  expect(run.books).toEqual({ a: 'certified', b: 'failed' });
  expect(run.errors).toMatchObject([
    { code: 'missing-package', line: 3, column: 2, help: expect.stringContaining('"std/portcullis"') },
  ]);
  expect(await rejectedByStockAcl2(project.root, ['a'])).toEqual([]);
  project.write({ 'cert.config.yaml': 'loadPorts: false' });
  expect((await project.json(['a'])).books).toEqual({ a: 'failed' });
});

test("foo.acl2 wins over cert.acl2, its certify-book is ignored, and the user's customization is not loaded", async () => {
  const project = new Project({
    'cert.acl2': '(defconst *which* 1)',
    'b.acl2': '(value :q)\n(lp)\n(defconst *which* 2)\n(certify-book "nonsense"\n 7)',
    'acl2-customization.lsp': '(defconst *which* 3)',
    'a.lisp': book(
      '(assert-event (= *which* 1))',
      '; (depends-on "build/acl2-version.certdep" :dir :system)',
    ),
    'b.lisp': book('(assert-event (= *which* 2))'),
  });
  expect(await project.json()).toMatchObject({ diagnostics: [], books: { a: 'certified', b: 'certified' } });
});

test('requirements skip a book and its includers, and fail one that was named outright', async () => {
  const project = new Project({
    'a.lisp': book('; cert_param: (non-gcl)', '(include-book "absent")'),
    'b.lisp': book('(include-book "a")'),
  });
  expect(await project.json()).toMatchObject({ code: 0, books: { a: 'skipped', b: 'skipped' } });
  expect(await project.json(['b'])).toMatchObject({
    code: 1,
    errors: [{ code: 'requirement', message: expect.stringContaining('non-gcl') }],
  });
});

test('books in a writable checkout of the system books are ordinary nodes', async () => {
  const books = temporaryDirectory();
  fs.writeFileSync(join(books, 'lib.lisp'), book('(defun f (x) x)'));
  const project = new Project({ 'a.lisp': book('(include-book "lib" :dir :system)') });
  const ignored = await project.json(['-b', books]);
  expect(ignored.warnings).toMatchObject([{ code: 'system-books-ignored' }]);

  const image = ignored.warnings[0]!.help!.split('exec ')[1]!;
  const run = await project.json(['-b', books, '--acl2', image]);
  expect(Object.values(run.books)).toEqual(['certified', 'certified']);
  expect(await rejectedByStockAcl2(project.root, ['a'], { ACL2: image, ACL2_SYSTEM_BOOKS: books })).toEqual(
    [],
  );
});

test('a relative --acl2 is resolved before the prover changes directory', async () => {
  const project = new Project({ 'sub/a.lisp': book() });
  fs.writeFileSync(project.path('launch'), '#!/bin/sh\nacl2\n', { mode: 0o755 });
  expect((await project.json(['--acl2', './launch'], { env: { ACL2: '/no/such' } })).books).toEqual({
    'sub/a': 'certified',
  });
});

test('a book reached through a symbolic link is one book', async () => {
  const project = new Project({ 'real/a.lisp': book(), 'b.lisp': book('(include-book "link/a")') });
  fs.symlinkSync('real', project.path('link'));
  expect((await project.json()).books).toEqual({ 'real/a': 'certified', b: 'certified' });
});
