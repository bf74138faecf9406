import { expect, test } from 'vitest';
import { leadingIncludes, MAX_WEIGHT } from '../../src/obtain/sharing/leading-includes.js';
import { book, Project } from '../support/project.js';
import { graphOf } from '../support/workspace.js';

const CLEAN = { skipProofs: [], axioms: [], trustTags: [] };
/** `(in-package "ACL2")`, as ACL2 serializes it. */
const EMPTY_PORT = Buffer.from(
  '0a235aac120bc90500000000010841434c320116434f4d4d4f4e2d4c4953500114494e2d5041434b414745020400060400ac120bc9',
  'hex',
);
const include = (name: string) => `(include-book "${name}")`;
const local = (name: string) => `(local ${include(name)})`;

async function sharedBy(files: Record<string, string | Buffer>, facts = {}) {
  const project = new Project({ 'a.lisp': book(), 'b.lisp': book(), ...files });
  const { named, workspace } = await graphOf(project);
  const factsOf = ({ path }) => ({ ...CLEAN, ...facts[workspace.names.portable(path)] });
  const includes = leadingIncludes(named('top'), factsOf, workspace)?.includes ?? [];
  return includes.map((each) => (each.local ? `local ${each.path}` : each.path));
}

test.each([
  [
    [include('a'), local('b')],
    ['a', 'local b'],
  ],
  [[include('a'), '(defun f () 1)', include('b')], ['a']],
  [[local('a'), include('b')], ['local a']],
  [[include('a'), '(include-book "b" :load-compiled-file nil)'], ['a']],
  [[include('a'), `${include('b')} ; no_port`], ['a']],
  [[include('a'), `#+sbcl ${include('b')}`], ['a']],
  [[include('a'), '(defconst *c* #.*d*)'], []],
])('of %j, these run before certify-book: %j', async (forms, shared) => {
  expect(await sharedBy({ 'top.lisp': book(...forms) })).toEqual(shared);
});

test.each(['; cert-flags: 0 t', '(local (defun f () 1))', '(defttag :raw) (defttag nil)'])(
  'nothing is shared after the portcullis %s',
  async (portcullis) => {
    expect(await sharedBy({ 'top.lisp': book(include('a')), 'top.acl2': portcullis })).toEqual([]);
  },
);

test.each(Object.keys(CLEAN))('sharing ends at an include that has %s', async (kind) => {
  expect(await sharedBy({ 'top.lisp': book(include('a'), include('b')) }, { b: { [kind]: ['x'] } })).toEqual([
    'a',
  ]);
});

test('a local include brings forward the includes that its book begins with, if its .port file can be run twice', async () => {
  const files = {
    'top.lisp': book(local('lib/mid')),
    'lib/mid.lisp': book(local('../b'), include('low'), '(defun f () 1)', include('../b')),
    'lib/low.lisp': book(include('../a')),
  };
  expect(await sharedBy({ ...files, 'lib/mid.port': EMPTY_PORT })).toEqual([
    'local a',
    'local lib/low',
    'local lib/mid',
  ]);
  expect(await sharedBy(files)).toEqual(['local lib/mid']);
});

test('where each book includes all before it, no portcullis leads to more than a few books that can move', async () => {
  const names = Array.from({ length: 30 }, (_, index) => `b${index}`);
  const project = new Project(
    Object.fromEntries(
      names.map((name, index) => [`${name}.lisp`, book(...names.slice(0, index).map(include))]),
    ),
  );
  const { named, workspace } = await graphOf(project);
  const [weights, runs] = [new Map(), new Map()];
  for (const each of names.map(named)) {
    const { includes, weight } = leadingIncludes(
      each,
      (under) => ({ ...CLEAN, sharedWeight: weights.get(under) }),
      workspace,
    )!;
    weights.set(each, weight);
    runs.set(
      each,
      includes.reduce((sum, under) => sum + 1 + runs.get(under.book), 0),
    );
  }
  expect([...runs.values()]).toEqual([...weights.values()]);
  expect(Math.max(...runs.values())).toBeGreaterThan(2);
  expect(Math.max(...runs.values())).toBeLessThanOrEqual(MAX_WEIGHT);
});
