import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { rejectedByStockAcl2 } from '../support/acl2.js';
import { book, Project, temporaryDirectory } from '../support/project.js';

test('books that share includes get the verdicts of plain ones, a longer portcullis, and keys of their own', async () => {
  const sharer = (n: number) =>
    book('(include-book "lib")', `(defthm it (< ${n} (limit)) :rule-classes nil)`);
  const project = new Project({
    'cert.acl2': '(defconst *port* 5)',
    'lib.lisp': book('(defun limit () *port*)'),
    'top.lisp': book('(local (include-book "b0"))', '(defun top () (limit))'),
    ...Object.fromEntries([0, 1, 2, 3, 4, 5].map((n) => [`b${n}.lisp`, sharer(n)])),
  });
  const scratch = temporaryDirectory();
  const run = await project.json(['-k', '--share-includes'], { env: { TMPDIR: scratch } });
  expect(run.withStatus('certified')).toEqual(['b0', 'b1', 'b2', 'b3', 'b4', 'lib']);
  expect(run.errors.toSorted((a, b) => a.file!.localeCompare(b.file!))).toMatchObject([
    { file: 'b5.lisp', line: 3 },
    { file: 'top.lisp', line: 3 },
  ]);
  expect(fs.readdirSync(scratch)).toEqual([]);
  const portcullis = () => project.read('b0.cert').split('END-PORTCULLIS-CMDS')[0];
  expect(portcullis()).toContain('INCLUDE-BOOK');
  const port = project.read('b0.port');
  expect(await rejectedByStockAcl2(project.root, ['b0', 'b4'])).toEqual([]);

  expect((await project.json(['b0'])).books.b0).toBe('certified');
  expect(portcullis()).not.toContain('INCLUDE-BOOK');
  expect(project.read('b0.port')).toBe(port);
});
