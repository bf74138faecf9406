import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { rejectedByStockAcl2, stockAcl2 } from '../support/acl2.js';
import { book, Project } from '../support/project.js';

const FILES = {
  'data.txt': 'one',
  'a.lisp': book('; (depends-on "data.txt")', '(defun f (x) x)'),
  'b.lisp': book('(local (include-book "a"))'),
  'c.lisp': book('(defun g (x) x)'),
};

/** Certifies with stock ACL2, as another tool would, on sources that are a day old. */
async function certifiedByHand(files = FILES, books = ['a', 'b', 'c'], env = {}, flags = '') {
  const project = new Project(files);
  const yesterday = Date.now() / 1000 - 86_400;
  for (const file of Object.keys(files)) fs.utimesSync(project.path(file), yesterday, yesterday);
  await stockAcl2(
    books.map((name) => `(certify-book "${name}" 0 nil ${flags}) (u)`).join('\n'),
    project.root,
    { ACL2_COMPILE_FLG: 'ALL', ...env },
  );
  return project;
}

test('valid certificates of another tool are adopted in place, and never cached', async () => {
  const project = await certifiedByHand();
  const before = fs.readFileSync(project.path('b.cert'));
  expect((await project.json()).books).toEqual({ a: 'fresh', b: 'fresh', c: 'fresh' });
  expect(fs.readFileSync(project.path('b.cert'))).toEqual(before);
  expect((await project.json(['cache', 'stats'])).events[0]).toMatchObject({ entries: 0 });

  project.write({ 'd.lisp': book('(include-book "b")', '(include-book "c")') });
  expect((await project.json()).withStatus('certified')).toEqual(['d']);
  // Their book-hash is a length and a date, so ACL2 rejects them after a touch.
  fs.utimesSync(project.path('c.lisp'), new Date(), new Date());
  expect((await project.json()).withStatus('certified')).toEqual(['c', 'd']);
  expect(await rejectedByStockAcl2(project.root, ['a', 'b', 'c', 'd'])).toEqual([]);
});

test('an input newer than the certificate, or a missing compiled file, rules adoption out', async () => {
  const project = await certifiedByHand();
  project.write({ 'data.txt': 'two' }).remove('c.o');
  expect((await project.json()).books).toEqual({ a: 'certified', b: 'certified', c: 'certified' });
});

test("a user's file beside another tool's certificate is never taken for an output of cert's", async () => {
  const project = await certifiedByHand(FILES, ['a', 'c']);
  const mine = { 'a.notes': 'my notes', 'c.port': 'the port is 8080' };
  project.write({ ...mine, 'cert.config.yaml': 'books: [{ match: a, outputs: a.notes }]' });
  // The book does not write its notes, so it fails in a clean build too.
  expect((await project.json(['-k', 'a', 'c'])).books).toEqual({ a: 'failed', c: 'certified' });
  await project.cert(['clean']);
  expect(project.exists('a.cert')).toBe(false);
  const kept = fs
    .readdirSync(project.root, { recursive: true, encoding: 'utf8' })
    .filter((name) => /\.(notes|port)$/.test(name));
  expect(kept.map((name) => project.read(name))).toEqual(expect.arrayContaining(Object.values(mine)));
});

test('a stale certificate is not adopted, however new its date', async () => {
  const project = await certifiedByHand();
  project.edit('a.lisp', '(x) x', '(y) y');
  await stockAcl2('(certify-book "a")', project.root);
  project.edit('c.lisp', '(x) x', '(y) y');
  const soon = Date.now() / 1000 + 60;
  for (const file of ['b.cert', 'b.o', 'c.cert', 'c.o']) fs.utimesSync(project.path(file), soon, soon);
  expect((await project.json()).books).toEqual({ a: 'fresh', b: 'certified', c: 'certified' });
});

test('checksum certificates are adopted only if ACL2 includes them', async () => {
  const project = await certifiedByHand(FILES, ['a', 'c'], { ACL2_BOOK_HASH_ALISTP: 'NIL' });
  project.edit('a.lisp', '(defun', '; a comment\n(defun');
  project.edit('c.lisp', '(x) x', '(y) y');
  expect((await project.json(['a', 'c'])).books).toEqual({ a: 'fresh', c: 'certified' });
});

test('a tree that was moved with its dates is adopted', async () => {
  const project = await certifiedByHand();
  const moved = new Project();
  fs.renameSync(project.root, moved.root);
  expect((await moved.json()).withStatus('fresh')).toEqual(['a', 'b', 'c']);
});

test("a certificate that the book's own flags could not give is not adopted", async () => {
  const files = { ...FILES, 'c.lisp': book('(skip-proofs (defthm wrong nil :rule-classes nil))') };
  const project = await certifiedByHand(files, ['c'], {}, ':skip-proofs-okp t');
  expect(project.exists('c.cert')).toBe(true);
  expect((await project.json(['c'])).books).toEqual({ c: 'failed' });
});

test('our own certificates are not trusted once their record is gone', async () => {
  const project = new Project(FILES);
  await project.json(['a']);
  project.remove('.cert');
  expect((await project.json(['a', '--no-cache'])).books).toEqual({ a: 'certified' });
});

test('a certificate is not adopted if the environment decides what the book says', async () => {
  const files = {
    ...FILES,
    'c.lisp': book(
      '(include-book "build/ifdef" :dir :system)',
      '(ifdef "STRICT"',
      '  (defthm wrong nil :rule-classes nil)',
      '  :endif)',
    ),
    'cert.config.yaml': 'books: [{ match: a, env: { MODE: fast } }]',
  };
  const project = await certifiedByHand(files, ['a', 'c']);
  expect(project.exists('c.cert')).toBe(true);
  const run = await project.json(['-k', 'a', 'c'], { env: { STRICT: '1' } });
  expect(run.books).toEqual({ a: 'certified', c: 'failed' });
});

test('our own certificate of a book that reads a variable is not adopted, even without its log', async () => {
  const project = new Project({
    'a.lisp': book(
      '(make-event (er-let* ((mode (getenv$ "MODE" state))) (value `(defconst *mode* ,mode))))',
      '(defthm mode-is-safe (equal *mode* "safe") :rule-classes nil)',
    ),
  });
  expect((await project.json([], { env: { MODE: 'safe' } })).books).toEqual({ a: 'certified' });
  project.remove('.cert', 'a.cert.out');
  expect((await project.json([], { env: { MODE: 'other' } })).books).toEqual({ a: 'failed' });
});
