import * as fs from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { rejectedByStockAcl2, stockAcl2 } from '../support/acl2.js';
import { processesWhere, until } from '../support/gate.js';
import { book, Project, temporaryDirectory } from '../support/project.js';
import { sbclProver } from '../support/provers.js';
import { Watch } from '../support/watch.js';

let sbcl: string;
beforeAll(async () => void (sbcl = await sbclProver()), 20 * 60_000);

/** On SBCL unless told otherwise, as it starts fastest. */
function projectOf(files: Record<string, string>, host = 'SBCL') {
  const project = new Project(files);
  project.env.TMPDIR = temporaryDirectory();
  if (host === 'SBCL') Object.assign(project.env, { ACL2: sbcl, ACL2_SYSTEM_BOOKS: temporaryDirectory() });
  return project;
}

const bytesOf = (project: Project, file: string) => fs.readFileSync(project.path(file), 'latin1');
const shares = (project: Project, name: string) =>
  bytesOf(project, `${name}.cert`).split('END-PORTCULLIS-CMDS')[0]!.includes('lib');

/** Prints the id of the process, each time that its book is loaded. */
const TELLS_OF_LOADS = `(make-event (mv-let (channel state) (open-input-channel "/proc/self/stat" :object state)
  (mv-let (done id state) (read-object channel state)
    (prog2$ (cw "~%loaded by ~x0.~%" id) (mv done '(value-triple nil) state)))) :check-expansion t)`;
const loadsIn = (project: Project, names: string[]) =>
  new Set(names.map((name) => /loaded by\s+(\S+)\./.exec(project.read(`${name}.cert.out`))![1]));

/** The processes that have this project's scratch directory in their environment. */
const processesOf = ({ env }: Project) =>
  processesWhere((pid) => fs.readFileSync(`/proc/${pid}/environ`, 'utf8').includes(`TMPDIR=${env.TMPDIR}`));

const SPINS =
  '(make-event (prog2$ (cw "~%spinning~%") (prog2$ (sleep 600) (list (quote value-triple) nil))))';

describe.each(['GCL', 'SBCL'])('on %s', (host) => {
  test('books load their first includes once, and each certificate is what a prover of its own makes', async () => {
    const sharers = ['b0', 'b1', 'sub é/b2'];
    const readsBesideIt = `(make-event (mv-let (channel state) (open-input-channel "b2.lisp" :character state)
      (mv (not channel) '(value-triple nil) state)))`;
    const body = '(defthm it (< 1 (limit)) :rule-classes nil)';
    const project = projectOf(
      {
        'cert.acl2': '(defpkg "P" nil) (defconst *port* 5)',
        'lib.lisp': book(TELLS_OF_LOADS, '(defun limit () *port*)'),
        'lemmas.lisp': book('(defun hidden () 1)'),
        'b0.lisp': book('(include-book "lib")', '(local (include-book "lemmas"))', body),
        'b1.lisp': book('(include-book "lib")', body),
        'sub é/b2.lisp': book('(include-book "../lib")', readsBesideIt),
      },
      host,
    );
    const run = await project.json(['-j', '1']);
    expect([run.code, run.diagnostics]).toEqual([0, []]);
    expect(sharers.map((name) => shares(project, name))).toEqual([true, true, true]);
    expect(loadsIn(project, ['b0', 'b1']).size).toBe(1);
    expect([fs.readdirSync(project.env.TMPDIR!), processesOf(project)]).toEqual([[], []]);
    expect(await rejectedByStockAcl2(project.root, ['b0', 'b1'], project.env)).toEqual([]);
    const seen = await stockAcl2(
      `(include-book "b0") (cw "~%seen ~x0~%" (list (logicp 'limit (w state)) (function-symbolp 'hidden (w state))))`,
      project.root,
      project.env,
    );
    expect(seen).toContain('seen (T NIL)');

    // Alone, a book is not worth a warm prover.
    const warm = bytesOf(project, 'lib.cert');
    expect(project.read('lib.cert.out')).toContain('a copy of a warm prover');
    project.remove('lib.cert');
    expect((await project.json(['lib', '--cache-dir', temporaryDirectory()])).books.lib).toBe('certified');
    expect(bytesOf(project, 'lib.cert')).toBe(warm);
    const [certificate, port] = [bytesOf(project, 'b0.cert'), bytesOf(project, 'b0.port')];
    project.remove('b0.cert');
    expect((await project.json(['b0', '--cache-dir', temporaryDirectory()])).books.b0).toBe('certified');
    expect(bytesOf(project, 'b0.cert')).toBe(certificate);

    expect((await project.json(['b0', '--no-share-includes'])).books).toEqual({
      b0: 'certified',
      lemmas: 'fresh',
      lib: 'fresh',
    });
    expect([shares(project, 'b0'), bytesOf(project, 'b0.port')]).toEqual([false, port]);
    // A plain certificate is good either way, and has taken the other's place in the cache.
    expect((await project.json(['b0'])).books.b0).toBe('fresh');
    project.remove('b0.cert');
    expect((await project.json(['b0', '--no-share-includes'])).books.b0).toBe('restored');
  });

  test('a copy of a warm prover keeps to its time limit, and no prover outlives a killed cert', async () => {
    const files = { 'lib.lisp': book(), 'a.lisp': book('(include-book "lib")', SPINS) };
    const project = projectOf(
      { ...files, 'b.lisp': book('(include-book "a")'), 'c.lisp': book('(include-book "b")') },
      host,
    );
    expect((await project.json(['lib'])).code).toBe(0);
    expect((await project.json(['--timeout', '2s'])).errors).toMatchObject([
      { code: 'timeout', file: 'a.lisp' },
    ]);
    expect(processesOf(project)).toEqual([]);

    project.remove('a.cert.out');
    const { child, done } = project.start(['-j', '1']);
    // The root, the portcullis, the include and the copy, each with its watchdog.
    await until(() => expect(processesOf(project).length).toBeGreaterThan(8));
    const scratch = project.env.TMPDIR!;
    await until(() =>
      expect(fs.readdirSync(scratch).some((job) => fs.existsSync(`${scratch}/${job}/trail`))).toBe(true),
    );
    child.kill('SIGKILL');
    await done;
    await until(() => expect([processesOf(project), fs.readdirSync(project.env.TMPDIR!)]).toEqual([[], []]));
  });
});

test('a book has the verdict and the diagnostics of a plain certification, where its world would differ', async () => {
  const files = {
    'lib.lisp': book('(defconst *c* 1)', '(defun f (x) x)'),
    'clash.lisp': book('(defun f (x) (list x))'),
    'pkg.acl2': '(defpkg "P" nil)',
    'pkg.lisp': book(),
    'hides-pkg.lisp': book('(include-book "pkg") ; no_port'),
    'skips.acl2': '; cert-flags: ? t :skip-proofs-okp t',
    'skips.lisp': book('(skip-proofs (defthm s nil :rule-classes nil))'),
    'reads-constant.lisp': book('(include-book "lib")', '(defconst *d* #.*c*)'),
    'reads-package.lisp': book('(include-book "hides-pkg")', "(defconst *d* '|P|::x)"),
    'false.lisp': book('(include-book "lib")', '(encapsulate ()', '  (defthm no (equal (f x) 1)))'),
    'needs-local.lisp': book('(local (include-book "lib"))', '(defun g (x) (f x))'),
    'clashes.lisp': book('(include-book "lib")', '(include-book "clash")'),
    'rests-on-skip.lisp': book('(include-book "skips")'),
    'counts.acl2': '; cert-flags: 0 t',
    'counts.lisp': book('(include-book "lib")'),
    'own-local.acl2': `(defpkg "Q" '(include-book defun)) (defmacro q::local (form) form)`,
    'own-local.lisp': '(in-package "Q") (local (include-book "lib"))',
    'through-local.lisp': book('(local (include-book "base"))', '(defun g (x) (f x))'),
    'base.lisp': book('(include-book "lib")'),
  };
  const [shared, plain] = await Promise.all(
    [[], ['--no-share-includes']].map(async (flags) => {
      const project = projectOf(files);
      const run = await project.json(['-k', '-j', '1', ...flags]);
      const said = run.errors.map(({ file, line, code, message }) => [
        file,
        line,
        code,
        message!.replaceAll(project.root, ''),
      ]);
      return {
        books: run.books,
        said: said.sort(),
        shares: ['base', 'own-local'].map((name) => shares(project, name)),
      };
    }),
  );
  expect(shared).toEqual({ ...plain, shares: [true, false] });
  expect(plain!.said.map(([file]) => file)).toEqual(
    [
      'clashes',
      'false',
      'needs-local',
      'reads-constant',
      'reads-package',
      'rests-on-skip',
      'through-local',
    ].map((name) => `${name}.lisp`),
  );
});

test("a package's own `include-book` keeps only the books that use that package from sharing", async () => {
  const project = projectOf({
    'cert.acl2': `(defpkg "Q" nil) (defmacro q::include-book (name) (list 'include-book name))`,
    'lib.lisp': book(),
    'inside.lisp': '(in-package "Q") (include-book "lib")',
    'outside.lisp': book('(include-book "lib")'),
  });
  expect((await project.json()).code).toBe(0);
  expect([shares(project, 'inside'), shares(project, 'outside')]).toEqual([false, true]);
});

test('watch mode keeps its warm provers from round to round, until a book that they hold changes', async () => {
  const project = projectOf({
    'base.lisp': book('(defun limit () 5)'),
    'lib.lisp': book('(include-book "base")', TELLS_OF_LOADS),
    'top.lisp': book('(include-book "lib")', '(defthm it (< 1 (limit)) :rule-classes nil)'),
  });
  const watch = new Watch(project, '--preview-sessions', '0');
  expect((await watch.round()).ok).toBe(true);
  const first = loadsIn(project, ['top']);
  project.edit('top.lisp', '(< 1', '(< 2');
  expect((await watch.round()).books.top).toBe('certified');
  expect(loadsIn(project, ['top'])).toEqual(first);
  project.edit('base.lisp', '5', '2');
  expect((await watch.round()).books).toMatchObject({ lib: 'certified', top: 'failed' });
});

test("an idle core loads a book's finished includes while its last dependency is certified", async () => {
  const waitsForLoad = `(defun wait (tries state) (declare (xargs :mode :program :stobjs state))
      (mv-let (channel state) (open-input-channel "loaded" :character state)
        (cond (channel (value '(value-triple nil))) ((zp tries) (mv t nil state))
              (t (prog2$ (sleep 1/10) (wait (1- tries) state))))))
    (make-event (wait 1200 state))`;
  const project = projectOf({
    'lib.lisp': book(TELLS_OF_LOADS),
    'slow.lisp': book(waitsForLoad),
    'top.lisp': book('(include-book "lib")', '(include-book "slow")'),
    'above.lisp': book('(include-book "top")'),
  });
  const { done } = project.start(['-j', '2', '--json']);
  const warmLogs = () =>
    fs
      .readdirSync(project.env.TMPDIR!)
      .map((name) => `${project.env.TMPDIR}/${name}/log`)
      .filter((log) => fs.existsSync(log));
  const load = await until(
    () =>
      /loaded by\s+(\S+)\./.exec(
        warmLogs()
          .map((log) => fs.readFileSync(log, 'utf8'))
          .join(),
      )![1],
  );
  expect(project.exists('slow.cert')).toBe(false);
  project.write({ loaded: '' });
  expect((await done).code).toBe(0);
  expect([...loadsIn(project, ['top'])]).toEqual([load]);
});
