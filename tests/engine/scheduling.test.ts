import { expect, test } from 'vitest';
import { rejectedByStockAcl2 } from '../support/acl2.js';
import { Gate, isRunning, until } from '../support/gate.js';
import { book, Project } from '../support/project.js';

function gated(files: Record<string, string>) {
  const [gate, project] = [new Gate(), new Project(files)];
  project.env.ACL2 = gate.launcher;
  return { gate, project };
}

const BAD = book('(defthm bad nil :rule-classes nil)');

test('the longest remaining path goes first, by recorded times once there are some', async () => {
  const { gate, project } = gated({
    'a.lisp': book(),
    'y.lisp': book(),
    'z.lisp': book('(include-book "y")'),
  });
  gate.open();
  project.write({ 'a.lisp': book('(value-triple (sleep 4))') });
  await project.json(['-j', '1']);
  expect(gate.started[0]).toBe('y');
  project.write({ 'a.lisp': book(), 'y.lisp': book('(defun f (x) x)') });
  await project.json(['-j', '1']);
  expect(gate.started.slice(3)).toEqual(['a', 'y', 'z']);
});

test('-j books run together, and an includer waits for its dependencies', async () => {
  const { gate, project } = gated({
    'a.lisp': book(),
    'b.lisp': book(),
    'c.lisp': book('(include-book "a")', '(include-book "b")'),
  });
  const { done, run } = project.start(['-j', '3', '--json']);
  await Promise.all([gate.reached('a'), gate.reached('b')]);
  gate.open('a');
  await until(() => expect(run.books.a).toBe('certified'));
  expect(gate.started).not.toContain('c');
  gate.open();
  expect((await done).code).toBe(0);
});

const neverOverlap = (run) => run.events.filter((event) => event.type !== 'done').map((event) => event.type);

test('recorded peaks keep books within the memory budget, and named locks keep them apart', async () => {
  const project = new Project({ 'a.lisp': book(), 'b.lisp': book() });
  expect(neverOverlap(await project.json(['-j', '2']))).toEqual(['start', 'start', 'book', 'book']);
  const again = (...args: string[]) => (
    project.remove('a.cert', 'b.cert'),
    project.json(['-j', '2', '--no-cache', ...args])
  );
  // Any ACL2 has used more than this.
  expect(neverOverlap(await again('--memory', '20M'))).toEqual(['start', 'book', 'start', 'book']);
  project.write({ 'cert.config.yaml': 'books:\n  - { match: "*", locks: solver }' });
  expect(neverOverlap(await again())).toEqual(['start', 'book', 'start', 'book']);
});

test('a failure stops new work, unless -k is given', async () => {
  const project = new Project({ 'a.lisp': BAD, 'b.lisp': book('(include-book "a")'), 'c.lisp': book() });
  expect(await project.json(['-j', '1'])).toMatchObject({
    code: 1,
    books: { a: 'failed', b: 'blocked', c: 'blocked' },
  });
  expect(await project.json(['-j', '1', '-k'])).toMatchObject({
    code: 1,
    books: { a: 'failed', b: 'blocked', c: 'certified' },
  });
});

test('a killed prover runs again alone, and a second kill is reported as a kill', async () => {
  const { gate, project } = gated({ 'a.lisp': book(), 'b.lisp': book() });
  const { done, run } = project.start(['-j', '2', '-k', '--json']);
  await gate.reached('b');
  process.kill(await gate.reached('a'), 'SIGKILL');
  gate.open('b');
  const second = await gate.reached('a', 2);
  expect(run.books).toEqual({ b: 'certified' });
  process.kill(second, 'SIGKILL');
  expect((await done).errors).toMatchObject([
    { code: 'killed', message: expect.stringMatching(/SIGKILL.*memory/) },
  ]);
});

test.each([
  ['SIGINT', 130],
  ['SIGKILL', null],
] as const)('%s leaves no prover running, and keeps finished books', async (signal, code) => {
  const { gate, project } = gated({
    'a.lisp': book(),
    'b.lisp': book('(include-book "a")', '(value-triple (sleep 1000))'),
  });
  gate.open();
  const { child, done } = project.start(['--json']);
  const prover = await gate.reached('b');
  await until(() => expect(project.read('b.cert.out')).toContain('Step 2'));
  child.kill(signal);
  expect((await done).code).toBe(code);
  await until(() => expect(isRunning(prover)).toBe(false));
  project.edit('b.lisp', '1000', '0');
  expect((await project.json()).books).toEqual({ a: 'fresh', b: 'certified' });
});

test('a result is thrown away if an input changed under it', async () => {
  const { gate, project } = gated({
    'data.txt': 'bad',
    'a.lisp': book(
      '; (depends-on "data.txt")',
      '(assert-event (equal (read-file-into-string "data.txt") "good"))',
    ),
  });
  const { done } = project.start(['--json']);
  await gate.reached('a');
  project.write({ 'data.txt': 'good' });
  gate.open();
  expect(await done).toMatchObject({ code: 0, books: { a: 'certified' } });
  expect(gate.started).toEqual(['a', 'a']);
  project.write({ 'data.txt': 'bad' });
  expect((await project.json()).books).toEqual({ a: 'failed' });
});

test('a comment edit during certification does not waste the proof', async () => {
  const { gate, project } = gated({ 'a.lisp': book('(defun f (x) x)') });
  const { done } = project.start(['--json']);
  await gate.reached('a');
  project.edit('a.lisp', '(defun', '; why\n(defun');
  gate.open();
  expect((await done).books).toEqual({ a: 'certified' });
  expect(gate.started).toEqual(['a']);
});

test('two runs in one tree certify each book once', async () => {
  const { gate, project } = gated({
    'a.lisp': book(),
    'b.lisp': book('(include-book "a")'),
    'c.lisp': book(),
  });
  gate.open();
  const runs = await Promise.all([project.json(), project.json()]);
  expect(runs.map((run) => run.code)).toEqual([0, 0]);
  expect(gate.started.sort()).toEqual(['a', 'b', 'c']);
  expect(await rejectedByStockAcl2(project.root, ['b', 'c'])).toEqual([]);
});
