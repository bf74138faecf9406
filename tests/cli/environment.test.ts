import { expect, test } from 'vitest';
import { book, Project } from '../support/project.js';

test('with no usable home or temporary directory, books are certified, with one warning', async () => {
  const project = new Project({ 'a.lisp': book(), 'b.lisp': book(), file: '' });
  project.env = {
    CERT_CACHE_DIR: undefined,
    XDG_CACHE_HOME: undefined,
    HOME: project.path('file/home'),
    TMPDIR: '/no/such',
  };
  expect(await project.json()).toMatchObject({
    code: 0,
    warnings: [{ code: 'cache-unwritable', help: expect.stringContaining('--cache-dir') }],
  });
});

test("a makefile's recipe has the cache and executor flags, and flags that it cannot honour are refused", async () => {
  const project = new Project({ 'a.lisp': book() });
  await project.cert([
    '-s',
    'Makefile',
    'a',
    '--remote-cache',
    'store',
    '--remote-write',
    '--executor',
    'slurm',
    '--recheck',
    '5%',
  ]);
  const recipe = /^CERT \?= .*/m.exec(project.read('Makefile'))![0].replaceAll("'", '');
  for (const flag of [
    `--remote-cache ${project.path('store')}`,
    '--remote-write',
    '--executor slurm',
    '--recheck 0.05',
  ])
    expect(recipe).toContain(flag);
  for (const flags of [
    ['--affected', 'main'],
    ['--junit', 'report.xml'],
  ])
    expect(await project.json(['-s', 'Makefile', 'a', ...flags])).toMatchObject({
      code: 2,
      errors: [{ code: 'usage' }],
    });
});

test('a flag that another leaves without effect draws a warning', async () => {
  const { warnings } = await new Project({ 'a.lisp': book() }).json([
    '--no-cache',
    '--remote-cache',
    'store',
    '--recheck',
    '1',
  ]);
  expect(warnings.map(({ message }) => message!.split(' ')[0])).toEqual(['--remote-cache', '--recheck']);
});
