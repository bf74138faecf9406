import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { relative } from 'node:path';
import { expect, test } from 'vitest';
import { affectedBy } from '../../src/engine/affected.js';
import { Workspace } from '../../src/engine/workspace.js';
import { book, Project } from '../support/project.js';

const FILES = {
  'base.lisp': book(),
  'top.lisp': book('(include-book "base")'),
  'dätä.txt': '1',
  'reader.lisp': book('; (depends-on "dätä.txt")'),
  'sub/cert.acl2': '(ld "package.lsp")',
  'sub/package.lsp': '',
  'sub/leaf.lisp': book(),
  'tables/one.csv': '',
  'made.txt': book(),
  'user.lisp': book('(include-book "made")'),
  '.gitignore': 'made.lisp\n',
  'README.md': '',
  'cert.config.yaml': `exclude: made
books: [{ match: reader, inputs: tables/*.csv }]
rules: [{ inputs: made.txt, command: cp made.txt made.lisp, outputs: made.lisp }]`,
};
const EVERY = ['base', 'reader', 'sub/leaf', 'top', 'user'];

function git(project: Project, ...args: string[]) {
  const identity = [
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.invalid',
    '-c',
    'commit.gpgsign=false',
  ];
  execFileSync('git', [...identity, ...args], { cwd: project.root, stdio: 'pipe' });
}

/** The project lies below the top of its repository. */
function repository(files: Record<string, string> = FILES) {
  return commit(new Project(files, { name: 'repository/proofs' }));
}

function commit(project: Project) {
  git(project, 'init', '-q', '-b', 'main', '..');
  git(project, 'add', '.');
  git(project, 'commit', '-qm', 'Start');
  git(project, 'checkout', '-qb', 'topic');
  return project;
}

async function affected(project: Project) {
  const workspace = await Workspace.open({ cwd: project.root, cache: false }, { prover: false });
  const targets = await workspace.graph.add((await workspace.targets()).books);
  const books = await affectedBy('main', targets, workspace);
  return books.map(({ path }) => relative(project.root, path)).sort();
}

test.each([
  ['README.md', []],
  ['base.lisp', ['base', 'top']],
  ['top.lisp', ['top']],
  ['dätä.txt', ['reader']],
  ['tables/one.csv', ['reader']],
  ['sub/package.lsp', ['sub/leaf']],
  ['made.txt', ['user']],
  ['cert.config.yaml', EVERY],
])('an edit of %s touches %j, committed or not', async (file, books) => {
  const project = repository();
  fs.appendFileSync(project.path(file), '\n');
  expect(await affected(project)).toEqual(books);
  git(project, 'commit', '-qam', 'Edit');
  expect(await affected(project)).toEqual(books);
});

test.each([
  ['base.lisp', 'top'],
  ['sub/cert.acl2', 'sub/leaf'],
  ['tables/one.csv', 'reader'],
])('deleting %s touches %s', async (file, name) => {
  const project = repository();
  project.remove(file);
  expect(await affected(project)).toContain(name);
});

test.each([
  ['real/lib.lisp', ['lib', 'real/lib', 'top']],
  ['make.sh', ['made', 'top']],
  ['vendor/v.lisp', ['lib', 'made', 'other', 'real/lib', 'top', 'vendored']],
])(
  'an edit of %s, which reaches books by a link, a command or a prebuilt book, touches %j',
  async (file, books) => {
    const project = new Project(
      {
        'cert.config.yaml': 'rules: [{ command: sh make.sh > made.lisp, outputs: made.lisp }]',
        '.gitignore': 'made.lisp',
        'make.sh': `echo '${book()}'`,
        'real/lib.lisp': book(),
        'vendor/cert_pl_exclude': '',
        'vendor/v.lisp': book(),
        'vendored.lisp': book('(include-book "vendor/v")'),
        'other.lisp': book(),
        'top.lisp': book('(include-book "lib")', '(include-book "made")'),
      },
      { name: 'repository/proofs' },
    );
    fs.symlinkSync('real/lib.lisp', project.path('lib.lisp'));
    fs.appendFileSync(commit(project).path(file), '\n');
    expect(await affected(project)).toEqual(books);
  },
);

test('until it has been built, a book over a macro that makes includes counts for any change', async () => {
  const project = repository({
    'cert.config.yaml': '',
    'hidden.lisp': book(),
    'macros.lisp': book("(defmacro fetch (name) (list 'include-book name))"),
    'other.lisp': book('; an include-book in prose'),
    'top.lisp': book('(include-book "macros")', '(fetch "hidden")'),
  });
  expect(await affected(project.write({ 'hidden.lisp': book('(progn)') }))).toEqual([
    'hidden',
    'macros',
    'top',
  ]);
});

test('a new book counts, and later commits on the other branch do not', async () => {
  const project = repository();
  git(project, 'checkout', '-q', 'main');
  project.write({ 'base.lisp': book('(defun f (x) x)') });
  git(project, 'commit', '-qam', 'Move on');
  git(project, 'checkout', '-q', 'topic');
  expect(await affected(project.write({ 'new.lisp': book() }))).toEqual(['new']);
});

test('--affected builds just those books, follows includes that only ACL2 saw, and explains a bad revision', async () => {
  const project = repository({
    'cert.config.yaml': '',
    'other.lisp': book(),
    'hidden.lisp': book(),
    'top.lisp': book("(defmacro fetch (name) (list 'include-book name))", '(fetch "hidden")'),
  });
  const nothing = await project.json(['--affected', 'main']);
  expect(nothing).toMatchObject({ code: 0, diagnostics: [{ severity: 'note', code: 'affected' }] });
  expect(nothing.books).toEqual({});
  expect((await project.json(['-j1', 'hidden', 'top'])).code).toBe(0);
  project.write({ 'hidden.lisp': book('(defun f (x) x)') });
  expect((await project.json(['--affected', 'main'])).books).toEqual({
    hidden: 'certified',
    top: 'certified',
  });
  const bad = await project.json(['--affected', 'no-such-branch']);
  expect([bad.code, bad.errors]).toMatchObject([2, [{ code: 'affected' }]]);
});
