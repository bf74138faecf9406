// Files that use `len` or `book` keep the reading, and the books, of the first release.
import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { book } from '../../support/project.js';
import { about, projects, summary } from './examples.js';

const project = projects();
const read = (file: string) => readFileSync(join(import.meta.dirname, 'released', file), 'utf8');
/** The comment on the first line was worded differently then. No key holds it. */
const asReleased = (text: string) =>
  text.replace('Edit that file, not this one.', 'Edits here will be lost.');

test('a released file gets the book that the release gave it, and a verdict that names its reading', async () => {
  const released = project(
    Object.fromEntries(['count.c', 'negate-first.c', 'specs.lisp'].map((file) => [file, read(file)])),
  );
  const run = await released.json([]);
  expect(summary(run).sort()).toEqual(['count.c:4 c-light/proved', 'negate-first.c:6 c-light/proved']);
  expect(about(run, 'count')!.detail).toContain('the annotations have their released reading');
  expect(
    ['count', 'negate-first'].map((name) =>
      hash('sha256', asReleased(released.read(`${name}-vcs.lisp`))).slice(0, 16),
    ),
  ).toEqual(['621d2d2c0bab07b0', '95c0f02cd4f7612d']);
});

test('each wrong function is refuted', async () => {
  const source = read('wrong.c');
  const run = await project({ 'wrong.c': source }).json(['wrong.c']);
  const refuted = run.errors
    .filter(({ code }) => code === 'c-light/refuted')
    .map(({ message }) => message!.split(':')[0]);
  expect([...new Set(refuted)]).toEqual(source.match(/\bwrong_\w+(?=\()/g));
  expect(run.books['wrong-vcs']).toBe('failed');
});

test('each right function is proved, with its assumptions', async () => {
  const run = await project({ 'right.c': read('right.c') }).json(['right.c']);
  expect([...run.errors, ...run.warnings]).toEqual([]);
  expect(run.books['right-vcs']).toBe('certified');
  expect(about(run, 'roll')).toBeUndefined();
  expect(about(run, 'roll_many')!.detail).toContain('calls of `roll` return as the contract says');
  expect(about(run, 'swap')!.detail).toMatch(
    /int has 32 bits[^]*`p` points to len\(p\)[^]*no array parameter overlaps/,
  );
  expect(about(run, 'drain')!.detail).toMatch(/the loop on line \d+ ends/);
  expect(about(run, 'digits')!.detail).not.toContain('ends');
});

test('logic functions are checked against their books', async () => {
  const run = await project({
    'spec.lisp': book('(defun unary (x) x)', '(defun slow (x) (declare (xargs :mode :program)) x)'),
    'f.c':
      '/*@ book "spec";\nensures unary(x, x);\nensures slow(x);\nensures missing(x); */ void f(int x) {}',
  }).json(['f.c']);
  expect(run.errors.map(({ line, message }) => `${line} ${message}`)).toEqual([
    '2 `unary` takes 1 argument, not 2',
    '3 `slow` is in program mode, so nothing can be proved about it',
    '4 `missing` is not an ACL2 function',
  ]);
});
