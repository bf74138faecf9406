import { beforeAll, expect, test } from 'vitest';
import { Gate } from '../support/gate.js';
import { testIncrementalBuilds } from '../support/incremental.js';
import { book, Project } from '../support/project.js';
import { privateSystemBooks, sbclProver } from '../support/provers.js';
import { Watch } from '../support/watch.js';

let sbcl: string;
beforeAll(async () => void (sbcl = await sbclProver()), 20 * 60_000);

testIncrementalBuilds(() => ({ ACL2: sbcl }), true);

test('failures, hidden includes, system books and previews work on SBCL too', async () => {
  const project = new Project({
    'proof.lisp': book('(defthm bad (equal x y) :rule-classes nil)'),
    'package.lisp': book('(defun nowhere::f (x) x)'),
    'é dir/hidden.lisp': book('(include-book "high" :dir :system)'),
    // On SBCL, raw Lisp stops at syntax that only ACL2 reads.
    'top.acl2': '(value :q)\n(setq *print-length* nil)\n(lp)',
    'top.lisp': book(`(make-event (list 'include-book "é dir/hidden"))`),
  });
  Object.assign(project.env, (await privateSystemBooks(sbcl)).env);
  expect((await project.json(['top'])).withStatus('certified')).toEqual(['top', 'é dir/hidden']);
  const { errors } = await project.json(['-k', '-j', '1', 'proof', 'package']);
  expect(errors.map(({ code, line }) => `${code} ${line}`).sort()).toEqual([
    'missing-package 2',
    'proof-failed 2',
  ]);
  const watch = new Watch(project, 'proof');
  await watch.round();
  project.edit('proof.lisp', 'x y', 'x x');
  expect(await watch.round()).toMatchObject({ ok: true, previews: [{ ok: true }] });
});

test('the two provers share a cache without sharing entries', async () => {
  const project = new Project({ 'a.lisp': book('(defun f (x) x)') });
  const gcl = { ACL2: new Gate().open().launcher };
  const statuses: unknown[] = [];
  for (const env of [gcl, { ACL2: sbcl }, gcl]) statuses.push((await project.json([], { env })).books.a);
  expect(statuses).toEqual(['certified', 'certified', 'restored']);
});
