import * as fs from 'node:fs';
import { availableParallelism } from 'node:os';
import { expect, onTestFinished, test } from 'vitest';
import { LiveAcl2 } from '../../src/acl2/session.js';
import { Gate, isPaused, isRunning, until } from '../support/gate.js';
import { book, Project, temporaryDirectory } from '../support/project.js';
import { Watch } from '../support/watch.js';

const MIRROR = '(defun mirror (x) (if (consp x) (append (mirror (cdr x)) (list (car x))) nil))';

const SPIN = '(defun spin (n) (if (zp n) 1 (+ (spin (- n 1)) (spin (- n 1)))))';

/** The live provers that a watch process has started. */
const proversOf = ({ child }: Watch) =>
  fs
    .readFileSync(`/proc/${child.pid}/task/${child.pid}/children`, 'utf8')
    .split(' ')
    .filter(Boolean)
    .map(Number)
    .filter(isRunning);

test('a preview runs only the forms from the first change on, and the real run decides', async () => {
  const forms = [
    '(in-package "P")',
    '(include-book "../lib")',
    '(local (defun g (x) x))',
    '(defthm twice (implies (true-listp x) (equal (acl2::mirror (acl2::mirror x)) x)))',
  ];
  const project = new Project({
    'lib.lisp': book(MIRROR),
    'sub/a.acl2': '(defpkg "P" (union-eq *acl2-exports* *common-lisp-symbols-from-main-lisp-package*))',
    'sub/a.lisp': forms.join('\n'),
  });
  const watch = new Watch(project);
  await watch.round();

  project.edit('sub/a.lisp', '(true-listp x)', 't');
  const failing = await watch.round();
  expect(failing.previews).toMatchObject([
    {
      book: 'sub/a',
      ok: false,
      problem: {
        file: 'sub/a.lisp',
        line: 4,
        detail: expect.stringMatching(/\(NOT \(CONSP X\)\) \(NOT X\)/),
      },
    },
  ]);
  expect(failing).toMatchObject({ ok: false, books: { 'sub/a': 'failed' } });

  project.edit('sub/a.lisp', 'implies t', 'implies (and (true-listp x))');
  expect(await watch.round()).toMatchObject({ ok: true, previews: [{ ok: true, forms: 1 }] });

  // It takes an undo to define g anew. Only certification finds that the theorem needs a local function.
  project.edit(
    'sub/a.lisp',
    '(local (defun g (x) x))',
    '(local (defun g (x y) (cons x y))) (defthm leaks (consp (g x y)))',
  );
  expect(await watch.round()).toMatchObject({
    ok: false,
    previews: [{ ok: true, forms: 3 }],
    books: { 'sub/a': 'failed' },
  });
  expect(project.exists('sub/a.cert')).toBe(false);
});

test('a session is dropped when something under the book changes, and the number of sessions is bounded', async () => {
  const claim = (n: number) => book('(include-book "lib")', `(defthm it (< *n* ${n}) :rule-classes nil)`);
  const project = new Project({ 'lib.lisp': book('(defconst *n* 1)'), 'a.lisp': claim(2) });
  const watch = new Watch(project, '--preview-sessions', '1');
  await watch.round();
  project.write({ 'a.lisp': claim(3) });
  await watch.round();
  const [session] = proversOf(watch);
  project.write({ 'lib.lisp': book('(defconst *n* 5)') });
  await watch.round();
  expect(isRunning(session!)).toBe(false);
  project.write({ 'a.lisp': claim(4) });
  expect((await watch.round()).previews).toMatchObject([{ ok: false, forms: 3 }]);
  expect(proversOf(watch)).toHaveLength(1);

  const [last] = proversOf(watch);
  watch.child.kill('SIGKILL');
  await until(() => expect(isRunning(last!)).toBe(false));
});

test('raw Lisp is never undone: the session starts again', async () => {
  const raw = '(defttag :t) (progn! (set-raw-mode t) (defun f () 2))';
  const text = (middle: string, n: number) =>
    book('(defun f () (declare (xargs :mode :program)) 1)', middle, `(assert-event (equal (f) ${n}))`);
  const project = new Project({ 'a.acl2': '; cert-flags: ? nil :ttags :all', 'a.lisp': text('', 1) });
  const watch = new Watch(project);
  await watch.round();
  project.write({ 'a.lisp': text(raw, 2) });
  expect((await watch.round()).previews).toMatchObject([{ ok: true }]);
  project.write({ 'a.lisp': text('(progn)', 1) });
  expect((await watch.round()).previews).toMatchObject([{ ok: true, forms: 4 }]);
});

test('the next save ends a looping proof, in the preview and in the real run', async () => {
  const gate = new Gate().open();
  const text = (n: number) => book(SPIN, `(defthm it (evenp (spin ${n})) :rule-classes nil)`);
  const project = new Project({ 'a.lisp': text(1) });
  const watch = new Watch(project, '--acl2', gate.launcher);
  await watch.round();
  project.write({ 'a.lisp': text(99) });
  // Real certification starts once the preview has had its head start.
  const real = await gate.reached('a', 2);
  project.write({ 'a.lisp': text(3) });
  expect(await watch.round()).toMatchObject({ ok: true });
  expect(isRunning(real)).toBe(false);
  project.write({ 'a.lisp': text(4) });
  expect((await watch.round()).previews).toMatchObject([{ ok: true }]);
});

test('a live ACL2 keeps its world through an interrupt and a raw Lisp error', async () => {
  const scratch = temporaryDirectory();
  const acl2 = new LiveAcl2({ command: 'acl2', cwd: scratch, env: process.env, scratch }, 120_000);
  onTestFinished(() => acl2.close());
  await acl2.run(Buffer.from(SPIN));
  const stop = new AbortController();
  const looping = acl2.run(
    Buffer.from(
      `(mv-let (ch state) (open-output-channel "started" :character state) (pprogn (close-output-channel ch state) (thm (evenp (spin 99)))))`,
    ),
    stop.signal,
  );
  await until(() => expect(fs.existsSync(`${scratch}/started`)).toBe(true));
  stop.abort();
  expect(await looping).toBeDefined();
  expect(await acl2.run(Buffer.from("'nowhere::x\n"))).toContain('ABORTING');
  expect(await acl2.run(Buffer.from('(spin 5)'))).toContain('32');
});

test('a session that outgrows its memory limit is dropped', async () => {
  const project = new Project({ 'a.lisp': book() });
  const watch = new Watch(project, '--preview-memory', '10M');
  await watch.round();
  project.write({ 'a.lisp': book(MIRROR) });
  expect((await watch.round()).previews).toMatchObject([{ ok: true }]);
  expect(proversOf(watch)).toEqual([]);
});

test('with every core busy, a certification stands still while a preview runs', async () => {
  const names = Array.from({ length: availableParallelism() }, (_, index) => `busy${index}`);
  const waits = `(defun wait (state) (declare (xargs :mode :program :stobjs state))
      (mv-let (channel state) (open-input-channel "go" :character state)
        (if channel (value '(value-triple nil)) (prog2$ (sleep 1/20) (wait state)))))
    (make-event (wait state))`;
  const [gate, project] = [new Gate().open('a'), new Project({ 'a.lisp': book() })];
  const watch = new Watch(project, '--acl2', gate.launcher, '-j', String(names.length));
  await watch.round();
  project.write(Object.fromEntries(names.map((name) => [`${name}.lisp`, book()])));
  const provers = await Promise.all(names.map((name) => gate.reached(name)));
  const paused = () => provers.filter(isPaused);
  await until(() => expect(paused()).toEqual([]));
  project.write({ 'a.lisp': book(waits) });
  await until(() => expect(paused()).toHaveLength(1));
  project.write({ go: '' });
  await until(() =>
    expect(watch.pending).toContainEqual(expect.objectContaining({ type: 'preview', book: 'a', ok: true })),
  );
  await until(() => expect(paused()).toEqual([]));
  gate.open();
  expect((await watch.round()).ok).toBe(true);
});
