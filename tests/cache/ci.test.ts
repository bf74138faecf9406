import * as fs from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { DirectoryStore } from '../../src/cache/directory-store.js';
import { packEntry, unpackEntry, type Entry } from '../../src/cache/entry.js';
import { rejectedByStockAcl2 } from '../support/acl2.js';
import { book, Project, REPOSITORY, temporaryDirectory } from '../support/project.js';
import { filesUnder, nginx, serve } from './support.js';

const TREE = {
  'base.lisp': book('(defun base (x) x)'),
  'lib/mid.lisp': book('(include-book "../base")', '(defun mid (x) (base x))'),
  'top.lisp': book('(include-book "lib/mid")', '(defthm mid-is-identity (equal (mid x) x))'),
};
/** The name is computed, so that it is no part of the key. */
const printing = (variable: string) =>
  `(make-event (er-let* ((value (getenv$ (string-upcase "${variable}") state)))
     (value (prog2$ (cw "~%${variable}=~s0~%" value) '(value-triple 0)))))\n`;
const ALL = ['base', 'lib/mid', 'top'];

/** A checkout on a machine with a home of its own, which holds its cache. */
function runner(files: Record<string, string>, env: Record<string, string> = {}, name?: string) {
  const project = new Project(files, { name });
  const home = temporaryDirectory();
  project.env = {
    HOME: home,
    XDG_CACHE_HOME: undefined,
    XDG_STATE_HOME: undefined,
    CERT_CACHE_DIR: undefined,
    ...env,
  };
  return Object.assign(project, { homeCache: join(home, '.cache/acl2-cert') });
}

test('a second CI run certifies nothing, and after an edit only that book and its includers', async () => {
  const server = await nginx({ token: 'sesame-token' });
  const admin = new Project();
  const keygen = await admin.json(['cache', 'keygen', 'key']);
  const secret = admin.read('key').trim();
  expect(fs.statSync(admin.path('key')).mode & 0o777).toBe(0o600);
  expect((await admin.json(['cache', 'keygen', 'key'])).errors).toMatchObject([{ code: 'would-overwrite' }]);
  const { publicKey } = JSON.parse(keygen.stdout);
  const files = {
    ...TREE,
    'base.lisp':
      TREE['base.lisp'] +
      ['CERT_REMOTE_TOKEN', 'CERT_SIGNING_KEY', 'ACL2_CUSTOMIZATION'].map(printing).join(''),
    'cert.config.yaml': `cache:\n  remote: ${server.url}\n  trustedKeys: [${publicKey}]\n`,
  };
  const reader = { CERT_REMOTE_TOKEN: 'sesame-token' };

  const first = runner(files, { ...reader, CERT_SIGNING_KEY: secret, CERT_REMOTE_WRITE: 'true' });
  const push = await first.json();
  expect([push.withStatus('certified'), push.diagnostics]).toEqual([ALL, []]);
  expect(first.read('base.cert.out').match(/^\w+=\S+$/gm)).toEqual([
    'CERT_REMOTE_TOKEN=NIL',
    'CERT_SIGNING_KEY=NIL',
    'ACL2_CUSTOMIZATION=NONE',
  ]);
  const written = [first.root, first.homeCache, server.directory].flatMap(filesUnder);
  for (const text of [keygen.stdout, push.stdout, ...written.map((file) => fs.readFileSync(file, 'latin1'))])
    expect([text.includes('sesame-token'), text.includes(secret)]).toEqual([false, false]);
  const key = (await first.cert(['cache', 'key'])).stdout;
  expect(key).toMatch(/^acl2-[\d.]+-\w+-[0-9a-f]{16}\n$/);
  first.remove('.');

  const second = runner(files, reader, 'deeper/elsewhere');
  const pull = await second.json();
  expect([pull.withStatus('restored'), pull.diagnostics]).toEqual([ALL, []]);
  expect((await second.cert(['cache', 'key'])).stdout).toBe(key);
  expect(await rejectedByStockAcl2(second.root, ['top'])).toEqual([]);

  const third = runner(files, reader, 'third');
  third.edit('lib/mid.lisp', '(base x)', '(base (base x))');
  expect((await third.json()).books).toEqual({ base: 'restored', 'lib/mid': 'certified', top: 'certified' });
  // One entry for each book, and one for --stop-early for each includer.
  expect(filesUnder(server.directory)).toHaveLength(5);
});

test('an archived cache and a bundle each restore books, hidden includes and the outputs of rules', async () => {
  const files = {
    'hidden.lisp': book('(defun hidden (x) x)'),
    'top.lisp': book(
      '(include-book "made")',
      "(defmacro fetch (name) (list 'include-book name))",
      '(fetch "hidden")',
    ),
    'made.txt': book('(defun made (x) x)'),
    'other.lisp': book(),
    'cert.config.yaml':
      'rules: [{ inputs: made.txt, command: "cp made.txt made.lisp; touch ran", outputs: made.lisp }]',
  };
  const restored = { hidden: 'restored', made: 'restored', top: 'restored' };
  const first = new Project(files);
  const bundle = join(temporaryDirectory(), 'top.bundle');
  expect((await first.json(['hidden', 'top'])).code).toBe(0);
  const partial = await first.json(['cache', 'export', bundle]);
  expect([partial.code, partial.errors]).toMatchObject([1, [{ code: 'export-incomplete', detail: 'other' }]]);
  expect(first.exists('other.cert')).toBe(false);
  await first.json(['other']);
  expect((await first.json(['cache', 'export', bundle, 'top'])).events).toMatchObject([
    { entries: 5, missing: 0 },
  ]);
  expect((await first.json(['cache', 'export', 'top.lisp'])).errors).toMatchObject([
    { code: 'would-overwrite' },
  ]);

  const second = new Project(files, { name: 'second' });
  expect((await second.json(['cache', 'import', bundle])).events).toMatchObject([{ entries: 5, refused: 0 }]);
  expect((await second.json(['top'])).books).toEqual(restored);
  expect((await second.json(['cache', 'import', 'top.lisp'])).errors).toMatchObject([{ code: 'bad-bundle' }]);

  const third = new Project(files, { name: 'third' });
  for (const file of filesUnder(join(first.cache, 'entries'))) {
    const copy = join(third.cache, relative(first.cache, file));
    fs.mkdirSync(dirname(copy), { recursive: true });
    fs.writeFileSync(copy, fs.readFileSync(file), { mode: 0o444 });
    fs.utimesSync(copy, 0, 0);
  }
  first.remove('.');
  expect((await third.json(['top'])).books).toEqual(restored);
  expect([second.exists('ran'), third.exists('ran')]).toEqual([false, false]);
  expect(await rejectedByStockAcl2(third.root, ['top'])).toEqual([]);
});

test("export leaves the user's files where they are, until the build that it advises", async () => {
  const project = new Project({
    'cert.config.yaml': 'rules: [{ command: echo made > made.txt, outputs: made.txt }]',
    'cert.acl2': '; cert-flags: ? nil',
    'a.lisp': book('; (depends-on "made.txt")'),
    'b.lisp': book(),
  });
  await project.json();
  const mine = { 'made.txt': 'edited', 'b.port': 'notes' };
  const refused = await project.write(mine).json(['cache', 'export', 'all.bundle']);
  expect(refused.errors.map(({ code, file }) => `${code} ${file}`).sort()).toEqual([
    'export-incomplete undefined',
    'would-overwrite b.port',
    'would-overwrite made.txt',
  ]);
  expect(Object.keys(mine).map((file) => project.read(file))).toEqual(Object.values(mine));
  await project.json();
  expect((await project.json(['cache', 'export', 'all.bundle'])).events).toMatchObject([
    { entries: 3, missing: 0 },
  ]);
});

test("a bundle holds a plugin's generated and shipped books", async () => {
  const [first, second] = [1, 2].map(() => new Project().copy(join(REPOSITORY, 'templates/plugin'))) as [
    Project,
    Project,
  ];
  const books = (await first.json()).withStatus('certified');
  expect(books).toHaveLength(3);
  const bundle = first.path('all.bundle');
  expect((await first.json(['cache', 'export', bundle])).events).toMatchObject([{ entries: 4, missing: 0 }]);
  await second.json(['cache', 'import', bundle]);
  expect((await second.json()).withStatus('restored')).toEqual(books);
});

test("an entry that holds more than the book's outputs, or malformed data, is a miss", async () => {
  const project = new Project({ 'a.lisp': book() });
  await project.json();
  const store = new DirectoryStore(project.cache);
  const { key } = store.list()[0]!;
  const good = unpackEntry(key, store.peek(key)!);
  const extra = ['a.lisp', '../outside'].map((name) => ({ name, content: Buffer.from('overwritten') }));
  for (const bad of [
    { files: [...good.files, ...extra] },
    { data: { learned: 7 } },
  ] satisfies Partial<Entry>[]) {
    await store.put(key, packEntry({ ...good, ...bad }));
    project.remove('a.cert');
    const run = await project.json();
    expect([run.books, run.warnings]).toMatchObject([{ a: 'certified' }, [{ code: 'cache-damaged' }]]);
  }
  expect([project.read('a.lisp'), project.exists('../outside')]).toEqual([book(), false]);
});

test('--recheck certifies hits again, and reports where ACL2 disagrees', async () => {
  const reading = (form: string) =>
    book(
      `(make-event (mv-let (error value state) (getenv$ (concatenate 'string "UN" "DECLARED") state) (declare (ignore error)) (value ${form})))`,
    );
  const project = new Project({
    'steady.lisp': book(),
    'varies.lisp': reading("(list 'defconst '*value* value)"),
    'breaks.lisp': reading(`(list 'assert-event (equal value "1"))`),
  });
  expect((await project.json([], { env: { UNDECLARED: '1' } })).code).toBe(0);
  project.remove('steady.cert', 'varies.cert', 'breaks.cert');
  expect((await project.json(['--recheck', '0'])).withStatus('restored')).toHaveLength(3);
  project.remove('steady.cert', 'varies.cert', 'breaks.cert');
  const run = await project.json(['-k', '--recheck', '100%'], { env: { UNDECLARED: '2' } });
  expect([run.code, run.books]).toEqual([1, { steady: 'certified', varies: 'certified', breaks: 'failed' }]);
  const found = run.diagnostics
    .filter(({ code }) => code!.startsWith('recheck'))
    .map(({ code, file }) => `${code} ${file}`);
  expect(found.sort()).toEqual(['recheck-differs varies.lisp', 'recheck-failed breaks.lisp']);
  expect(new DirectoryStore(project.cache).list()).toHaveLength(2);
  expect((await project.json(['--recheck', '1.5'])).code).toBe(2);
});

test('a silent store leaves a build whole, and a bad setting ends it before any proof', async () => {
  const project = new Project({ 'a.lisp': book(), 'cert.config.yaml': 'cache: { timeout: 0.3 }' });
  const bad = await project.json([], { env: { CERT_SIGNING_KEY: 'x' } });
  expect([bad.code, bad.errors, project.exists('a.cert')]).toMatchObject([
    2,
    [{ code: 'cache-setting' }],
    false,
  ]);
  const run = await project.json(['--remote-cache', await serve(() => {}), '--remote-write']);
  expect([run.code, run.books, run.diagnostics]).toMatchObject([
    0,
    { a: 'certified' },
    [{ code: 'cache-remote' }],
  ]);
});
