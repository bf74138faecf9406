import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { stockAcl2 } from '../support/acl2.js';
import { book, Project } from '../support/project.js';

const FALSE = '(defthm all-short (< (len x) 3))';
const placesOf = (found: { file?: string; line?: number }[]) =>
  found.map(({ file, line }) => `${file}:${line}`).sort();

test('a file that is no book is counted, and one that looks like a book gone wrong is named', async () => {
  const project = new Project({
    'commented.lisp': '; Mine.\n;(in-package "ACL2")\n(defun f (x) x)',
    'forgot.lisp': `\n${FALSE}`,
    'typo.lisp': '(in-pakage "ACL2")\n(defun f (x) x)',
    'late.lisp': `(include-book "sound")\n\n(in-package "ACL2")\n${FALSE}`,
    'keyword.lisp': `(in-package :acl2)\n${FALSE}`,
    'unclosed.lisp': `(defun f (x) x)\n${FALSE.slice(0, -1)}`,
    'plot.lisp': '(in-package :cl-user)\n(defun main () (format t "hello"))',
    'server.lisp': '(in-package "CL-USER")\n(defun main ())',
    'script.lisp': '(include-book "sound")\n(certify-book "x")',
    'package.lisp': '(defpkg "P" nil)',
    'loaded.lisp': '(defthm fine (equal (car (cons x y)) x))',
    'sound.acl2': '(ld "loaded.lisp")',
    'sound.lisp': '#+(or acl2 (and)) (in-package ; Here.\n"ACL2")',
  });
  const run = await project.json(['check']);
  expect(placesOf(run.warnings)).toEqual([
    'commented.lisp:2',
    'forgot.lisp:2',
    'keyword.lisp:1',
    'late.lisp:3',
    'typo.lisp:1',
    'unclosed.lisp:2',
  ]);
  expect(run.events.at(-1)!.passedOver).toHaveLength(11);
  project.write({ 'cert.config.yaml': 'checks:\n  not-a-book: error\nexclude: [late, sound]' });
  const built = await project.cert();
  expect(built).toMatchObject({ code: 1, stdout: expect.stringContaining('(10 .lisp files are no books)') });
});

test('a file whose extension is in capitals is named, and counts once it has the advised name', async () => {
  const files = { 'a.ACL2': '', 'a.Image': 'acl2', 'sub/b.LISP': book() };
  const project = new Project({ ...files, 'a.lisp': book(), 'NOTES.TXT': '' });
  const { warnings } = await project.json(['check']);
  expect(warnings.map(({ file }) => file).sort()).toEqual(Object.keys(files));
  for (const { file, help } of warnings)
    fs.renameSync(project.path(file!), project.path(join(dirname(file!), /to (.*)\.$/.exec(help!)![1]!)));
  const graph = await project.json(['graph']);
  expect(JSON.parse(graph.stdout).books).toMatchObject({ a: { files: ['a.acl2', 'a.image'] }, 'sub/b': {} });
  expect((await project.json(['check'])).diagnostics).toEqual([]);
});

test('a theorem draws a warning exactly where ACL2 skips it', async () => {
  const claim = (name: string) => `(defthm ${name} (equal (car (cons x y)) x) :rule-classes nil)`;
  const forms = [
    '(defmacro claim (name) `(defthm ,name (equal x x) :rule-classes nil))',
    `(encapsulate () (program) (defun f (x) x) ${claim('t1')})`,
    claim('t2'),
    '(progn (program))',
    claim('t3'),
    '(claim t4)',
    `(encapsulate () (logic) (defun g (x) x) ${claim('t5')})`,
    claim('t6'),
    '(logic)',
    claim('t7'),
  ];
  const project = new Project({ 'a.lisp': book(...forms) });
  const warned = (await project.json(['check'])).warnings.map(
    ({ line }) => /t\d/.exec(forms[line! - 2]!)![0],
  );
  const output = await stockAcl2(
    `(ld "a.lisp") ${[1, 2, 3, 4, 5, 6, 7].map((n) => `(or (formula 't${n} nil (w state)) (cw "~%skipped t${n}~%"))`).join('\n')}`,
    project.root,
  );
  expect(warned).toEqual([...output.matchAll(/^skipped (t\d)/gm)].map(([, name]) => name));
  expect(warned).toHaveLength(4);
});

test('a cert_param that means nothing draws a warning, and prose about one does not', async () => {
  const lines = [
    '; cert_param: (non-glc, pcert)',
    '; cert_param: (non-gcl non-sbcl)',
    ';; cert-param (:ttags :all)',
    '; The cert_param comments are for cert.pl',
    '; cert_param: (non-acl2r, acl2x=0)',
  ];
  const { warnings } = await new Project({ 'a.lisp': book(...lines) }).json(['check']);
  expect(warnings).toMatchObject([
    { line: 2, help: 'Did you mean non-gcl?' },
    { line: 3, help: expect.stringContaining('commas') },
    { line: 4, help: expect.stringContaining('cert-flags') },
  ]);
});

test('the closing lines name every failed book', async () => {
  const names = Array.from({ length: 25 }, (_, index) => `b${index + 10}`);
  const project = new Project(Object.fromEntries(names.map((name) => [`${name}.lisp`, book('(')])));
  expect((await project.cert(['-k'])).stdout).toContain(`\nFailed: ${names.join(', ')}\n`);
  expect((await project.cert(['b10'])).stdout).toContain('\nFailed: b10\n');
});

test('why tells an edge from a comment, and the line break that it advises drops the edge', async () => {
  const project = new Project({ 'b.lisp': book(), 'a.lisp': book('#|', '(include-book "b")', '|#') });
  expect((await project.cert(['why', 'a', 'b'])).stdout).toContain(
    'a.lisp:3:1: a includes b (only in a comment',
  );
  project.edit('a.lisp', 'include-book ', 'include-book\n');
  expect((await project.cert(['why', 'a', 'b'])).code).toBe(1);
});

test('ACL2 reads the graph as an S-expression', async () => {
  const project = new Project({
    'lib/q"uote.lisp': book(),
    'top.lisp': book('(include-book "lib/q\\"uote")'),
  });
  project.write({ 'graph.lsp': (await project.cert(['graph', '--format', 'sexp'])).stdout });
  const expected = `'((("lib/q\\"uote") ("top" :includes ("lib/q\\"uote"))))`;
  const script = `(er-let* ((forms (read-file "graph.lsp" state))) (value (list :same (equal forms ${expected}))))`;
  expect(await stockAcl2(script, project.root)).toContain('(:SAME T)');
});

test('an old Node is refused by name', async () => {
  const project = new Project({
    'old.cjs': "Object.defineProperty(process.versions, 'node', { value: '16.20.2' });",
  });
  const run = await project.cert([], { env: { NODE_OPTIONS: '--require ./old.cjs' } });
  expect(run).toMatchObject({ code: 2, stderr: expect.stringContaining('needs Node 20.19') });
});
