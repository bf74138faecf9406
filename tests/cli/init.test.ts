import { expect, test } from 'vitest';
import { Project } from '../support/project.js';

// The bundled plugins' templates are certified by those plugins' tests.
test.each([
  ['plain', ['lists', 'top']],
  ['package', ['portcullis', 'top']],
  ['plugin', ['.cert/books/numbers/total', 'primes-numbers', 'top']],
])('the %s template certifies', async (template, books) => {
  const project = new Project();
  expect((await project.cert(['init', template])).code).toBe(0);
  const run = await project.json();
  expect([run.code, run.diagnostics, run.withStatus('certified')]).toEqual([0, [], books]);
});

test('init overwrites nothing', async () => {
  const project = new Project({ 'top.lisp': 'mine', 'new/README.md': 'mine' });
  expect(await project.json(['init'])).toMatchObject({
    code: 2,
    errors: [{ code: 'would-overwrite', file: 'top.lisp' }],
  });
  expect([project.read('top.lisp'), project.exists('lists.lisp')]).toEqual(['mine', false]);
  expect((await project.cert(['init', 'plain', 'new'])).code).toBe(0);
  expect(project.read('new/README.md')).toBe('mine');
});

test('init lists its templates, and corrects a misspelled one', async () => {
  const project = new Project();
  expect((await project.cert(['init', '--list'])).stdout).toMatch(/^package +Books in a package/m);
  expect((await project.cert(['init', 'pakage'])).stderr).toContain('did you mean "package"');
});
