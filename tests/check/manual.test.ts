import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { book, Project, REPOSITORY } from '../support/project.js';

const page = (name: string) => fs.readFileSync(join(REPOSITORY, `docs/${name}.md`), 'utf8');

test("the manual's check works as a local plugin, and can be silenced", async () => {
  const theorem = (name: string) => `(defthm ${name} (equal (old-append x) x))`;
  const project = new Project({
    'cert.config.yaml': 'plugins: [./house.mjs]',
    'house.mjs': /```js\n([^]*?)```/.exec(page('plugins'))![1]!,
    'legacy.lisp': book('(defun old-append (x) x)'),
    'user.lisp': book('(include-book "legacy")', theorem('a'), '; cert-ignore: house/retired', theorem('b')),
    'own.lisp': book('(defun old-append (x) x)', theorem('a')),
  });
  expect((await project.json(['check'])).diagnostics).toMatchObject([
    { code: 'house/retired', file: 'user.lisp', line: 3 },
  ]);
});
