import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { rejectedByStockAcl2, stockAcl2 } from '../support/acl2.js';
import { book, Project, type Run } from '../support/project.js';

const WRITES_TABLE = book(
  '(defttag :write)',
  `(make-event (mv-let (c state) (open-output-channel! "table.txt" :character state)
     (pprogn (princ$ "made" c state) (close-output-channel c state) (value '(progn)))))`,
);
const CONFIG = 'books: [{ match: a, outputs: table.txt, flags: "? nil :ttags :all" }]';

/** By file, what the warnings say was kept of it. */
const keptIn = (project: Project, run: Run) =>
  Object.fromEntries(
    run.warnings.map(({ file, help }) => [file, project.read(/is in (\S+?)\.( |$)/.exec(help!)![1]!)]),
  );

test("the user's files under the names of outputs are kept aside, whether the book is certified or restored", async () => {
  const names = ['a.cert', 'a.port', 'a.o', 'a.cert.out', 'a.cert.temp', 'a.pcert0', 'a@expansion.lsp'];
  const mine = (round: string) => Object.fromEntries(names.map((name) => [name, `${round} ${name}`]));
  const project = new Project({ 'a.lisp': book('(defun f (x) x)') });
  for (const status of ['certified', 'restored']) {
    const run = await project.write(mine(status)).json();
    expect([run.books, keptIn(project, run)]).toEqual([{ a: status }, mine(status)]);
  }
  expect(await rejectedByStockAcl2(project.root, ['a'])).toEqual([]);
  project.edit('a.lisp', '(x) x', '(y) y');
  expect((await project.json()).diagnostics).toEqual([]);
});

test("another tool's outdated certificates draw one warning", async () => {
  const project = new Project({ 'a.lisp': book(), 'b.lisp': book() });
  await stockAcl2('(certify-book "a") (u) (certify-book "b")', project.root);
  project.write({ 'a.lisp': book('(defun f (x) x)'), 'b.lisp': book('(defun g (x) x)') });
  expect((await project.json()).warnings).toMatchObject([{ code: 'replaced' }]);
});

test('an edited declared output is kept aside, and one with the same content is not', async () => {
  const project = new Project({ 'a.lisp': WRITES_TABLE, 'cert.config.yaml': CONFIG, 'table.txt': 'made' });
  expect((await project.json()).diagnostics).toEqual([]);
  for (const flags of [[], ['--no-cache']]) {
    const run = await project.write({ 'table.txt': 'edited' }).json(flags);
    expect([keptIn(project, run), project.read('table.txt')]).toEqual([{ 'table.txt': 'edited' }, 'made']);
  }
});

test('a left-over file does not pass for an output, and stays where it was', async () => {
  const project = new Project({ 'a.lisp': book(), 'cert.config.yaml': CONFIG, 'table.txt': 'left over' });
  const run = await project.json();
  expect([run.diagnostics.map(({ code }) => code), project.read('table.txt')]).toEqual([
    ['missing-output'],
    'left over',
  ]);
});

test("the user's object file beside raw Lisp stays, unless the book compiles over it", async () => {
  const source = (options: string) =>
    book(
      '(include-book "tools/include-raw" :dir :system)',
      '(defttag :raw)',
      `(include-raw "solver.lsp" ${options})`,
    );
  const project = new Project({
    ...{ 'solver.lsp': '(defun helper () 1)', 'solver.o': 'mine', 'a.acl2': '; cert-flags: ? t :ttags :all' },
    'a.lisp': source(':do-not-compile t'),
  });
  expect([(await project.json()).diagnostics, project.read('solver.o')]).toEqual([[], 'mine']);
  await project.json(['clean']);
  expect([(await project.json()).books, project.read('solver.o')]).toEqual([{ a: 'restored' }, 'mine']);
  const run = await project.write({ 'a.lisp': source('') }).json();
  expect([run.books, keptIn(project, run)]).toEqual([{ a: 'certified' }, { 'solver.o': 'mine' }]);
});

test('nothing is written through a link', async () => {
  const project = new Project({
    'a.lisp': WRITES_TABLE,
    'cert.config.yaml': CONFIG,
    notes: 'notes',
    '.cert/x': '',
  });
  const inState = ['books.jsonl', 'owned.jsonl', 'files.json', 'last-build.json'].map(
    (name) => `.cert/${name}`,
  );
  for (const name of [
    'a.cert',
    'a.port',
    'a.port.temp',
    'a.cert.temp',
    'a.cert.out',
    'table.txt',
    ...inState,
  ])
    fs.symlinkSync(project.path('notes'), project.path(name));
  expect([(await project.json()).books, project.read('notes')]).toEqual([{ a: 'certified' }, 'notes']);
  expect((await project.json()).books).toEqual({ a: 'fresh' });
});

test('clean takes groups, refuses an unknown target, and removes only what a build wrote', async () => {
  const project = new Project({
    ...{ 'lib/a.lisp': book(), 'other/b.lisp': book() },
    'cert.config.yaml': 'targets: { core: [lib], rest: [other], all: [core, rest] }',
  });
  await project.json();
  project.write({ 'lib/a.cert.time': 'mine', 'other/b.port': 'mine too' });
  expect(await project.json(['clean', 'cor'])).toMatchObject({
    code: 2,
    errors: [{ code: 'unknown-target' }],
  });
  expect((await project.json(['clean', 'core'])).warnings).toMatchObject([
    { code: 'kept', file: 'lib/a.cert.time' },
  ]);
  expect([fs.readdirSync(project.path('lib')), project.exists('other/b.cert')]).toEqual([
    ['a.cert.time', 'a.lisp'],
    true,
  ]);
  await project.json(['-c', 'rest']);
  expect([project.exists('other/b.cert'), project.read('other/b.port')]).toEqual([false, 'mine too']);
});

test('no query runs a rule or writes a generated book, and a build keeps an edit to one', async () => {
  const project = new Project({
    'cert.config.yaml':
      'plugins: [./p.mjs]\nrules: [{ inputs: in.txt, command: cp in.txt made.lisp, outputs: made.lisp }]',
    'p.mjs': `import { text } from './text.mjs';
      export default { name: 'p', version: '1', generators: [{ extensions: ['.n'], suffix: '-n', generate: () => ({ lisp: text }) }] };`,
    'text.mjs': `export const text = '(in-package "ACL2")';`,
    ...{ 'in.txt': book(), 'x.n': '', 'a.lisp': book('(include-book "made")', '(include-book "x-n")') },
  });
  const contents = () =>
    fs.readdirSync(project.root).flatMap((name) => (name === '.cert' ? [] : [[name, project.read(name)]]));
  const askAll = async () => {
    const before = contents();
    expect((await project.json(['status'])).diagnostics).toMatchObject([
      { code: 'out-of-date', file: 'made.lisp' },
    ]);
    for (const query of [['check'], ['graph'], ['why', 'a', 'x-n'], ['-n']])
      expect((await project.json(query)).code).toBe(0);
    expect(contents()).toEqual(before);
  };
  await askAll();
  await project.json();
  const edits = { 'made.lisp': book('; mine'), 'x-n.lisp': `${project.read('x-n.lisp')} ; mine` };
  project.write(edits);
  await askAll();
  expect(keptIn(project, await project.json())).toEqual(edits);

  // A module that the plugin imports is part of the generator's key.
  project.edit('text.mjs', '"ACL2")', '"ACL2") (defun f (x) x)');
  expect((await project.json()).withStatus('certified')).toEqual(['a', 'x-n']);
});
