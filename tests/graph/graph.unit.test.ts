import { expect, test } from 'vitest';
import { Names } from '../../src/graph/names.js';
import { chainBetween, closureOf, dependentsOf } from '../../src/graph/queries.js';
import { book, Project } from '../support/project.js';
import { graphOf } from '../support/workspace.js';

test('each directive gives its kind of edge, and the queries follow them', async () => {
  const project = new Project({
    'top.acl2': '(include-book "port")',
    'top.lisp': book('(include-book "mid")', '; (depends-on "first.cert")', '#| (include-book "base") |#'),
    'mid.lisp': book('(ifdef "WIDE" (include-book "first") :endif)', '(include-book "base")'),
    ...{ 'port.lisp': book(), 'first.lisp': book(), 'base.lisp': book() },
  });
  const { named, workspace } = await graphOf(project);
  const names = (books) => books.map(({ path }) => workspace.names.portable(path)).join(' ');
  expect(named('top').edges.map((edge) => [names([edge.book]), edge.kind, edge.certain])).toEqual([
    ['port', 'portcullis', true],
    ['mid', 'include', true],
    ['first', 'order', false],
    ['base', 'include', false],
  ]);
  const order = closureOf([named('top')]);
  expect(names(order)).toBe('port base mid first top');
  expect(names(dependentsOf([named('base').path], order))).toBe('base mid top');
  expect(chainBetween(named('mid'), named('first'))).toBeUndefined();
  const wide = await graphOf(project, { WIDE: '1' });
  expect(chainBetween(wide.named('mid'), wide.named('first'))).toHaveLength(1);
});

test('a cycle is one error, and the graph is left without it', async () => {
  const { books } = await graphOf(
    new Project({ 'a.lisp': book('(include-book "b")'), 'b.lisp': book('(include-book "a")') }),
  );
  expect(books.flatMap(({ diagnostics }) => diagnostics)).toMatchObject([
    { code: 'cycle', severity: 'error', line: 2 },
  ]);
  expect(books.map(({ edges }) => edges.length)).toEqual([0, 1]);
});

test.each([
  ['/p/lib/a', 'lib/a', 'a'],
  ['/acl2/books/std/top', '[system]/std/top', '[system]/std/top'],
  ['/other/b', '../other/b', '../../other/b'],
])('%s is stored as %s and shown as %s', (path, portable, shown) => {
  const names = new Names('/p', '/p/lib', '/acl2/books');
  expect([names.portable(path), names.display(path), names.pathOf(portable)]).toEqual([
    portable,
    shown,
    path,
  ]);
});
