import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { stockAcl2 } from '../support/acl2.js';
import { book, Project } from '../support/project.js';

const facts = (run) =>
  Object.fromEntries(
    run.events.filter((event) => event.type === 'fact').map(({ name, value }) => [name, value]),
  );

/** A few system books in the manner of Debian's, and a project whose prover uses them. */
async function privateSystemBooks() {
  const books = new Project(
    {
      'arithmetic/top.lisp': book(),
      'low.lisp': book('(defun f (x) x)'),
      'high.lisp': book('(include-book "low")'),
      'edited.lisp': book('(defun g (x) x)'),
    },
    { name: 'books' },
  );
  const project = new Project({ 'a.lisp': book('(include-book "high" :dir :system)') });
  const image = /exec (\S+)/.exec(fs.readFileSync('/usr/bin/acl2', 'utf8'))![1];
  Object.assign(project.env, { ACL2: image, ACL2_SYSTEM_BOOKS: books.root });
  const names = ['arithmetic/top', 'low', 'high', 'edited'];
  for (const name of names) fs.utimesSync(books.path(`${name}.lisp`), 1.6e9, 1.6e9);
  await stockAcl2(
    names.map((name) => `(certify-book "${name}" 0 nil :write-port nil) (u)`).join('\n'),
    books.root,
    project.env,
  );
  return { books, project };
}

test('a wrong write date is named by a build, found by doctor, and repaired only on request', async () => {
  const { books, project } = await privateSystemBooks();
  const dateOf = (name: string) => fs.statSync(books.path(`${name}.lisp`)).mtimeMs / 1000;
  expect((await project.json()).books).toEqual({ a: 'certified' });
  fs.utimesSync(books.path('low.lisp'), 1.5e9, 1.5e9);
  books.edit('edited.lisp', '(x) x', '(y) y');
  const editedAt = dateOf('edited');

  // Its own certificate is untouched, yet ACL2 would no longer accept it.
  expect((await project.json()).errors).toMatchObject([
    {
      code: 'stale-system-book',
      file: 'a.lisp',
      line: 2,
      help: expect.stringContaining('cert doctor --fix'),
    },
  ]);
  expect(await project.json(['doctor'])).toMatchObject({
    code: 1,
    errors: [{ code: 'stale-system-book', detail: 'low.lisp' }],
    warnings: [{ detail: 'edited.lisp' }],
  });
  expect((await project.cert(['setup', '--dry-run'])).stdout).toMatch(/^Would run: .* doctor --fix/);
  expect(dateOf('low')).toBe(1.5e9);

  expect((await project.json(['doctor', '--fix'])).code).toBe(0);
  expect([dateOf('low'), dateOf('edited')]).toEqual([1.6e9, editedAt]);
  expect((await project.json()).books).toEqual({ a: 'fresh' });
});

test('doctor shows its progress, and finds certificates that are missing or damaged', async () => {
  const { books, project } = await privateSystemBooks();
  expect(await project.json(['doctor'])).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('0 of 4'),
  });
  books.remove('low.cert');
  // Cut between two objects, so that all that is left can be read.
  const whole = fs.readFileSync(books.path('edited.cert'));
  books.write({ 'edited.cert': whole.subarray(0, whole.lastIndexOf('#Z')), 'noise.cert': '(in-pack' });
  expect(await project.json(['doctor'])).toMatchObject({
    code: 1,
    errors: [
      { code: 'missing-certificate', detail: 'low.cert' },
      { code: 'damaged-certificate', detail: 'edited.cert\nnoise.cert' },
    ],
  });
});

test('doctor says which ACL2 it found and why, and misses gcc', async () => {
  const { books, project } = await privateSystemBooks();
  const run = await project.json(['doctor'], { env: { PATH: '/nonexistent' } });
  expect(facts(run)).toMatchObject({
    ACL2: `${project.env.ACL2} (from $ACL2)`,
    'system books': expect.stringContaining(`${books.root} (from $ACL2_SYSTEM_BOOKS; prebuilt`),
  });
  expect(run.errors).toMatchObject([{ code: 'no-gcc' }]);
});

test('setup says what it will install, and stops if that fails', async () => {
  const project = new Project();
  for (const name of ['apt-get', 'sudo'])
    fs.writeFileSync(
      project.path(name),
      `#!/bin/sh\necho "$@" >> "${join(project.root, 'calls')}"\nexit 1\n`,
      { mode: 0o755 },
    );
  const env = { PATH: project.root, ACL2: undefined };
  expect((await project.cert(['setup', '--dry-run'], { env })).stdout).toContain(
    'apt-get install --yes --no-install-recommends acl2 acl2-books gcc',
  );
  expect(project.exists('calls')).toBe(false);
  expect(await project.json(['setup'], { env })).toMatchObject({
    code: 2,
    errors: [{ code: 'setup-failed' }],
  });
  expect(project.read('calls')).toMatch(/^(apt-get )?update\n$/);
});
