import { expect, test } from 'vitest';
import { rejectedByStockAcl2 } from '../support/acl2.js';
import { Gate } from '../support/gate.js';
import { book, Project } from '../support/project.js';

function withPlugin(hooks: string, files: Record<string, string> = { 'a.lisp': book() }) {
  const plugin = `import * as api from 'acl2-cert/plugin';
import { appendFileSync } from 'node:fs';
const note = (text) => appendFileSync(new URL('notes', import.meta.url), text + '\\n');
export default api.definePlugin({ name: 'mine', version: '1', ${hooks} });`;
  return new Project({ 'cert.config.yaml': 'plugins: [./p.mjs]', 'p.mjs': plugin, notes: '', ...files });
}

const BOOM = `() { throw new Error('boom'); }`;

test.each([
  ['inputs', `inputs${BOOM}`],
  ['tools', `tools${BOOM}`],
  ['check c', `checks: [{ name: 'c', run${BOOM} }]`],
  ['dependsOn (IN-PACKAGE)', `eventTypes: [{ name: 'IN-PACKAGE', dependsOn${BOOM} }]`],
  ['review', `review${BOOM}`],
  ['buildStart', `buildStart${BOOM}`],
  ['bookEnd', `bookEnd${BOOM}`],
  ['buildEnd', `buildEnd${BOOM}`],
])('a plugin that throws in %s is named, and the build fails', async (hook, hooks) => {
  expect(await withPlugin(hooks).json()).toMatchObject({
    code: 1,
    errors: [{ code: 'plugin-error', message: `plugin mine threw in its ${hook} hook: boom` }],
  });
});

test('explain adds to a failure or replaces its report, and can never undo it', async () => {
  const files = { 'a.acl2': '(defconst *seven* 7)', 'a.lisp': book('(defun f (x) x)', '(defthm bad (f x))') };
  const quiet = withPlugin(
    `explain: () => ({ replace: true, problems: [{ code: 'fine', severity: 'note', message: 'all is well' }] })`,
    files,
  );
  expect(await quiet.json()).toMatchObject({
    code: 1,
    books: { a: 'failed' },
    errors: [{ code: 'proof-failed' }],
  });
  const probing = withPlugin(
    `async explain({ failure, acl2 }) {
      const { output } = await acl2.run({ forms: [api.lisp\`(car 1 2)\`, api.lisp\`(* 6 *seven*)\`] });
      return { replace: true, problems: [{ code: 'why', at: failure.form, message: [failure.event.name, failure.formIndex, /42/.test(output)].join() }] };
    }`,
    files,
  );
  expect((await probing.json()).errors).toMatchObject([
    { code: 'mine/why', line: 3, message: 'BAD,2,true', log: 'a.cert.out' },
  ]);
});

test('event types add dependencies, and the lifecycle hooks see the build', async () => {
  const project = withPlugin(
    `eventTypes: [{ name: 'NEEDS', dependsOn: (form) => [{ book: form.items[1].value }, { file: 'data' }] }],
     buildStart: ({ books }) => note(books.length), bookEnd: ({ status }) => note(status), buildEnd: ({ ok }) => note(ok),
     review: ({ book, log }) => (book.name === 'a' && log.includes('Step 5') ? [{ code: 'seen', message: 'seen' }] : [])`,
    {
      'a.lisp': book("(defmacro needs (x) (declare (ignore x)) '(progn))", '(local (needs "b"))'),
      'b.lisp': book(),
      data: '1',
    },
  );
  await project.json(['a']);
  expect(project.read('notes')).toBe('2\ncertified\ncertified\ntrue\n');
  expect(await project.json(['a'])).toMatchObject({
    books: { a: 'fresh' },
    warnings: [{ code: 'mine/seen' }],
  });
  expect((await project.write({ data: '2' }).json(['a'])).books).toEqual({ a: 'certified', b: 'fresh' });
});

const GENERATOR = `books: [{ dir: 'mine', path: new URL('shipped/', import.meta.url) }],
generators: [{ extensions: ['.n'], suffix: '-n', async generate({ source, readFile, acl2, report }) {
  note('ran');
  const n = Number(readFile(source)) + Number(readFile('offset') ?? 0);
  if (Number.isNaN(n)) return report({ code: 'nan', message: 'not a number', at: { file: source, line: 1 } });
  const probe = await acl2?.run({ books: [{ book: 'lib', dir: 'mine' }], forms: [api.lisp\`(cw "=~x0=" (scale \${n}))\`] });
  const value = Number(/=(\\d+)=/.exec(probe?.output ?? '=0=')[1]);
  return { lisp: api.printFile([api.lisp\`(in-package "ACL2") (include-book "lib" :dir :mine) (defthm v (equal (scale \${n}) \${value}) :rule-classes nil)\`]) };
} }]`;
const SOURCES = { 'x.n': '2', 'shipped/lib.lisp': book('(defun scale (n) (* 10 n))') };

test('a generator probes ACL2 with a shipped book, and runs again only when what it saw changes', async () => {
  const project = withPlugin(GENERATOR, SOURCES);
  const [lib, runs] = ['.cert/books/mine/lib', () => project.read('notes').split('\n').length - 1];
  expect((await project.json(['x.n'])).books).toEqual({ [lib]: 'certified', 'x-n': 'certified' });
  expect(project.read('x-n.lisp')).toContain('(scale 2) 20');
  expect((await project.json(['x-n'])).withStatus('fresh')).toHaveLength(2);
  expect(runs()).toBe(1);

  const checkout = withPlugin(GENERATOR, SOURCES);
  checkout.env.CERT_CACHE_DIR = project.cache;
  expect((await checkout.json(['x.n'])).withStatus('restored')).toHaveLength(2);
  expect(checkout.read('notes')).toBe('');
  expect(await rejectedByStockAcl2(checkout.root, ['x-n'])).toEqual([]);

  await project.write({ offset: '1' }).json(['x.n']);
  expect(project.read('x-n.lisp')).toContain('(scale 3) 30');
  project.edit('shipped/lib.lisp', '10', '11');
  expect((await project.json(['x.n'])).code).toBe(0);
  expect(project.read('x-n.lisp')).toContain('(scale 3) 33');

  expect((await project.write({ 'x.n': 'two' }).json(['x.n'])).errors).toMatchObject([
    { code: 'mine/nan', file: 'x.n', line: 1 },
  ]);
  expect(project.exists('x-n.cert')).toBe(false);
});

test('cert check starts no prover, and keeps nothing that was made without one', async () => {
  const gate = new Gate();
  const project = withPlugin(GENERATOR, { 'x.n': '2', 'shipped/lib.lisp': book() });
  expect((await project.json(['check', 'x.n', '--acl2', gate.launcher])).code).toBe(0);
  expect([gate.runs, project.read('notes'), project.exists('x-n.lisp')]).toEqual([0, 'ran\n', false]);
});

test("a generated book never replaces the user's file", async () => {
  const project = withPlugin(GENERATOR, { 'x.n': '2', 'x-n.lisp': book() });
  expect((await project.json(['x.n'])).errors).toMatchObject([{ code: 'would-overwrite', file: 'x-n.lisp' }]);
  expect(project.read('x-n.lisp')).toBe(book());
});

test('a plugin loads from an npm package, with its options', async () => {
  const project = new Project({
    'cert.config.yaml': 'plugins:\n  - "@x/p": { word: hello }',
    'node_modules/@x/p/package.json': '{ "type": "module", "exports": { ".": { "import": "./main.js" } } }',
    'node_modules/@x/p/main.js': `export default ({ word }) => ({ name: 'p', version: '1', checks: [{ name: 'c', run: ({ report }) => report({ code: 'c', message: word }) }] });`,
    'a.lisp': book(),
  });
  expect((await project.json(['check'])).errors).toMatchObject([{ code: 'p/c', message: 'hello' }]);
});

test.each([
  ['./absent.mjs', 'no such file'],
  ['absent', 'neither bundled nor installed'],
  ['./p.mjs', 'unknown hook "cheks"; did you mean "checks"'],
])('%s is refused at its line of the config', async (name, message) => {
  const project = withPlugin('cheks: []').write({ 'cert.config.yaml': `plugins:\n  - ${name}` });
  expect(await project.json()).toMatchObject({
    code: 2,
    errors: [{ file: 'cert.config.yaml', line: 2, message: expect.stringContaining(message) }],
  });
});

test.each([
  [`eventTypes: [{ name: 'def-x' }]`, 'eventTypes[0].name must be a name in upper case'],
  [`eventTypes: [{ name: 'X', dependOn() {} }]`, 'unknown field "dependOn"; did you mean "dependsOn"'],
  [`eventTypes: [{ name: 'X', shape: { usage: '', keywords: [':A'] } }]`, 'shape.keywords[0] must be a name'],
  [`checks: [{ name: 'c', mentions: 'x', run() {} }]`, 'checks[0].mentions must be an array'],
  [`books: [{ dir: 'x' }]`, 'books[0].path must be a URL or a string'],
])('a plugin with %s is refused', async (hooks, message) => {
  expect(await withPlugin(hooks).json(['check'])).toMatchObject({
    code: 2,
    errors: [{ code: 'plugin-load', message: expect.stringContaining(message) }],
  });
});

test.each([
  [`report({ code: 'c', message: 'm', severity: 'Error' })`, 'must be error, warning or note, not "Error"'],
  [`report({ message: 'm' })`, 'needs a code and a message'],
  [`throw new api.ProblemError({ message: 'm' })`, 'needs a code and a message'],
])('the malformed problem in %s fails the book', async (body, message) => {
  expect(
    await withPlugin(`checks: [{ name: 'c', run({ report }) { ${body}; } }]`).json(['check']),
  ).toMatchObject({
    code: 1,
    errors: [{ code: 'plugin-error', message: expect.stringContaining(message) }],
  });
});
