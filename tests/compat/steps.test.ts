import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { rejectedByStockAcl2, systemBooks } from '../support/acl2.js';
import { Gate, until } from '../support/gate.js';
import { book, Project } from '../support/project.js';

const CHAIN = {
  'a.lisp': book('(defun f (x) x)', '(defthm a (equal (f x) x))'),
  'b.lisp': book('(include-book "a")'),
};

test("the community's system/pcert certifies, with its two-pass and provisional books", async () => {
  const project = new Project().copy(join(await systemBooks(), 'system/pcert'));
  const run = await project.json(['-k']);
  expect(run.diagnostics).toEqual([]);
  expect(run.withStatus('certified')).toHaveLength(8);
  expect(['sub.pcert0', 'acl2x-pcert-test-1.acl2x'].map((file) => project.exists(file))).toEqual([
    true,
    true,
  ]);
  expect(await rejectedByStockAcl2(project.root, run.withStatus('certified'))).toEqual([]);
  expect((await project.json()).withStatus('fresh')).toHaveLength(8);
});

test('with --pcert-all an includer is proved before the book under it, yet certified only after it', async () => {
  const gate = new Gate().open('b');
  const project = new Project({
    ...CHAIN,
    'a.lisp': book('(defun f (x) x)', '(defthm wrong (equal (f x) y) :rule-classes nil)'),
  });
  const { done } = project.start(['--pcert-all', '-j', '2', '--acl2', gate.launcher, '--json']);
  await gate.letThrough('a');
  await until(() => expect(project.exists('b.pcert1')).toBe(true));
  gate.open();
  expect(await done).toMatchObject({
    code: 1,
    books: { a: 'failed', b: 'blocked' },
    errors: [{ code: 'proof-failed', file: 'a.lisp', line: 3 }],
  });
  expect(['a.cert', 'a.pcert0', 'b.cert'].filter((file) => project.exists(file))).toEqual([]);

  project.write(CHAIN);
  expect((await project.json(['--pcert-all'])).books).toEqual({ a: 'certified', b: 'certified' });
  // Completing goes by dates, which a comment edit upsets.
  const later = Date.now() / 1000 + 60;
  fs.utimesSync(project.path('a.lisp'), later, later);
  project.write({ 'b.lisp': book('(include-book "a")', '(defun g (x) x)') });
  expect((await project.json(['--pcert-all'])).books).toEqual({ a: 'fresh', b: 'certified' });
  expect(await rejectedByStockAcl2(project.root, ['b'])).toEqual([]);
});

test.each([
  ['pcert', 3],
  ['acl2x, acl2xskip', 2],
])('a book with %s goes on from its last finished step after a kill in each', async (params, steps) => {
  const gate = new Gate();
  const project = new Project({
    'a.lisp': book(`; cert_param: (${params})`, "(make-event '(defun f (x) x))"),
  });
  project.env.ACL2 = gate.launcher;
  for (let step = 0; step < steps; step++) {
    const { child, done } = project.start([]);
    if (step > 0) await gate.letThrough('a', 2 * step);
    await gate.reached('a', 2 * step + 1);
    child.kill('SIGKILL');
    await done;
    expect(project.exists('a.cert')).toBe(false);
  }
  gate.open();
  expect((await project.json()).books).toEqual({ a: 'certified' });
  expect(gate.started).toHaveLength(2 * steps);
  expect(await rejectedByStockAcl2(project.root, ['a'])).toEqual([]);
});

test('an image is built by a rule, certifies its books, and is in their keys', async () => {
  const save = `(include-book "../base") :q (save-exec "with-base" nil)`;
  const project = new Project({
    'cert.config.yaml': `imageDir: bin\nrules:\n  - inputs: [base.cert, save.lsp]\n    command: cd bin && "$ACL2" < ../save.lsp\n    outputs: [bin/with-base, bin/with-base.gcl]`,
    'save.lsp': save,
    'base.lisp': book('(defconst *n* 1)'),
    'a.image': 'with-base\n',
    'a.lisp': book('(assert-event (= *n* 1))'),
    'b.image': 'absent',
    'b.lisp': book(),
  });
  expect(await project.json(['-k', '--no-cache'])).toMatchObject({
    books: { base: 'certified', a: 'certified', b: 'failed' },
    errors: [{ code: 'no-image', file: 'b.image' }],
  });
  expect(await rejectedByStockAcl2(project.root, ['a'])).toEqual([]);
  expect((await project.json(['a', '--no-cache'])).books).toEqual({ base: 'fresh', a: 'fresh' });
  expect((await project.cert(['status', 'a', '--no-cache'])).code).toBe(0);
  project.edit('base.lisp', '1', '2');
  expect(await project.cert(['status', 'a', '--no-cache'])).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/^certify +a: the rule for bin\/with-base has to run/m),
  });
  expect((await project.json(['a', '--no-cache'])).books).toEqual({ base: 'certified', a: 'failed' });
});

test('a useless-runes file is an output when written, and an input when read', async () => {
  const project = new Project({
    'a.lisp': book('(defthm a (equal (append (append x y) z) (append x (append y z))))'),
  });
  const file = '.sys/a@useless-runes.lsp';
  await project.json([], { env: { ACL2_USELESS_RUNES: 'write' } });
  expect(project.exists(file)).toBe(true);
  const read = async () => (await project.json([], { env: { ACL2_USELESS_RUNES: '-25' } })).books.a;
  expect([await read(), await read()]).toEqual(['certified', 'fresh']);
  project.write({ [file]: '' });
  expect(await read()).toBe('certified');
});

test('ifdef decides the edges and is in the key, and excluded books are taken as they are', async () => {
  const project = new Project({
    'lib/x.lisp': book(),
    'a.lisp': book(
      '(include-book "build/ifdef" :dir :system)',
      '(ifdef "WITH_X"',
      '  (include-book "lib/x")',
      '  :endif)',
    ),
    'lib/cert_pl_exclude': '',
  });
  const env = { WITH_X: '1' };
  expect((await project.json()).books).toEqual({ a: 'certified' });
  expect((await project.json([], { env })).errors).toMatchObject([{ code: 'uncertified-include', line: 4 }]);
  expect((await project.json(['--include-excludes'], { env })).books).toEqual({
    'lib/x': 'certified',
    a: 'certified',
  });
  project.remove('a.cert');
  expect(Object.keys((await project.json([], { env })).books)).toEqual(['a']);
});
