import { expect, test } from 'vitest';
import { codeBlocks } from '../support/manual.js';
import { book, Project } from '../support/project.js';

test("the manual's check works as a local plugin, and can be silenced", async () => {
  const theorem = (name: string) => `(defthm ${name} (equal (old-append x) x))`;
  const project = new Project({
    'cert.config.yaml': 'plugins: [./house.mjs]',
    'house.mjs': codeBlocks('docs/plugins.md', 'js')[0]!,
    'legacy.lisp': book('(defun old-append (x) x)'),
    'user.lisp': book('(include-book "legacy")', theorem('a'), '; cert-ignore: house/retired', theorem('b')),
    'own.lisp': book('(defun old-append (x) x)', theorem('a')),
  });
  expect((await project.json(['check'])).diagnostics).toMatchObject([
    { code: 'house/retired', file: 'user.lisp', line: 3 },
  ]);
});
