import { expect, test } from 'vitest';
import { book, Project } from '../../support/project.js';
import { ACKERMANN, MERGE, MUTUAL, noteOn, SWAP, withPlugin, ZIP } from './support.js';
import { COUNTDOWN, GRID } from './textbook.js';

const SUM = '(+ (acl2-count x) (acl2-count y))';

test.each([
  ['Ackermann', ACKERMANN, '{m, n}', '(make-ord 1 (+ 1 (acl2-count m)) (acl2-count n))'],
  ['merge', MERGE, '{x, y}', SUM],
  ['swapped arguments', SWAP, '{x, y}', SUM],
  [
    'a mutual recursion',
    MUTUAL,
    '{walk:n, hop:m}',
    'hop: (declare (xargs :measure (make-ord 1 (+ 1 (acl2-count m)) 0)))',
  ],
])('%s gets a measure with which the book certifies', async (_, text, cores, measure) => {
  const { note, follow } = await noteOn(text);
  expect(note).toMatchObject({
    code: 'termination/measure',
    line: 2,
    column: 1,
    detail: `Termination cores: ${cores}`,
  });
  expect(note.help).toContain(measure);
  await follow();
});

test('a wrong measure for zip is replaced, and both cores are listed', async () => {
  const { note } = await noteOn(ZIP.replace('(x y)', '(x y) (declare (xargs :measure (len (car y))))'));
  expect(note).toMatchObject({
    message: 'ACL2 admits zip2 with the measure (acl2-count x)',
    detail: 'Termination cores: {x}, {y}',
  });
});

test('a function that does not terminate gets no measure, and its endless call is named', async () => {
  const { note } = await noteOn(`(defun spin (x y)
    (cond ((endp x) y)
          ((car x) (spin (cdr x) y))
          (t (spin y x))))`);
  expect(note.code).toBe('termination/no-core');
  expect(note.message).toMatch(/^spin does not terminate: \(spin '\(nil.* '\(nil/);
  expect(note.detail).toBe('No known size shrinks as these calls repeat:\nline 5: (spin y x)');
  expect(JSON.stringify(note)).not.toContain(':measure');
});

test('nested loops get a lexicographic measure from their tests', async () => {
  const { note, follow } = await noteOn(GRID);
  expect(note.message).toMatch(/\(nfix \(- n i\)\).*\(nfix \(- i j\)\).*\(nfix \(- j k\)\)/);
  await follow();
});

test('a function that ends only under its guard gets the mbt test, and a call that runs on', async () => {
  const { note, follow } = await noteOn(COUNTDOWN);
  expect(note).toMatchObject({
    code: 'termination/needs-guard',
    message: 'countdown ends only under its guard, which the logic ignores',
    detail: expect.stringMatching(/^Outside the guard, \(countdown .* then \(countdown -\d+ .* still going/),
  });
  expect(note.help).toContain('(if (mbt (natp n)) BODY nil)');
  await follow((text) => text.replace(/\(if \(= n 0\).*(?=\)$)/, '(if (mbt (natp n)) $& nil)'));
});

test('macros, the portcullis and local events before the definition all count', async () => {
  const { note } = await noteOn(
    `(defmacro until (test result step) (list 'if test result step))
     (encapsulate ()
       (local (defun next (i) (+ *stride* i)))
       (local (defun climb (i n) (until (or (not (natp i)) (not (natp n)) (> i n)) i (climb (next i) n)))))`,
    { 'a.acl2': '(defconst *stride* 2)' },
  );
  expect(note).toMatchObject({ line: 5, message: 'ACL2 admits climb with the measure (nfix (- (+ 1 n) i))' });
});

test('other failures get no note', async () => {
  const run = await withPlugin({
    'a.lisp': book('(defun f (x) (declare (xargs :guard t)) (if x (f2 x) x))'),
  }).json();
  expect(run.diagnostics.map(({ code }) => code)).toEqual(['event-failed']);
});

test('cores are listed for the definitions that ask, or for all, without ACL2', async () => {
  const text = book(
    '; termination-cores\r\n; Pairs.',
    ZIP,
    SWAP.replace('@', ''),
    '(defmacro my-if (a b c) `(if ,a ,b ,c))',
    ';; Termination-cores',
    '(local (defun hidden (x) (my-if (consp x) (hidden (cdr x)) x)))',
    '(encapsulate (((step1 *) => *)) (local (defun step1 (x) (cdr x))))',
    '(defun constrained (x) (if (consp x) (constrained (step1 x)) x))',
    '(defun step2 (x) (cdr x))',
    '(defun helped (x) (if (consp x) (helped (step2 x)) x))',
  );
  const listed = async (options: string) => {
    const run = await withPlugin({ 'a.lisp': text }, options).json(['check'], {
      env: { ACL2: undefined, PATH: '' },
    });
    expect(run.code).toBe(0);
    return run.diagnostics.map(({ code, message }) => (code === 'termination/cores' ? message : code));
  };
  const zip = 'termination cores of zip2: {x}, {y}';
  expect(await listed('{}')).toEqual([zip, 'termination/not-analysed']);
  expect(await listed('{ cores: true }')).toEqual([
    zip,
    'termination cores of weave: {x, y}',
    'termination/not-analysed',
    'termination/no-core',
    'termination cores of helped: {x}',
  ]);
});

test.each([
  ['{ core: true }', 'has no option core'],
  ['{ cores: 1 }', 'true or false'],
  ['{ stepLimit: 0 }', 'a whole number'],
])('the options %s are refused', async (options, message) => {
  expect(await withPlugin({ 'a.lisp': book() }, options).json(['check'])).toMatchObject({
    code: 2,
    errors: [{ message: expect.stringContaining(message) }],
  });
});

test('the template certifies', async () => {
  const project = new Project();
  await project.cert(['init', 'termination']);
  expect(await project.json()).toMatchObject({
    code: 0,
    books: { recursion: 'certified' },
    diagnostics: [{ message: 'termination cores of zip-up: {xs}, {ys}' }],
  });
});
