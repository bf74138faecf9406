import { expect, test } from 'vitest';
import { book, Project } from '../support/project.js';
import { certified } from './support.js';

const including = (...names: string[]) => book(...names.map((name) => `(include-book "${name}")`));

test('in a diamond, the reported dependents are the books rebuilt after an edit', async () => {
  const project = new Project({
    'base.lisp': book(),
    'left.lisp': including('base'),
    'right.lisp': including('base'),
    'top.lisp': including('left', 'right'),
  });
  await certified(project);
  for (const [edited, expected] of [
    ['left', ['left', 'top']],
    ['base', ['base', 'left', 'right', 'top']],
  ] as const) {
    const { books } = JSON.parse((await project.cert(['graph', '--dependents', edited])).stdout);
    expect(Object.keys(books).sort()).toEqual(expected);
    project.write({ [`${edited}.lisp`]: `${project.read(`${edited}.lisp`)}(defun in-${edited} (x) x)\n` });
    expect(await certified(project)).toEqual(expected);
  }
});

// There are 2^40 paths from top to bottom, so any step that followed paths would never end.
test('forty stacked diamonds are planned, checked and scheduled book by book', async () => {
  const project = new Project({
    'cert.config.yaml': 'plugins: [loop]',
    'join0.lisp': book('(defthm false nil :rule-classes nil)'),
  });
  for (let level = 1; level <= 40; level++) {
    project.write({
      [`left${level}.lisp`]: including(`join${level - 1}`),
      [`right${level}.lisp`]: including(`join${level - 1}`),
      [`join${level}.lisp`]: including(`left${level}`, `right${level}`),
    });
  }
  project.write({
    'join40.lisp': `${project.read('join40.lisp')}(defun total (x) (loop$ for e in x sum e))`,
  });
  const { books } = JSON.parse((await project.cert(['graph', 'join40'])).stdout);
  expect(Object.values<{ includes: string[] }>(books).flatMap(({ includes }) => includes)).toHaveLength(160);
  const run = await project.json(['-k', 'join40']);
  expect(run.books.join0).toBe('failed');
  expect(run.withStatus('blocked')).toHaveLength(120);
});
