import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { Gate, isRunning, until } from '../support/gate.js';
import { Editor } from '../support/lsp.js';
import { book, Project } from '../support/project.js';

const ALONE = { env: { ACL2: '/no/acl2', ACL2_SYSTEM_BOOKS: undefined } };
const at = (line: number, more = {}) => ({ range: { start: { line } }, ...more });
const childrenOf = (pid?: number) =>
  fs.readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean).map(Number);

const PLUGIN = `
import { writeFileSync } from 'node:fs';
import { locate } from 'acl2-cert/plugin';
writeFileSync(new URL('plugin-ran', import.meta.url), '');
console.log('a plugin may print');
export default { name: 'style', version: '1',
  checks: [{ name: 'names', run({ book, report }) {
    for (const { items: [, at] } of book.eventsNamed('DEFUN')) if (at.name === 'FOO') report({ code: 'foo', severity: 'warning', message: 'a poor name', at,
      fix: { title: 'Rename it', edits: [{ ...locate(at), text: 'bar' }] } });
  } }],
  generators: [{ extensions: ['.spec'], suffix: '-spec', generate({ source, report }) {
    const at = { file: source, line: 2, column: 1, endLine: 2, endColumn: 4 };
    const created = { file: source + '.new', line: 1, column: 1, endLine: 1, endColumn: 1, text: 'new' };
    report({ code: 'spec', message: 'a bad line', at, fix: { title: 'Assume it', widens: ['axioms'], edits: [{ ...at, text: 'good' }, created] } });
  } }] };`;

test("nothing of the project's runs until a save; then plugins check as you type, in books and their own sources", async () => {
  const gate = new Gate().open();
  const project = new Project({
    'cert.config.yaml': `acl2: ${gate.launcher}\nplugins: [./style.mjs]\nrules:\n  - { outputs: made.lisp, command: "cp made.txt made.lisp", inputs: made.txt }\n`,
    'style.mjs': PLUGIN,
    'made.txt': book(),
    'x.spec': 'one\nbad\n',
    'a.lisp': book('(include-book "made")', '(defun foo (x) x)'),
    'b.lisp': book('(include-book "x-spec")'),
  });
  const editor = (await Editor.start(project, [], { env: { ACL2: undefined } }))
    .open('a.lisp')
    .open('b.lisp')
    .open('x.spec');
  editor.type('a.lisp', '(x) x', '(y) y');
  for (const method of [
    'definition',
    'references',
    'hover',
    'completion',
    'documentSymbol',
    'documentLink',
    'codeAction',
  ])
    await editor.ask(method, 'a.lisp', '‸foo');
  await editor.request('workspace/symbol', { query: 'foo' });
  expect([await editor.diagnostics('a.lisp'), await editor.diagnostics('b.lisp')]).toEqual([[], []]);
  expect([project.exists('plugin-ran'), project.exists('made.lisp'), gate.runs]).toEqual([false, false, 0]);

  editor.save('a.lisp');
  expect(await editor.built()).toBe('Build passed: 2 certified');
  expect([project.exists('plugin-ran'), project.exists('a.cert')]).toEqual([true, true]);
  await editor.shows('a.lisp', [at(2, { code: 'style/foo' })]);
  expect(await editor.ask('codeAction', 'a.lisp', '‸foo')).toMatchObject([
    {
      title: 'Rename it',
      isPreferred: true,
      edit: { changes: { [editor.uri('a.lisp')]: [at(2, { newText: 'bar' })] } },
    },
    { command: 'cert.certify' },
  ]);
  await editor.type('a.lisp', 'foo', 'bar').shows('a.lisp', []);

  editor.save('x.spec');
  await editor.built(2);
  await editor.type('x.spec', 'one', 'zero\none').shows('x.spec', [at(2, { code: 'style/spec' })]);
  expect((await editor.ask('codeAction', 'x.spec', '‸bad'))[0]).toMatchObject({
    title: 'Assume it (widens trust: axioms)',
    isPreferred: false,
    edit: {
      documentChanges: [
        { kind: 'create', uri: editor.uri('x.spec.new') },
        { edits: [at(2)] },
        { edits: [{ newText: 'new' }] },
      ],
    },
  });
  expect(await editor.type('x.spec', 'bad', 'bid').ask('codeAction', 'x.spec', '‸bid')).toMatchObject([
    { command: 'cert.certify' },
  ]);
  expect(editor.logs).toEqual([]);
});

test('unsaved text is checked, and changes on disk and to the config are followed', async () => {
  const project = new Project({
    'a.lisp': book('(include-book "b")', '(include-book "c" :dir :lib)', '(defun f (x) x)'),
    'lib/c.lisp': book(),
  });
  const editor = (await Editor.start(project, ['--no-certify-on-save'], ALONE)).open('a.lisp');
  await editor.shows('a.lisp', [at(1, { code: 'missing-book' }), at(2, { code: 'unknown-dir' })]);
  expect(project.exists('.cert')).toBe(false);
  await editor.type('a.lisp', '(x) x)', '(x) "x)').shows('a.lisp', [at(3, { code: 'syntax' })]);
  editor.type('a.lisp', '"x)', 'x)');
  project.write({ 'moved/b.lisp': book() });
  editor.save('a.lisp');
  await until(async () =>
    expect((await editor.ask('codeAction', 'a.lisp', '"‸b"'))[0]).toMatchObject({
      edit: {
        changes: {
          [editor.uri('a.lisp')]: [{ newText: '"moved/b"', range: { start: { line: 1, character: 14 } } }],
        },
      },
    }),
  );
  project.write({ 'b.lisp': book() });
  await editor.shows('a.lisp', [{ code: 'unknown-dir' }]);
  project.write({ 'cert.config.yaml': 'includeDir: { lib: lib }\n' });
  await editor.shows('cert.config.yaml', [at(0, { code: 'config' })]);
  expect(await editor.definition('a.lisp', 'defun ‸f')).toBe('a.lisp:4 f');
  project.write({ 'cert.config.yaml': 'includeDirs: { lib: lib }\n' });
  await editor.shows('cert.config.yaml', []);
  await editor.shows('a.lisp', []);
  await editor
    .open('b.lisp')
    .type('b.lisp', '\n', '\n(include-book "a")')
    .shows('a.lisp', [{ code: 'cycle' }]);
  editor.notify('didClose', 'b.lisp');
  await editor.shows('a.lisp', []);
  expect(editor.logs).toEqual([]);
});

test('a save gives the preview at the inner event, then the real verdict, which follows edits and blocks includers', async () => {
  const gate = new Gate();
  const project = new Project({
    'a.lisp': book('(encapsulate ()', '  (defun f (x) x)', '  (defthm wrong (equal (car (f x)) x)))'),
    'top.lisp': book('; A comment.', '(include-book "a")'),
  });
  const editor = (await Editor.start(project, ['--acl2', gate.launcher])).open('a.lisp');
  editor.save('a.lisp');
  const failure = { code: 'proof-failed', message: expect.stringContaining('(EQUAL (CAR X) X)') };
  await editor.shows('a.lisp', [at(3, { ...failure, source: 'cert preview' })]);
  await gate.reached('a');
  await until(() =>
    expect(editor.progress).toMatchObject([
      { kind: 'begin', cancellable: true },
      ...editor.progress.slice(2).map(() => ({})),
      { message: 'a' },
    ]),
  );
  editor.type('a.lisp', '(encapsulate', '; é\n(encapsulate');
  gate.open();
  expect(await editor.built()).toBe('Build failed: 1 failed');
  await editor.shows('a.lisp', [at(4, { ...failure, source: 'cert' })]);

  editor.open('top.lisp').save('top.lisp');
  await editor.built(2);
  await editor.shows('top.lisp', [at(2, { code: 'blocked' })]);
  expect(gate.started).toEqual(['a']);

  // Whichever of the two takes a book's lock certifies it, and the other finds it up to date.
  editor.type('a.lisp', '(car (f x))', '(f x)').save('a.lisp');
  const beside = await project.json(['top', '--acl2', gate.launcher]);
  expect([beside.code, await editor.built(3)]).toEqual([0, expect.stringMatching(/^Build passed/)]);
  expect(gate.started).toEqual(['a', 'a', 'top']);
  await editor.shows('a.lisp', []);
  await editor.shows('top.lisp', []);
  await until(() => expect(editor.progress.at(-1)).toMatchObject({ kind: 'end' }));
});

test('cancelling, closing the input and a kill each leave no prover', async () => {
  const gate = new Gate();
  const project = new Project({ 'a.lisp': book('(defun f (x) x)') });
  const certify = (editor: Editor) =>
    editor.request('workspace/executeCommand', {
      command: 'cert.certify',
      arguments: [editor.uri('a.lisp')],
    });
  const endings = [
    async (editor: Editor) => {
      await editor.connection.sendNotification('window/workDoneProgress/cancel', {
        token: editor.progress[0]!.token,
      });
      expect(await editor.built()).toBe('Build cancelled');
    },
    async (editor: Editor) => {
      editor.child.stdin.end();
      expect(await editor.done).toMatchObject({ code: 1, stderr: '' });
    },
    (editor: Editor) => editor.child.kill('SIGKILL'),
  ];
  for (const [index, end] of endings.entries()) {
    const editor = (await Editor.start(project, ['--acl2', gate.launcher, '--no-certify-on-save'])).open(
      'a.lisp',
    );
    editor.save('a.lisp');
    await editor.ask('codeAction', 'a.lisp');
    expect(editor.progress).toEqual([]);
    await certify(editor);
    const provers = [await gate.reached('a', index + 1), ...childrenOf(editor.child.pid)];
    await end(editor);
    await until(() => expect(provers.filter(isRunning)).toEqual([]));
  }
  expect(project.exists('a.cert')).toBe(false);
});
