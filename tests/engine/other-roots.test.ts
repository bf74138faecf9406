import { expect, test } from 'vitest';
import { rejectedByStockAcl2 } from '../support/acl2.js';
import { book, Project } from '../support/project.js';

test('with no config and no git, builds from a subfolder and its parent prove nothing twice', async () => {
  const project = new Project({
    'lib/cert.acl2': '; cert-flags: ? nil',
    'lib/data.txt': 'one',
    'lib/base.lisp': book('; (depends-on "data.txt")', '(defun same (x) x)'),
    'lib/plain.lisp': book(),
    'app/cert.acl2': '; cert-flags: ? nil',
    'app/main.lisp': book('(include-book "../lib/base")', '(include-book "../lib/plain")'),
  });
  const proved = async (cwd: string) => (await project.json([], { cwd })).withStatus('certified');
  expect(await proved('lib')).toEqual(['base', 'plain']);
  expect(await proved('app')).toEqual(['main']);
  expect(await proved('.')).toEqual([]);

  // What another root recorded counts only for the inputs that it was made from.
  project.write({ 'lib/data.txt': 'two' });
  expect(await proved('lib')).toEqual(['base']);
  project.write({ 'lib/data.txt': 'three' });
  expect(await proved('.')).toEqual(['app/main', 'lib/base']);
  expect(await proved('app')).toEqual([]);
  expect(await rejectedByStockAcl2(project.root, ['app/main'], {}, false)).toEqual([]);
});
