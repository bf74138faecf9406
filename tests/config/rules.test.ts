import { expect, test } from 'vitest';
import { book, Project } from '../support/project.js';

const FILES = {
  'cert.config.yaml': `rules:
  - inputs: [gen/number.txt]
    command: [sh, make-book.sh]
    outputs: gen/number.lisp
  - inputs: "*.in"
    command: echo strip >> runs; grep -v '^#' number.in > gen/number.txt
    outputs: gen/number.txt
`,
  'make-book.sh': `echo book >> runs; printf '(in-package "ACL2") (include-book "../base") (defconst *n* %s)' "$(cat gen/number.txt)" > gen/number.lisp`,
  'number.in': '1\n',
  'base.lisp': book(),
  'top.lisp': book('(include-book "gen/number")', '(defthm small (< *n* 3) :rule-classes nil)'),
};

test('a generated book certifies, follows its source, and comes from the cache elsewhere', async () => {
  const project = new Project(FILES);
  const runs = () => project.read('runs').trim().split('\n');
  expect((await project.json(['top'])).withStatus('certified')).toEqual(['base', 'gen/number', 'top']);
  await project.json();
  expect(runs()).toEqual(['strip', 'book']);

  // Unchanged output stops the rebuild.
  expect((await project.write({ 'number.in': '# note\n1\n' }).json()).withStatus('fresh')).toHaveLength(3);
  expect(runs()).toEqual(['strip', 'book', 'strip']);
  expect((await project.write({ 'number.in': '5\n' }).json()).books).toEqual({
    base: 'fresh',
    'gen/number': 'certified',
    top: 'failed',
  });

  const checkout = new Project(FILES, { cache: project.cache });
  expect((await checkout.json()).withStatus('restored')).toHaveLength(3);
  expect(checkout.exists('runs')).toBe(false);
});

test.each([
  [
    'command: "echo oops; exit 3"',
    { code: 'rule-failed', message: expect.stringContaining('status 3'), detail: 'oops' },
  ],
  ['command: "true"', { message: expect.stringContaining('did not write g.lisp') }],
  ['command: [no-such-tool]', { code: 'unavailable' }],
  ['command: "true", inputs: absent', { message: expect.stringContaining('needs absent') }],
  ['command: "sleep 99", timeout: 0.2', { message: expect.stringContaining('out of time') }],
])('a rule with %s fails only what needs it', async (rule, expected) => {
  const project = new Project({
    'cert.config.yaml': `rules:\n  - { outputs: g.lisp, ${rule} }`,
    'a.lisp': book('(include-book "g")'),
    'b.lisp': book(),
  });
  expect(await project.json(['a'])).toMatchObject({
    code: 1,
    books: { g: 'failed', a: 'blocked' },
    errors: [{ file: 'cert.config.yaml', line: 2, ...expected }],
  });
  expect((await project.json(['check', 'b'])).code).toBe(0);
});

test('rules that need each other are an error, not a hang', async () => {
  const rules =
    'rules:\n  - { inputs: b.lisp, command: "true", outputs: a.lisp }\n  - { inputs: a.lisp, command: "true", outputs: b.lisp }';
  expect((await new Project({ 'cert.config.yaml': rules }).json()).errors).toMatchObject([{ code: 'cycle' }]);
});

test('a rule that stops writing its output fails, and the old file is kept', async () => {
  const project = new Project({
    'cert.config.yaml': 'rules: [{ inputs: gen.sh, command: sh gen.sh, outputs: g.lisp }]',
    'gen.sh': `echo '(in-package "ACL2")' > g.lisp`,
  });
  expect((await project.json()).code).toBe(0);
  expect((await project.write({ 'gen.sh': 'true' }).json()).errors).toMatchObject([{ code: 'rule-failed' }]);
  expect(project.read('g.lisp')).toContain('in-package');
});

test("an output that holds the user's text is kept when its rule replaces it", async () => {
  const project = new Project({
    'cert.config.yaml': 'rules: [{ inputs: g.in, command: cp g.in g.lisp, outputs: g.lisp }]',
    'g.in': book(),
    'g.lisp': book('; by hand'),
  });
  const kept = async () =>
    (await project.json()).warnings.map(({ help }) => project.read(/in (.*)\.$/.exec(help!)![1]!));
  expect(await kept()).toEqual([book('; by hand')]);
  expect(project.read('g.lisp')).toBe(book());
  project.write({ 'g.lisp': book('; edited') });
  expect(await kept()).toEqual([book('; edited')]);
  project.write({ 'g.in': book('; newer') });
  expect(await kept()).toEqual([]);
  // As in a checkout that has the generated file.
  project.remove('.cert');
  expect(await kept()).toEqual([]);
});
