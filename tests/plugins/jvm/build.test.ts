import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Project, REPOSITORY } from '../../support/project.js';

const template = () => new Project().copy(join(REPOSITORY, 'templates/jvm'));

test('the template certifies, ignores a comment, and fails at its cut point when the Java is wrong', async () => {
  const project = template();
  const first = await project.json();
  expect([first.code, first.diagnostics]).toEqual([0, []]);
  expect(first.books).toMatchObject({ 'Times-class': 'certified', 'times-proof': 'certified' });

  const written = () => fs.statSync(project.path('Times-class.lisp')).mtimeMs;
  const before = written();
  project.edit('Times.java', 'class Times {', '// Moves every line down.\nclass Times {');
  const commented = await project.json();
  expect(new Set(Object.values(commented.books))).toEqual(new Set(['fresh']));
  expect(written()).toBe(before);

  project.edit('Times.java', 'sum += a', 'sum -= a');
  const wrong = await project.json();
  expect(wrong.books).toMatchObject({ 'Times-class': 'certified', 'times-proof': 'failed' });
  expect(wrong.errors).toMatchObject([
    {
      code: 'jvm/assertion-failed',
      file: 'times-proof.lisp',
      line: 10,
      message:
        'times-multiplies: ACL2 could not prove the assertion at cut point (:loop 1) on the path around its loop',
      detail: expect.stringContaining('(< I N)'),
    },
  ]);
  expect(wrong.errors[0]!.detail).not.toContain('THREAD-TABLE');
});

test('cut points are checked against the generated book, without ACL2', async () => {
  const project = template();
  project.edit('Times.java', 'int sum = 0;', 'int sum = 0; switch (a) { case 1: while (n > 9) n -= 1000; }');
  const proof = project.read('times-proof.lisp');
  project.write({
    'by-pc.lisp': proof.replace('(:loop 1)', '4'),
    'too-far.lisp': proof.replace('(:loop 1)', '(:loop 3)'),
    'on-m5.lisp': `${proof.split(';')[0]}(defthm x (consp (run nil (m5-start *times-classes* nil nil))))`,
  });
  const run = await project.json(['check']);
  expect(run.diagnostics.sort((a, b) => a.file!.localeCompare(b.file!))).toMatchObject([
    {
      code: 'jvm/cut-point',
      file: 'by-pc.lisp',
      message: expect.stringContaining('inside the LOOKUPSWITCH'),
    },
    { code: 'jvm/runs-on-m5', file: 'on-m5.lisp', severity: 'warning' },
    { code: 'jvm/uncut-loop', file: 'times-proof.lisp', help: 'Add ((:loop 2) assertion) to :cuts.' },
    {
      code: 'jvm/cut-point',
      file: 'too-far.lisp',
      message: expect.stringContaining('(:loop 3) does not exist'),
    },
  ]);
});

test('a missing javac fails the check', async () => {
  const project = template();
  project.write({ 'cert.config.yaml': 'plugins:\n  - jvm: { javac: no-such-javac }\n' });
  const missing = await project.json(['check']);
  expect(missing.code).not.toBe(0);
  expect(JSON.stringify(missing.errors)).toContain('Install a JDK');
});

test('another javac version, or a change to a second source, generates the book again', async () => {
  const wrapper = (version: string) =>
    `#!/bin/sh\n[ "$1" = -version ] && echo javac ${version} && exit\necho ran >> "$0.log"\nexec javac "$@"\n`;
  const project = new Project({
    'A.java': 'class A { static int f() { return B.g(); } }',
    'B.java': 'class B { static int g() { return 1; } }',
    javac: wrapper('1'),
  });
  fs.chmodSync(project.path('javac'), 0o755);
  project.write({ 'cert.config.yaml': `plugins:\n  - jvm: { javac: ${project.path('javac')} }\n` });
  const compilations = async () => {
    expect((await project.json(['check', 'A.java'])).code).toBe(0);
    return project.read('javac.log').split('\n').length - 1;
  };
  expect([await compilations(), await compilations()]).toEqual([1, 1]);
  project.write({ javac: wrapper('22') });
  expect(await compilations()).toBe(2);
  project.edit('B.java', 'return 1', 'return 2');
  expect(await compilations()).toBe(3);
});
