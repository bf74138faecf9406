import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ConfigText } from '../../src/config/parse.js';
import { jsonSchema } from '../../src/config/schema.js';
import { rejectedByStockAcl2 } from '../support/acl2.js';
import { book, Project, REPOSITORY } from '../support/project.js';

const parse = (text) => new ConfigText('/c.yaml', Buffer.from(text)).validate();
const errorsOf = (text) => {
  try {
    parse(text);
  } catch (error) {
    return (error as { diagnostics: unknown[] }).diagnostics;
  }
  return [];
};

test('the published schema is the one that the validator makes (npm run schema)', () => {
  expect(JSON.parse(fs.readFileSync(join(REPOSITORY, 'cert.schema.json'), 'utf8'))).toEqual(jsonSchema());
});

test.each([
  ['jobs: 2\ntragets: [a]', 2, 1, 'unknown key "tragets"; did you mean "targets"?'],
  ['books:\n  - match: a\n    timout: 3', 3, 5, 'unknown key "timout" in books[0]; did you mean "timeout"?'],
  [
    'rules:\n  - command: x\n    outputs: y\n    tools:\n      - comand: z\n        command: z',
    5,
    9,
    'did you mean "command"',
  ],
  ['jobs: many', 1, 7, 'jobs: expected a number'],
  ['targets: 3', 1, 10, 'targets: expected text or a list or a mapping'],
  ['exclude:\n  - a\n  - [b]', 3, 5, 'exclude[1]: expected text'],
  ['memory: 8', 1, 9, 'such as 512M'],
  ['timeout: soon', 1, 10, 'such as 90s'],
  ['checks:\n  a/b: loud', 2, 8, 'one of error, warning, note, off'],
  ['rules:\n  - outputs: y', 2, 5, 'rules[0].command: this key is required'],
  ['jobs: 1\njobs: 2', 2, 1, 'unique'],
  ['cache:\n\tdir: x', 2, 1, 'Tabs'],
  ['exclude:\n  - *.lisp', 2, 5, 'alias'],
  ['- a', 1, 1, 'expected a mapping'],
])('%j is refused at its place', (text, line, column, message) => {
  expect(errorsOf(text)).toMatchObject([{ line, column, message: expect.stringContaining(message) }]);
});

test('an alias bomb is refused', () => {
  const levels = Array.from({ length: 30 }, (_, n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}, *a${n}]`);
  expect(errorsOf(['a0: &a0 x', ...levels].join('\n'))).toMatchObject([
    { help: expect.stringContaining('at most') },
  ]);
});

test('the way that the file was saved makes no difference', () => {
  const text = 'targets:\n  - café\njobs: 2\nplugins:\n';
  const saved = [
    `\ufeff${text}`,
    text.replaceAll('\n', ' \t\r\n'),
    Buffer.from(text, 'latin1'),
    Buffer.from(`\ufeff${text}`, 'utf16le'),
    Buffer.from(text, 'utf16le').swap16(),
  ];
  for (const variant of saved) expect(parse(variant)).toEqual({ targets: ['café'], jobs: 2 });
  expect(parse('# nothing')).toEqual({});
});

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
