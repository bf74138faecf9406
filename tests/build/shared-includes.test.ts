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
    ...Object.fromEntries([0, 1, 2, 3, 4, 5].map((n) => [`b${n}.lisp`, sharer(n)])),
  });
  const scratch = temporaryDirectory();
  const run = await project.json(['-k', '--share-includes'], { env: { TMPDIR: scratch } });
  expect(run.withStatus('certified')).toEqual(['b0', 'b1', 'b2', 'b3', 'b4', 'lib']);
  expect(run.errors).toMatchObject([{ code: 'proof-failed', file: 'b5.lisp', line: 3 }]);
  expect(fs.readdirSync(scratch)).toEqual([]);
  expect(project.read('b0.port')).toContain('INCLUDE-BOOK');
  expect(await rejectedByStockAcl2(project.root, ['b0', 'b4'])).toEqual([]);

  expect((await project.json(['b0'])).books.b0).toBe('certified');
  expect(project.read('b0.port')).not.toContain('INCLUDE-BOOK');
});
