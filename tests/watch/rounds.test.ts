import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { rejectedByStockAcl2 } from '../support/acl2.js';
import { Gate, isRunning, until } from '../support/gate.js';
import { book, Project } from '../support/project.js';
import { Terminal } from '../support/terminal.js';
import { Watch } from '../support/watch.js';

const value = (n: number) => book(`(defconst *a* ${n})`);
const NO_PREVIEWS = ['--preview-sessions', '0'];

function gated(files: Record<string, string>) {
  const [gate, project] = [new Gate(), new Project(files)];
  project.env.ACL2 = gate.launcher;
  return { gate, project };
}

test('follows saves, renames, bursts, new and deleted books, edges and the config, and nothing else', async () => {
  const { gate, project } = gated({
    'a.lisp': value(1),
    'b.lisp': book('(include-book "a")'),
    'data.txt': '',
  });
  gate.open();
  const watch = new Watch(project, ...NO_PREVIEWS);
  expect((await watch.round()).books).toEqual({ a: 'certified', b: 'certified' });

  // Neither our outputs nor these start a round: the next one is for the comment alone.
  fs.symlinkSync('someone@host.1', project.path('.#a.lisp'));
  project.write({ 'a.lisp~': '(', '#a.lisp#': '(', 'data.txt': 'unused', 'notes/todo.md': '' });
  const runs = gate.runs;
  project.write({ 'a.lisp': `; a comment\n${value(1)}` });
  expect(await watch.round()).toMatchObject({
    ok: true,
    changed: ['a.lisp'],
    books: { a: 'fresh', b: 'fresh' },
  });
  expect(gate.runs).toBe(runs);

  fs.renameSync(project.write({ '.a.lisp.new': value(2) }).path('.a.lisp.new'), project.path('a.lisp'));
  expect((await watch.round()).books).toEqual({ a: 'certified', b: 'certified' });

  project.write({
    'a.lisp': value(1),
    'new/deep/c.lisp': book('(include-book "../../a")', '; (depends-on "../../data.txt")'),
  });
  await until(() =>
    expect(watch.run.books).toMatchObject({ a: expect.any(String), 'new/deep/c': 'certified' }),
  );
  await until(() => expect(watch.run.events.at(-1)).toMatchObject({ type: 'done', ok: true }));
  while (watch.pending.length > 0) await watch.round();

  project.write({ 'data.txt': 'now an input' });
  expect((await watch.round()).withStatus('certified')).toEqual(['new/deep/c']);
  project.remove('new');
  expect((await watch.round()).books).toEqual({ a: 'fresh', b: 'fresh' });
  project.write({ 'b.acl2': '; cert-flags: ? nil' });
  expect((await watch.round()).books).toEqual({ a: 'fresh', b: 'certified' });
  project.write({ 'cert.config.yaml': 'exclude: [b]' });
  expect((await watch.round()).books).toEqual({ a: 'fresh' });
  expect(await rejectedByStockAcl2(project.root, ['a'])).toEqual([]);
});

test('a syntax error, a cycle, a missing book and a bad config are reported, and watching goes on', async () => {
  const project = new Project({ 'a.lisp': book('(') });
  const watch = new Watch(project, 'a', ...NO_PREVIEWS);
  const codeAfter = async (files: Record<string, string>) => (
    project.write(files),
    (await watch.round()).errors[0]?.code
  );
  expect(await codeAfter({})).toBe('syntax');
  expect(await codeAfter({ 'a.lisp': book('(include-book "a")') })).toBe('cycle');
  expect(await codeAfter({ 'a.lisp': book('(include-book "lib/x")') })).toBe('missing-book');
  expect(await codeAfter({ 'cert.config.yaml': 'job: 1' })).toBe('config');
  expect(await codeAfter({ 'cert.config.yaml': 'jobs: 1' })).toBe('missing-book');
  project.write({ 'lib/x.lisp': book() });
  expect(await watch.round()).toMatchObject({ ok: true, books: { a: 'certified', 'lib/x': 'certified' } });
});

test('an edit cancels the jobs that it outdates, and no others', async () => {
  const { gate, project } = gated({
    'a.lisp': value(1),
    'b.lisp': book('(include-book "a")'),
    'c.lisp': book(),
  });
  const watch = new Watch(project, '-j', '3', ...NO_PREVIEWS);
  gate.open('a');
  const [b, c] = [await gate.reached('b'), await gate.reached('c')];
  project.write({ 'a.lisp': value(2), 'c.lisp': `${book()}; only a comment\n` });
  await gate.reached('b', 2);
  expect([isRunning(b), isRunning(c)]).toEqual([false, true]);
  gate.open();
  expect(await watch.round()).toMatchObject({
    ok: true,
    books: { a: 'certified', b: 'certified', c: 'certified' },
  });
  expect(gate.started.sort()).toEqual(['a', 'a', 'b', 'b', 'c']);
  expect(await rejectedByStockAcl2(project.root, ['b', 'c'])).toEqual([]);
});

test('a book that failed is not proved again until it changes, and its report follows the text', async () => {
  const bad = book('(defthm bad nil :rule-classes nil)');
  const { gate, project } = gated({ 'a.lisp': bad });
  gate.open();
  const watch = new Watch(project, ...NO_PREVIEWS);
  expect((await watch.round()).errors).toMatchObject([{ line: 2 }]);
  project.write({ 'a.lisp': `; moved down\n${bad}` });
  expect(await watch.round()).toMatchObject({ ok: false, errors: [{ line: 3 }], books: { a: 'failed' } });
  expect(gate.started).toEqual(['a']);
});

test("a rule's source is watched, and its output is not", async () => {
  const project = new Project({
    'cert.config.yaml': 'rules: [{ inputs: a.in, command: cp a.in a.lisp, outputs: a.lisp }]',
    'a.in': value(1),
  });
  const watch = new Watch(project);
  await watch.round();
  for (const n of [2, 3]) {
    project.write({ 'a.in': value(n) });
    expect(await watch.round()).toMatchObject({ changed: ['a.in'], books: { a: 'certified' } });
  }
});

test('the screen shows the verdict, and has keys to rerun, see the log and quit', async () => {
  const { gate, project } = gated({ 'a.lisp': book('(defthm bad (equal x y) :rule-classes nil)') });
  const terminal = new Terminal(project, ['watch', ...NO_PREVIEWS]);
  await terminal.shows(/^BUILDING 0\/1 books\n {2}a /);
  gate.open();
  await terminal.shows(/^FAILED 1 failed[^]*a\.lisp:2:1: error[^]*\(EQUAL X Y\)[^]*l show the log/);
  terminal.press('l');
  await terminal.shows(/^a\.cert\.out\n[^]*\*{8} FAILED/);
  terminal.press('r');
  await gate.reached('a', 2);
  project.write({ 'a.lisp': book() });
  await terminal.shows(/^OK 1 certified.*\nchanged: a\.lisp\n\nr rerun {3}q quit\n/);
  terminal.press('q');
  await terminal.shows(/^exit 0/);
});

test('off a terminal it prints plain lines, and Ctrl-C ends it; without ACL2 it does not start', async () => {
  const project = new Project({ 'a.lisp': value(1) });
  expect((await project.cert(['watch', '--acl2', '/no/such'])).code).toBe(2);
  const { run, child, done } = project.start(['watch']);
  await until(() => expect(run.stdout).toContain('1 certified'));
  project.write({ 'a.lisp': value(2) });
  await until(() =>
    expect(run.stdout).toMatch(
      /changed {3}a\.lisp\npreview {3}a passes .*not certified yet\)\ncertified a .*\n1 certified/,
    ),
  );
  child.kill('SIGINT');
  expect((await done).code).toBe(130);
});

test('a file that is no target starts one round, and a failure is told in full after undo and redo', async () => {
  const [good, bad] = [value(1), book('(defthm wrong (equal x 1) :rule-classes nil)')];
  const project = new Project({ 'a.lisp': good });
  const watch = new Watch(project, ...NO_PREVIEWS);
  await watch.round();
  project.write({ 'script.lisp': '(print 1)' });
  expect((await watch.round()).changed).toEqual(['script.lisp']);
  for (const text of [bad, good, bad]) {
    project.write({ 'a.lisp': text });
    const { changed, errors } = await watch.round();
    expect([changed, errors.map(({ code }) => code)]).toEqual([
      ['a.lisp'],
      text === bad ? ['proof-failed'] : [],
    ]);
  }
});

test('follows new matches of input globs, and a book that a macro includes', async () => {
  const project = new Project({
    'cert.config.yaml': "books: [{ match: a, inputs: ['tables/*.dat', 'data/**/*.txt'] }]",
    'tables/.keep': '',
    'k.lisp': value(1),
    'a.lisp': book(
      "(defmacro fetch (name) (list 'include-book name))",
      '(fetch "k")',
      '(assert-event (= *a* 2))',
    ),
  });
  const watch = new Watch(project, 'a', ...NO_PREVIEWS);
  expect((await watch.round()).books.a).toBe('failed');
  for (const [file, text] of [
    ['k.lisp', value(2)],
    ['tables/one.dat', '1'],
    ['data/new/deep/one.txt', '1'],
  ] as const) {
    project.write({ [file]: text });
    expect(await watch.round()).toMatchObject({ ok: true, changed: [file], books: { a: 'certified' } });
  }
});
