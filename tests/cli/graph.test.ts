import { expect, test } from 'vitest';
import { book, Project } from '../support/project.js';

const NO_ACL2 = { env: { ACL2: '/no/such/acl2' } };

async function graphOf(files: Record<string, string>, args: string[] = [], env = {}) {
  const run = await new Project(files).cert(['graph', ...args], { env: { ...NO_ACL2.env, ...env } });
  return { ...run, books: JSON.parse(run.stdout).books };
}

test('prints direct edges and files, without ACL2', async () => {
  const { books, code } = await graphOf({
    'a.lisp': book(),
    'data.txt': '',
    'script.lisp': '(ld "a.lisp")',
    '.hidden/c.lisp': book(),
    'sub/b.lisp': book('(include-book "../a")', '; (depends-on "../data.txt")'),
  });
  expect(code).toBe(0);
  expect(books).toEqual({
    a: { includes: [], files: [] },
    'sub/b': { includes: ['a'], files: ['data.txt'] },
  });
});

test('follows ld, loads, include directories, conditionals and certificates', async () => {
  const files = {
    'top.acl2': '(ld "more/commands.lsp")',
    'more/commands.lsp': '(include-book "port")',
    'more/port.lisp': book('(add-include-book-dir! :lib "../lib")', '(ifdef-define! "INHERITED")'),
    'events.lsp': '(include-book "loaded" :dir :lib)',
    'top.lisp': book(
      '; (loads "events.lsp")',
      '; (depends-on "lib/ordered.cert")',
      '(ifdef "ON" (include-book "lib/on") :endif)',
      '(ifndef "ON" (include-book "lib/off") :endif)',
      '(ifdef "INHERITED" (include-book "lib/inherited") :endif)',
    ),
    ...Object.fromEntries(
      ['loaded', 'ordered', 'on', 'off', 'inherited'].map((name) => [`lib/${name}.lisp`, book()]),
    ),
  };
  expect((await graphOf(files, ['top'], { ON: '1' })).books.top).toEqual({
    includes: ['more/port', 'lib/loaded', 'lib/ordered', 'lib/on', 'lib/inherited'],
    files: ['top.acl2', 'more/commands.lsp', 'events.lsp'],
  });
  expect((await graphOf(files, ['top'])).books.top.includes).toContain('lib/off');
});

test('a cycle is one error with a line for each edge, and the rest is still printed', async () => {
  const files = {
    'a.lisp': book('(include-book "b")'),
    'b.lisp': book('', '(include-book "c")'),
    'c.lisp': book('(include-book "a")'),
  };
  const { books, code, stderr } = await graphOf(files);
  expect([code, Object.keys(books)]).toEqual([1, ['a', 'b', 'c']]);
  expect(stderr.match(/error:/g)).toHaveLength(1);
  expect(stderr).toContain(
    'a.lisp:2:1: a includes b\n  b.lisp:3:1: b includes c\n  c.lisp:2:1: c includes a',
  );
  expect((await graphOf(files, ['c'])).stderr).toBe(stderr);
});

test.each([['a'], ['b']])(
  'edges from comments are dropped if they dangle or close a cycle (from %s)',
  async (target) => {
    const files = {
      'a.lisp': book('#| (include-book "b") |#', '#| (include-book "gone") |#'),
      'b.lisp': book('(include-book "a")'),
    };
    const { books, code, stderr } = await graphOf(files, [target]);
    expect([code, books.a.includes]).toEqual([0, []]);
    expect(stderr.match(/^a\.lisp:\d:4: warning:/gm)).toHaveLength(2);
  },
);

test('names stay text in DOT and Mermaid', async () => {
  const project = new Project({ 'a"];x\\.lisp': book('(include-book "b")'), 'b.lisp': book() });
  expect((await project.cert(['graph', '--format', 'dot'], NO_ACL2)).stdout).toContain(
    '  "a\\"];x\\\\" -> "b";\n',
  );
  expect((await project.cert(['graph', '--format', 'mermaid'], NO_ACL2)).stdout).toBe(
    'graph TD\n  n0["a#34;#93;#59;x#92;"]\n  n1["b"]\n  n0 --> n1\n',
  );
});

test('targets can be bare, .lisp, .cert, directories and globs', async () => {
  const project = new Project({
    'a.lisp': book(),
    'd.lisp': book(),
    'd/b.lisp': book(),
    'd/e/c.lisp': book(),
    'x/cert_pl_exclude': '',
    'x/y.lisp': book(),
  });
  const names = async (...targets: string[]) =>
    Object.keys(JSON.parse((await project.cert(['graph', ...targets], NO_ACL2)).stdout).books);
  expect(await names('a.cert', 'd/b.lisp', 'd')).toEqual(['a', 'd', 'd/b']);
  expect(await names('d/')).toEqual(['d/b', 'd/e/c']);
  expect(await names('**/c.lisp', '[a]')).toEqual(['a', 'd/e/c']);
  expect(await names()).toEqual(['a', 'd', 'd/b', 'd/e/c']);
});

test('a chain 10,000 deep and forty stacked diamonds resolve', async () => {
  const files = { 'c0.lisp': book(), 'd0.lisp': book() };
  for (let n = 1; n < 10_000; n++) files[`c${n}.lisp`] = book(`(include-book "c${n - 1}")`);
  for (let n = 1; n <= 40; n++) {
    for (const side of 'lr') files[`${side}${n}.lisp`] = book(`(include-book "d${n - 1}")`);
    files[`d${n}.lisp`] = book(`(include-book "l${n}")`, `(include-book "r${n}")`);
  }
  expect(Object.keys((await graphOf(files, ['c9999', 'd40'])).books)).toHaveLength(10_121);
});
