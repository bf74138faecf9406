import { expect, test } from 'vitest';
import { book, Project } from '../support/project.js';

const MIRROR = '(defun mirror (x) (if (consp x) (append (mirror (cdr x)) (list (car x))) nil))';

async function failureOf(files: Record<string, string>, ...args: string[]) {
  const project = new Project(files);
  const run = await project.json(args);
  expect(run.code).toBe(1);
  expect(run.errors).toHaveLength(1);
  return Object.assign(run.errors[0]!, { project });
}

test('a failed proof shows its place, the event, the checkpoints and the log', async () => {
  const project = new Project({
    'sub/a.lisp': book(
      MIRROR,
      '(encapsulate ()',
      '  (local (defun g (x) x))',
      '  (defthm twice',
      '    (equal (mirror (mirror x)) x)))',
      '(defun later (x) x)',
    ),
    'b.lisp': book('(include-book "sub/a")'),
  });
  const { code, stdout } = await project.cert();
  expect(code).toBe(1);
  expect(stdout).toContain(
    'sub/a.lisp:5:3: error: the proof of DEFTHM TWICE failed [proof-failed]\n  5 |   (defthm twice\n',
  );
  expect(stdout).toContain('(IMPLIES (NOT (CONSP X)) (NOT X))');
  expect(stdout).toMatch(/log: sub\/a.cert.out \(ACL2 8.5 on GCL, built \w+ \d+, 20\d\d\)\n/);
  expect(stdout).toMatch(/0 certified, 0 restored, 0 fresh, 1 failed, 1 blocked in/);
  expect(stdout).not.toContain('\x1b');
  expect(['cert', 'port', 'o'].filter((extension) => project.exists(`sub/a.${extension}`))).toEqual([]);
});

test.each([
  [
    'an unknown function',
    ['(defun f (x) x)', '(defun g (x) (nonesuch x))'],
    { line: 3, detail: expect.stringContaining('NONESUCH') },
  ],
  [
    'an event made by a macro',
    ['(defmacro claim (n) `(defthm made (equal ,n 1) :rule-classes nil))', '(progn)', '(claim 2)'],
    { line: 4, code: 'proof-failed' },
  ],
  [
    'an event with no name, after like ones',
    [
      '(assert-event t)',
      '#+no-such-feature (assert-event t)',
      '#+gcl (assert-event t)',
      '(assert-event nil)',
      '(assert-event t)',
    ],
    { line: 5 },
  ],
  [
    'the real failure after one that was caught',
    [
      `(make-event (mv-let (erp val state) (thm (equal x y)) (declare (ignore erp val)) (value '(progn))))`,
      '(in-theory (disable nonesuch))',
    ],
    { line: 3, detail: expect.not.stringContaining('EQUAL X Y') },
  ],
  [
    'an event after output was turned off',
    [
      "(make-event (er-progn (set-inhibit-output-lst '(event prove)) (value '(progn))))",
      '(defun f (x) x)',
      '(defthm bad (f x))',
    ],
    { line: 4 },
  ],
  [
    'a local incompatibility',
    ['(local (defun f (x) x))', '(defthm uses-f (equal (f x) x))'],
    { line: 3, help: expect.stringContaining('non-local') },
  ],
  [
    'failed proof-builder instructions',
    [
      '(defthm assoc-of-append (equal (append (append x y) z) (append x (append y z))) :instructions (:induct :prove))',
    ],
    { line: 2 },
  ],
  [
    'a raw Lisp error',
    ['(defun f (x) (declare (xargs :mode :program)) (symbol-name x))', '(value-triple (f 1))'],
    { line: 3 },
  ],
  ['a stray keyword', ['(defun f (x) x)', ':pe f'], { line: 3 }],
  [
    'a no-break space',
    ['(defun g (x) x)', '(defun\u00a0f (x) x)'],
    { line: 3, help: expect.stringContaining('no-break') },
  ],
  ['a decimal fraction', ['(progn)', '(defconst *a* 1.5)'], { line: 3, column: 15 }],
  ['an unknown character', ['(progn)', '(defconst *a* #\\foo)'], { line: 3, column: 15 }],
  ['a constant read too early', ['(defconst *a* 1)', '(defconst *b* #.*a*)'], { line: 3, column: 15 }],
  [
    'a redefinition',
    ['(defun f (x) x)', '(defun f (x) (list x))'],
    { line: 3, detail: expect.stringMatching(/existing\sbody,\s+X\./), related: [{ line: 2 }] },
  ],
  [
    'a local rule in a theory',
    [
      '(in-theory (disable len))',
      '(local (defthm foo (equal (car (cons x y)) x)))',
      '(in-theory (disable foo))',
    ],
    { line: 4, help: expect.stringContaining('non-local') },
  ],
  [
    'a local function in an encapsulate',
    ['(encapsulate () (local (defun g (x) x))', '(defthm g-id (equal (g x) x)))'],
    { line: 3, help: expect.stringContaining('non-local') },
  ],
  ['a form that is no event', ['(defun f (x) x)', '(f 1)'], { line: 3 }],
  ['an exit with status 0', ['(value-triple (good-bye 0))'], { line: 2, code: 'no-certificate' }],
])('%s is located', async (_, forms, expected) => {
  expect(await failureOf({ 'a.lisp': book(...forms) })).toMatchObject({
    file: 'a.lisp',
    log: 'a.cert.out',
    ...expected,
  });
});

test.each([
  ['(defconst *a* 1)\n(defconst *b* (nonesuch))', { line: 2, detail: expect.stringContaining('NONESUCH') }],
  ["(defconst *a* 1)\n(defconst *b* 'nowhere::x)", { line: 2, code: 'missing-package' }],
  ['(defconst *a* 1)\n(ld "more.lsp")', { file: 'more.lsp', line: 3 }],
])('an error in the .acl2 file is fatal and located: %j', async (commands, expected) => {
  const files = {
    'a.acl2': commands,
    'more.lsp': '(defconst *c* 1)\n\n(defconst *d* (nonesuch))',
    'a.lisp': book(),
  };
  expect(await failureOf(files)).toMatchObject({ file: 'a.acl2', ...expected });
});

test('a timeout names the event that was running', async () => {
  const spin =
    '(defun spin (n) (declare (xargs :mode :program)) (if (= n 0) 0 (prog2$ (sleep 1) (spin (- n 1)))))';
  expect(
    await failureOf({ 'a.lisp': book(spin, '(value-triple (spin 1000))') }, '--timeout', '6'),
  ).toMatchObject({ code: 'timeout', line: 3 });
});

test('clashing portcullises are reported at the include', async () => {
  const files = {
    'a.acl2': '(defconst *c* 1)',
    'a.lisp': book(),
    'sub/b.acl2': '(defconst *c* 2)',
    'sub/b.lisp': book('(include-book "../a")'),
  };
  expect(await failureOf(files)).toMatchObject({ code: 'port-failed', file: 'sub/b.lisp', line: 2 });
});

test.each(['? t :ttag :all', ':ttags :all', '? t :ttags'])(
  'the flags %s are blamed, and not the book',
  async (flags) => {
    expect(await failureOf({ 'a.lisp': book(), 'a.acl2': `\n; cert-flags: ${flags}` })).toMatchObject({
      code: 'bad-flags',
      file: 'a.acl2',
      line: 2,
    });
  },
);

test('advice names the include, the other book or the spelling that is at fault', async () => {
  const run = await new Project({
    'cert.acl2': '; cert-flags: ? nil :ttags :all',
    'tagged.lisp': book('(defttag :x)', '(defun f (x) x)'),
    'strict.lisp': book('(include-book "tagged" :ttags nil)'),
    'twice.lisp': book('(include-book "tagged")', '(defun f (x) (list x))'),
    'lower.lisp': '(in-package "acl2")',
  }).json(['-k']);
  expect(Object.fromEntries(run.errors.map(({ file, help }) => [file, help]))).toEqual({
    'strict.lisp': expect.stringContaining('Remove its :ttags'),
    'twice.lisp': expect.stringContaining('Rename one'),
    'lower.lisp': expect.stringContaining('Did you mean "ACL2"?'),
  });
});
