import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { Editor } from '../support/lsp.js';
import { book, Project } from '../support/project.js';

/** With no prover to be found, there are no sources of ACL2 to index. */
const ALONE = { env: { ACL2: '/no/acl2', ACL2_SYSTEM_BOOKS: undefined } };
const labels = (list: { items: { label: string }[] }) => list.items.map(({ label }) => label);

const PACKAGES = {
  'cert.acl2': '(ld "package.lsp")',
  'package.lsp': `(defconst *shared* '(shared))\n(defpkg "P" (append *shared* *acl2-exports* *common-lisp-symbols-from-main-lisp-package*))`,
  'base.lisp': book(
    '(defun size (x) x)',
    '; Both packages have it.\n(defun shared (x) (size x))',
    '(local (defun hidden (x) x))',
    '(local (include-book "private"))',
  ),
  'private.lisp': book('(defun secret (x) x)'),
  'other.lisp': book('(defun size (x) (size x))'),
  'p.lisp':
    '(in-package "P")\n(include-book "base")\n(defun size (x) (shared x))\n(defun use (size) (list (size size) (acl2::size 1) #!acl2(size 2) (acl2::hidden 1) (acl2::secret 1)))\n',
};

test('definitions, references and completion follow packages, includes and local', async () => {
  const editor = (await Editor.start(new Project(PACKAGES), [], ALONE)).open('p.lisp');
  const definition = (cursor: string) => editor.definition('p.lisp', cursor);
  expect(await definition('(‸size size)')).toBe('p.lisp:3 size');
  expect(await definition('(size ‸size)')).toBe('p.lisp:4 size');
  expect(await definition('acl2::si‸ze')).toBe('base.lisp:2 size');
  expect(await definition('(size‸ 2)')).toBe('base.lisp:2 size');
  expect(await definition('(‸shared x)')).toBe('base.lisp:4 shared');
  expect(await definition('‸acl2::hidden')).toBeUndefined();
  expect(await definition('‸acl2::secret')).toBeUndefined();
  expect(await definition('"ba‸se"')).toBe('base.lisp:1');
  expect(await editor.ask('documentLink', 'p.lisp')).toMatchObject([{ target: editor.uri('base.lisp') }]);
  expect((await editor.ask('hover', 'p.lisp', '(‸shared x)')).contents.value).toBe(
    '```lisp\n(defun shared (x) (size x))\n```\n\nBoth packages have it.\n\n`base.lisp:4`',
  );

  expect(await editor.places('references', 'p.lisp', 'acl2::si‸ze')).toEqual([
    'base.lisp:2 size',
    'p.lisp:4 acl2::size',
    'p.lisp:4 size',
    'base.lisp:4 size',
  ]);
  expect(
    await editor.places('references', 'p.lisp', '(size ‸size)', { context: { includeDeclaration: false } }),
  ).toEqual(['p.lisp:4 size']);

  editor.type('p.lisp', '(defun use', '(defun half (sum) (s\n(defun use');
  expect(labels(await editor.ask('completion', 'p.lisp', '(s‸\n')).slice(0, 4)).toEqual([
    'sum',
    'size',
    'acl2::size',
    'shared',
  ]);
  expect(labels(await editor.ask('completion', 'p.lisp', '(s‸\n'))).not.toContain('acl2::secret');
  editor.type('p.lisp', '(s\n', '(acl2::siz\n');
  expect(labels(await editor.ask('completion', 'p.lisp', 'siz‸\n'))).toEqual(['acl2::size']);
  expect(await definition('acl2::si‸ze 1')).toBe('base.lisp:2 size');

  editor.open('package.lsp').type('package.lsp', "'(shared)", 'nil');
  expect(await definition('(‸shared x)')).toBeUndefined();
  editor.notify('didClose', 'package.lsp');
  expect(await definition('(‸shared x)')).toBe('base.lisp:4 shared');
  expect(editor.logs).toEqual([]);
});

test('the outline nests by section, and workspace symbols reach closed files and derived names', async () => {
  const project = new Project({
    'a.lisp': book(
      '(defsection lists',
      '  (define f (x) x /// (defrule f-id (equal (f x) x)))',
      '  (local (encapsulate () (defthm lemma t))))',
      '(defthm lemma t)',
      '(in-theory (disable lemma))',
    ),
    'sub/b.lisp': book('(fty::defprod point ((x natp)))'),
  });
  const editor = (await Editor.start(project, [], ALONE)).open('a.lisp');
  expect(await editor.ask('documentSymbol', 'a.lisp')).toMatchObject([
    {
      name: 'lists',
      children: [
        { name: 'f', children: [{ name: 'f-id', detail: 'defrule' }] },
        { name: 'encapsulate', children: [{ name: 'lemma' }] },
      ],
    },
    { name: 'lemma', children: [] },
  ]);
  expect(await editor.definition('a.lisp', 'disable ‸lemma')).toBe('a.lisp:5 lemma');
  expect(await editor.request('workspace/symbol', { query: 'f-id' })).toMatchObject([
    { name: 'f-id', containerName: 'f' },
  ]);
  expect(await editor.request('workspace/symbol', { query: 'point->' })).toMatchObject([
    { name: 'point->x', location: { uri: editor.uri('sub/b.lisp') } },
  ]);
});

test('positions hold for non-ASCII text, Latin-1, CRLF, and a folder reached through a link', async () => {
  const project = new Project({
    'real/é b.lisp': Buffer.from(book('#| éé |# (defun g (x) x)'), 'latin1'),
    'real/c.lisp': book('#| 😀é |# (defun h (x) x)').replaceAll('\n', '\r\n'),
    'real/a.lisp': book(
      '(include-book "c")',
      '(defconst *s* "😀😀é") (defun f (x) (h x)) (include-book "nope")',
    ).replaceAll('\n', '\r\n'),
  });
  fs.symlinkSync('real', project.path('link'));
  const editor = (await Editor.start(project, [], ALONE)).open('link/a.lisp');
  await editor.connection.sendNotification('workspace/didChangeWorkspaceFolders', {
    event: { removed: [{ uri: editor.uri('.') }], added: [{ uri: editor.uri('link') }] },
  });
  expect(await editor.definition('link/a.lisp', '(‸h x)')).toBe('link/c.lisp:2 h');
  const character = editor.text('link/a.lisp').split('\n')[2]!.indexOf('(include');
  await editor.shows('link/a.lisp', [{ code: 'missing-book', range: { start: { line: 2, character } } }]);
  expect(await editor.request('workspace/symbol', { query: 'g' })).toMatchObject([
    { location: { uri: editor.uri('link/é b.lisp'), range: { start: { line: 1, character: 16 } } } },
  ]);
});

test("names are found in the system books and ACL2's sources, under packages that only certificates define", async () => {
  const project = new Project({
    'a.lisp': book(
      '(include-book "std/util/define" :dir :system)',
      '(define f (x) (b* (((when x) (car x))) (append x (std::tuplep 1 x) (acl2::tuplep 1 x) (std::len x) (std::extract-keywords) (extract-keywords))))',
      '(include-book "std/lists/re")',
    ),
  });
  const editor = (await Editor.start(project)).open('a.lisp');
  const definition = (cursor: string) => editor.definition('a.lisp', cursor);
  expect(await definition('(‸define f')).toMatch(/books\/std\/util\/define.lisp:\d+ define$/);
  expect(await definition('(‸std::extract-k')).toMatch(
    /books\/std\/util\/support.lisp:\d+ extract-keywords$/,
  );
  expect(await definition('(‸extract-k')).toBeUndefined();
  expect(await definition('(‸std::len')).toMatch(/axioms.lisp:\d+ len$/);
  expect(await definition('(‸car')).toMatch(/basis-b.lisp:\d+ car$/);
  const hover = async (cursor: string) => (await editor.ask('hover', 'a.lisp', cursor)).contents.value;
  expect(await hover('(‸append')).toMatch(/\(defmacro append [^]*zero or more lists/);
  expect(await hover('(‸define f')).toMatch(/\(defmacro define [^]*alternative to/);
  expect((await editor.ask('completion', 'a.lisp', 'lists/re‸"')).items).toContainEqual(
    expect.objectContaining({
      label: 'std/lists/rev',
      additionalTextEdits: [expect.objectContaining({ newText: ' :dir :system' })],
    }),
  );
  editor.type('a.lisp', '(include-book "std/lists/re")', '(defun g (x) (stdd::a (stdd::b (str::cat x))))');
  await editor.shows('a.lisp', [
    { code: 'missing-package', message: expect.stringContaining('did you mean "STD"') },
  ]);

  // The missing file includes the book that defines STD.
  project.write({ 'f/cert.acl2': '(ld "centaur/fty/package.lsp" :dir :system)' });
  editor.open('f/b.lisp', '(in-package "FTY")\n(defun f (x) (len (std::a (nope::b x))))');
  await editor.shows('f/b.lisp', [{ code: 'missing-package', message: expect.stringContaining('"NOPE"') }]);
});
