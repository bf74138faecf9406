import * as fs from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { rejectedByStockAcl2 } from '../support/acl2.js';
import { book, Project } from '../support/project.js';
import {
  contentsOf,
  debianSources,
  including,
  privateSystemBooks,
  sbclProver,
  standIn,
  trait,
} from '../support/provers.js';

let sbcl: string;
beforeAll(async () => void (sbcl = await sbclProver()), 20 * 60_000);

const inOverlay = (run) =>
  Object.entries(run.books).flatMap(([name, status]) =>
    name.startsWith('.cert/') ? `${name.replace(/.*\/books\//, '')} ${status as string}` : [],
  );

test('a book that Debian ships uncertified is built in the overlay, and the install is untouched', async () => {
  const name = 'workshops/2018/kaufmann/subsetp-eq-linear';
  const installed = join(debianSources(), 'books/workshops/2018');
  const files = {
    'a.lisp': book(`(include-book "${name}" :dir :system)`),
    'plain.lisp': book(`#|\n(include-book "${name}" :dir :system)\n|#`),
  };
  const [project, before] = [new Project(files), contentsOf(installed)];
  // An include that ACL2 may never run is not worth a proof.
  expect((await project.json(['plain'])).books).toEqual({ plain: 'certified' });
  const run = await project.json(['a']);
  expect([run.books.a, inOverlay(run)]).toEqual(['certified', [`${name} certified`]]);
  expect(run.diagnostics).toMatchObject([
    { severity: 'note', code: 'overlay', help: expect.stringContaining('cert acl2') },
  ]);
  expect(contentsOf(installed)).toEqual(before);

  const other = new Project(files, { cache: project.cache });
  project.remove('.cert');
  expect(inOverlay(await other.json(['a']))).toEqual([`${name} restored`]);
  expect((await other.cert(['acl2'], { input: including('a') })).stdout).toContain('accepted.');
  expect((await other.cert(['why', 'a', 'xdoc/top'])).stdout).toContain(`[system]/${name}`);
});

test('where ACL2 follows links, the overlay mixes with certified books, keeps writes, and follows the install', async () => {
  const { books, env } = await privateSystemBooks(standIn(sbcl, trait('links')), 'nix/store/abc/books');
  const writes = `(defttag :t) (make-event (mv-let (channel state) (open-output-channel! "notes.txt" :character state)
    (pprogn (close-output-channel channel state) (value '(value-triple nil)))))`;
  books.write({
    'sub/cert.acl2': '; cert-flags: ? t :ttags :all',
    'sub/new.lisp': book(
      '(include-book "../high")',
      '(include-book "low" :dir :system)',
      '(defun new (x) (sys-high x))',
      writes,
    ),
    'sub/new.port': 'left by a failed build',
    'sub/notes.txt': 'installed',
  });
  const project = new Project({
    'cert.acl2': '; cert-flags: ? t :ttags :all',
    'a.lisp': book(
      '(include-book "sub/new" :dir :system)',
      '(include-book "high" :dir :system)',
      '(defthm same (equal (new x) x))',
    ),
  });
  Object.assign(project.env, env);
  const before = contentsOf(books.root);
  expect((await project.json()).books.a).toBe('certified');
  expect((await project.cert()).stdout).toContain('0 certified, 0 restored, 2 fresh');
  expect((await project.cert(['acl2'], { input: including('a') })).stdout).toContain('accepted.');
  expect(contentsOf(books.root)).toEqual(before);
  books.edit('sub/new.lisp', '(sys-high x)', '(list x)');
  expect((await project.json()).books.a).toBe('failed');
});

test('a package file that Debian omits is recovered, also from a file that is loaded', async () => {
  const project = new Project({
    'package.lsp':
      '(in-package "ACL2")\n(ld "std/package.lsp" :dir :system)\n(defpkg "SHOP" std::*std-exports*)',
    'sub/cert.acl2': '(ld "../package.lsp")',
    'sub/a.lisp': `(in-package "SHOP")\n(acl2::defconst *tag* 'str::label)`,
    'b.acl2': '(ld "std/no-such-file.lsp" :dir :system)',
    'b.lisp': book(),
  });
  const run = await project.json(['-k']);
  expect([run.books, run.errors.map(({ code }) => code)]).toEqual([
    { 'sub/a': 'certified', b: 'failed' },
    ['missing-file'],
  ]);
  expect(await rejectedByStockAcl2(project.root, ['sub/a'])).toEqual([]);
});

test("cert acl2 has the project's directories and packages, the user's customization and ACL2's exit status", async () => {
  const project = new Project({
    'cert.config.yaml': 'includeDirs: { lib: lib }',
    'cert.acl2': '(defpkg "ALL" nil)',
    'acl2-customization.lsp': '(defconst *mine* 7)',
    'lib/x.acl2': '(defpkg "X" nil)',
    'lib/x.lisp': book(),
    'sub/own.acl2': '(defpkg "OWN" nil)',
    'sub/own.lisp': book('(include-book "x" :dir :lib)'),
  });
  await project.cert(['lib/x']);
  const input = `(er-progn (include-book "x" :dir :lib) (value (exit (if (symbolp 'all::y) *mine* 1))))`;
  expect((await project.cert(['acl2'], { input, env: { ACL2_CUSTOMIZATION: undefined } })).code).toBe(7);
  const inBook = `(exit (if (and (symbolp 'own::y) (symbolp 'x::y) (search "/sub/" (cbd))) 8 1))`;
  expect((await project.cert(['acl2', 'sub/own'], { input: inBook })).code).toBe(8);
  expect(fs.existsSync(project.path('sub/own.cert'))).toBe(false);
});
