import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { rejectedByStockAcl2 } from '../support/acl2.js';
import { book, Project } from '../support/project.js';

const PACKAGE = '(defpkg "P" (union-eq *acl2-exports* *common-lisp-symbols-from-main-lisp-package*))';

test('packages, include directories, loaded files and documentation all move to another checkout', async () => {
  const files = {
    'package.lsp': PACKAGE,
    'portcullis.acl2': '(ld "package.lsp")',
    'portcullis.lisp': '(in-package "P")',
    'cert.acl2': '(include-book "portcullis")\n(add-include-book-dir! :top ".")',
    'a.lisp': '(in-package "P")\n(defun f (x) x)',
    'x/by-port.lisp': '(in-package "P")\n(include-book "../a")\n(local (include-book "a" :dir :top))',
    'x/y/cert.acl2': '(ld "../../cert.acl2")',
    'x/y/by-ld.lisp': '(in-package "P")\n(include-book "a" :dir :top)',
    'z/hides.lisp': book('(local (include-book "../a")) ; no_port'),
    'z/in-book.lisp': book('(add-include-book-dir :up "..")', '(include-book "a" :dir :up)'),
    'z/documented.lisp': book('(include-book "xdoc/top" :dir :system)', '(defxdoc topic :short "A topic.")'),
  };
  const books = Object.keys(files)
    .flatMap((file) => (file.endsWith('.lisp') ? [file.slice(0, -5)] : []))
    .sort();
  const first = new Project(files);
  expect((await first.json(['-k'])).withStatus('certified')).toEqual(books);
  first.write({ 'a.lisp': '(broken', 'portcullis.lisp': '(broken' });

  const second = new Project(files, { cache: first.cache });
  expect((await second.json()).withStatus('restored')).toEqual(books);
  second.write({ 'new.lisp': book(...books.map((name) => `(include-book "${name}")`)) });
  const run = await second.json(['new']);
  expect(run.diagnostics).toEqual([]);
  expect(run.withStatus('certified')).toEqual(['new']);
  expect(Object.keys(run.books).sort()).toEqual([...books, 'new'].sort());
  expect(await rejectedByStockAcl2(second.root, [...books, 'new'])).toEqual([]);
});

test('a certificate that names its own place is made again elsewhere, and still restored at home', async () => {
  const files = {
    'plain.lisp': book(),
    'cert.acl2': '; cert-flags: ? t :ttags :all',
    'tagged.lisp': book('(defttag :mine)'),
    'above.lisp': book('(include-book "tagged")'),
    'here.lisp': book(`(make-event (list 'defconst '*here* (cbd)))`),
  };
  const expected = { plain: 'restored', tagged: 'certified', above: 'certified', here: 'certified' };
  const first = new Project(files);
  await first.json();
  const second = new Project(files, { cache: first.cache });
  expect((await second.json()).books).toEqual(expected);
  expect(await rejectedByStockAcl2(second.root, Object.keys(expected))).toEqual([]);
  first.remove('tagged.cert', 'here.cert');
  expect((await first.json()).withStatus('restored')).toEqual(['here', 'tagged']);

  const moved = new Project({}, { cache: first.cache });
  fs.renameSync(first.root, moved.root);
  expect((await moved.json()).books).toEqual({ ...expected, plain: 'fresh' });
  expect(await rejectedByStockAcl2(moved.root, Object.keys(expected))).toEqual([]);
});
