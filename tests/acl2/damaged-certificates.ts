import * as fs from 'node:fs';
import { inspectCertificates } from '../../src/acl2/questions.js';
import { findProgram } from '../../src/system/files.js';
import { book, Project } from '../support/project.js';

/** Whether ACL2 can read each damaged copy of a real certificate, and then the whole one. */
export async function readableAfter(damage: (whole: Buffer) => Buffer[]) {
  const project = new Project({ 'a.lisp': book('(defun f (x) x)'), 'a.acl2': '(defconst *k* 1)' });
  await project.json();
  const whole = fs.readFileSync(project.path('a.cert'));
  const all = [...damage(whole), whole];
  project.write(Object.fromEntries(all.map((bytes, n) => [`${n}.cert`, bytes])));
  const prover = { launcher: { path: findProgram('acl2', '/')!, origin: 'the PATH' }, env: process.env };
  const books = all.map((_, n) => project.path(String(n)));
  return (await inspectCertificates(prover, 'foreign', books)).map((answer) => answer !== undefined);
}
