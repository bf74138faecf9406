import * as fs from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { INTERNALS } from '../../src/acl2/internals.js';
import { book, Project, REPOSITORY, temporaryDirectory } from '../support/project.js';
import { contentsOf, gclImage, sbclProver, standIn, trait } from '../support/provers.js';
import { Watch } from '../support/watch.js';

let sbcl: string;
beforeAll(async () => void (sbcl = await sbclProver()), 20 * 60_000);

/** Replaces a function by one whose body can call `old` on `args`. */
const wrapping = (name: string, body: string) =>
  `(let ((old (symbol-function '${name})))
     (setf (symbol-function '${name}) (lambda (&rest args) (declare (ignorable args)) old ${body})))`;

function projectOn(launcher: string) {
  const project = new Project({ 'a.lisp': book('(defun f (x) x)') });
  Object.assign(project.env, { ACL2: launcher, ACL2_SYSTEM_BOOKS: temporaryDirectory() });
  return project;
}

test('every name that our raw Lisp takes from ACL2 or a host Lisp has a row in the table', () => {
  const listed = Object.values(INTERNALS).flatMap((row) => [...(row['calls'] ?? []), ...(row['also'] ?? [])]);
  const used = fs
    .readdirSync(join(REPOSITORY, 'src'), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.lsp'))
    .flatMap((name) => {
      const text = fs.readFileSync(join(REPOSITORY, 'src', name), 'utf8').replace(/;.*/g, '');
      return text.match(/\b(?:acl2|si|compiler|ccl|sb-\w+)::?[^\s()]+/g) ?? [];
    })
    .map((name) => name.replace(/^acl2::/, ''));
  expect(used.length).toBeGreaterThan(30);
  // A state global of our own, and two events.
  const notInternal = /^(cert-.*|local|defpkg)$/;
  expect([...new Set(used)].filter((name) => !listed.includes(name) && !notInternal.test(name))).toEqual([]);
});

test.each([
  ['system-books', `${trait('system-books-function')} (fmakunbound 'system-books-dir)`],
  ['failure', wrapping('exit-lisp', '(funcall old 0)')],
  ['portcullis', wrapping('acl2_*1*_acl2::set-ld-error-action', `(funcall old :continue (cadr args))`)],
  ['ports', wrapping('write-port-file', '(apply old (car args) nil (cddr args))')],
  [
    'compiling',
    wrapping(
      'acl2-compile-file',
      `(prog1 (apply old args) (with-open-file (s "top.c" :direction :output :if-exists :supersede)))`,
    ),
  ],
])('a prover that breaks "%s" is refused, and nothing is written', async (id, change) => {
  const project = projectOn(standIn(sbcl, change));
  project.write({ 'a.cert': 'mine' });
  const run = await project.json();
  expect(run).toMatchObject({
    code: 2,
    errors: [{ code: 'self-test', detail: expect.stringContaining(`${id}: `) }],
  });
  expect(contentsOf(project.root).filter((file) => !file.includes('/.cert/'))).toHaveLength(2);
  expect(project.read('a.cert')).toBe('mine');
});

test('doctor shows every claim, also of a prover that is refused', async () => {
  const project = projectOn(standIn(sbcl, `(f-put-global 'book-hash-alistp t *the-live-state*)`));
  const run = await project.cert(['doctor']);
  expect(run.code).toBe(2);
  expect(run.stdout).toMatch(/^version: +8\.\d on SBCL/m);
  expect(run.stdout).toMatch(/^ +FAILED +checksums +with ACL2_BOOK_HASH_ALISTP/m);
  expect(run.stdout.match(/^ +(ok|FAILED|untried) +\S+/gm)).toHaveLength(Object.keys(INTERNALS).length);
  expect(run.stdout.match(/FAILED/g)).toHaveLength(1);
});

test('a speed-up that fails is switched off with one note, and the test is not run again', async () => {
  const starts = join(temporaryDirectory(), 'starts');
  const project = projectOn(
    standIn(
      sbcl,
      `(with-open-file (s "${starts}" :direction :output :if-exists :append :if-does-not-exist :create) (princ "x" s))`,
      `(sb-ext:without-package-locks ${wrapping('sb-kernel:dynamic-usage', '(if (equal (package-name *package*) "ACL2-CERT-DRIVER") (error "gone") (funcall old))')})`,
      wrapping('acl2_*1*_acl2::absolute-to-relative-command-number', '(error "gone")'),
    ),
  );
  const first = await project.json();
  expect(first.books).toEqual({ a: 'certified' });
  expect(first.diagnostics).toMatchObject([
    {
      severity: 'note',
      code: 'self-test',
      message: expect.stringMatching(/memory tuning.*previews|previews.*memory tuning/),
    },
  ]);
  expect(project.read('a.cert.out')).not.toContain('gone');

  fs.rmSync(starts);
  project.edit('a.lisp', '(x) x', '(y) y');
  expect(await project.json()).toMatchObject({ books: { a: 'certified' }, diagnostics: [] });
  expect(fs.readFileSync(starts, 'utf8')).toBe('x');

  const watch = new Watch(project, 'a');
  await watch.round();
  project.edit('a.lisp', '(y) y', '(z) z');
  expect(await watch.round()).toMatchObject({ ok: true, previews: [] });
});

test("a prover that starts in a package of its own passes, whatever is set for the user's books", async () => {
  const project = projectOn(standIn(gclImage(), `(lp) (defpkg "MINE" nil) (in-package "MINE") :q`));
  project.write({ 'a.acl2': '; cert-flags: ? nil :useless-runes nil' });
  const run = await project.json([], { env: { ACL2_USELESS_RUNES: 'read' } });
  expect([run.books, run.diagnostics]).toEqual([{ a: 'certified' }, []]);
});
