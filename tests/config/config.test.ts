import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { rejectedByStockAcl2 } from '../support/acl2.js';
import { book, Project } from '../support/project.js';

test('groups, excludes and include directories', async () => {
  const project = new Project({
    'cert.config.yaml':
      'targets:\n  default: [core]\n  core: [src]\n  all: [core, tests]\n  odd: [nonesuch]\nexclude: ["**/draft-*", src/old]\nincludeDirs: { lib: vendor/lib }',
    'src/a.lisp': book('(include-book "l" :dir :lib)'),
    'src/draft-b.lisp': book(),
    'src/old/c.lisp': book(),
    'tests/t.lisp': book(),
    'vendor/lib/l.lisp': book(),
  });
  const names = async (...args: string[]) =>
    Object.keys(JSON.parse((await project.cert(['graph', ...args])).stdout).books);
  expect(await names('all')).toEqual(['src/a', 'tests/t', 'vendor/lib/l']);
  expect(await names('src/draft-b')).toEqual(['src/draft-b']);
  expect(await project.json(['odd'])).toMatchObject({
    code: 2,
    errors: [{ file: 'cert.config.yaml', line: 5, column: 9 }],
  });
  expect((await project.json([], { cwd: 'tests' })).withStatus('certified')).toEqual([
    '../src/a',
    '../vendor/lib/l',
  ]);
  expect(await rejectedByStockAcl2('/', [project.path('src/a')])).toEqual([]);
});

const WRITES_OUT = `(make-event (er-let* ((v (getenv$ "GREETING" state)))
  (mv-let (ch state) (open-output-channel! "out.txt" :character state)
    (pprogn (princ$ v ch state) (close-output-channel ch state) (value '(progn))))))`;

test('flags, environment, inputs, outputs and tools apply by glob', async () => {
  const config = (greeting: string) =>
    `books:\n  - match: "sub/*"\n    flags: "? t :ttags :all"\n    env: { GREETING: ${greeting} }\n    inputs: "data/*.txt"\n    outputs: sub/out.txt\n    tools: [./solver]`;
  const project = new Project({
    'cert.config.yaml': config('hello'),
    'data/1.txt': '',
    'b.lisp': book(),
    'sub/a.lisp': book('(defttag :t)', WRITES_OUT),
  });
  const solver = (version: number) =>
    fs.writeFileSync(project.path('solver'), `#!/bin/sh\necho ${version}`, { mode: 0o755 });
  const statusOfA = async () => {
    const { books, events } = await project.json();
    expect(books.b).toBe('fresh');
    return events.find((event) => event.type === 'book' && event.book === 'sub/a');
  };
  expect(await project.json(['-k'])).toMatchObject({
    books: { 'sub/a': 'failed', b: 'certified' },
    errors: [{ code: 'unavailable' }],
  });
  solver(1);
  expect(await statusOfA()).toMatchObject({ status: 'certified' });
  project.remove('sub/out.txt');
  expect(await statusOfA()).toMatchObject({ status: 'restored', reason: 'out.txt is missing' });
  expect(project.read('sub/out.txt')).toBe('hello');
  solver(2);
  project.write({ 'data/2.txt': '', 'cert.config.yaml': config('bye') });
  expect(await statusOfA()).toMatchObject({
    status: 'certified',
    reason: expect.stringMatching(/^(?=.*2.txt was added)(?=.*solver changed)(?=.*GREETING changed)/),
  });
  expect(project.read('sub/out.txt')).toBe('bye');
});

test('an output needs one writer, and must be written', async () => {
  const project = new Project({
    'cert.config.yaml': 'books: [{ match: "*", outputs: out.txt }]',
    'a.lisp': book(),
    'b.lisp': book(),
  });
  expect((await project.json()).errors).toMatchObject([{ code: 'output-clash' }]);
  expect((await project.json(['a'])).errors).toMatchObject([{ code: 'missing-output' }]);
  expect(project.exists('a.cert')).toBe(false);
});

test('the policy is judged on what ACL2 recorded, through local includes and macros, on every run', async () => {
  const project = new Project({
    'cert.acl2': '; cert-flags: ? t :skip-proofs-okp t :defaxioms-okp t :ttags :all',
    'draft.lisp': book(
      "(defmacro trust (x) (list 'skip-proofs x))",
      '(trust (defun f (x) x))',
      '(defttag :mine)',
    ),
    'axiom.lisp': book('(defstub p (x) t)', '(defaxiom all-p (p x))'),
    'clean.lisp': book('; (skip-proofs x)', "(defconst *quoted* '(defaxiom a b))"),
    'top.lisp': book('(include-book "clean")', '(local (include-book "draft"))'),
  });
  expect((await project.json()).code).toBe(0);
  const judged = (policy: string) => project.write({ 'cert.config.yaml': `policy: ${policy}` }).json(['-k']);
  expect(await judged('{ skipProofs: [draft], axioms: false }')).toMatchObject({
    books: { draft: 'fresh', clean: 'fresh', axiom: 'failed', top: 'failed' },
    errors: expect.arrayContaining([
      expect.objectContaining({
        code: 'policy',
        file: 'top.lisp',
        line: 3,
        message: expect.stringContaining('through draft'),
      }),
    ]),
  });
  expect((await judged('{ trustTags: { mine: draft } }')).withStatus('failed')).toEqual(['top']);
  expect((await judged('{ trustTags: { other: true } }')).withStatus('failed')).toEqual(['draft']);
  expect((await judged('{ trustTags: { "*": true } }')).code).toBe(0);
});
