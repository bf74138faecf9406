import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { book, Project } from '../support/project.js';

const QUICK = '; cert-flags: ? nil';

test('cert fix follows a moved book and then a missing package, and keeps all other bytes', async () => {
  const top = (name: string) =>
    Buffer.from(
      `(in-package "SHOP")\r\n; caf\xe9\r\n#| \xe9 |# (acl2::include-book "${name}")\r\n`,
      'latin1',
    );
  const project = new Project({
    'cert.config.yaml': '',
    'lib/queues.lisp': book(),
    'lib/cert.acl2': QUICK,
    'lib/package.lsp': '(defpkg "SHOP" nil)',
    'top.lisp': top('queues'),
    'top.acl2': `; Mine.\r\n${QUICK}`,
  });
  fs.chmodSync(project.path('top.lisp'), 0o664);
  const dry = await project.cert(['fix', '--dry-run', 'top']);
  expect(dry.stdout).toMatch(
    /top\.lisp:3\n {2}- .*"queues"\)\n {2}\+ .*"lib\/queues"\)\nWould make 1 change\./,
  );
  expect(fs.readFileSync(project.path('top.lisp'))).toEqual(top('queues'));

  const run = await project.json(['fix', 'top']);
  expect(run.events).toMatchObject([
    { type: 'fix', edits: [{ file: 'top.lisp', line: 3, column: 29, endColumn: 37, text: '"lib/queues"' }] },
    { type: 'fix', edits: [{ file: 'top.acl2' }] },
    { type: 'done', ok: true, fixes: 2 },
  ]);
  expect(fs.readFileSync(project.path('top.lisp'))).toEqual(top('lib/queues'));
  expect(fs.statSync(project.path('top.lisp')).mode & 0o777).toBe(0o664);
  expect(project.read('top.acl2')).toBe(`; Mine.\r\n${QUICK}\r\n(ld "lib/package.lsp")\r\n`);
  expect(project.exists('top.cert')).toBe(true);
});

test('trust is widened only by name, and the command that a build suggests does it', async () => {
  const project = new Project({
    'shared.lsp': `${QUICK}\n`,
    'a.lisp': book('(defttag :x)', '(skip-proofs (defun f (x) x))'),
    'wrong.lisp': book('(defthm wrong (equal x 1) :rule-classes nil)'),
  });
  fs.symlinkSync('shared.lsp', project.path('a.acl2'));
  const withheld = await project.cert(['fix', 'a', '--allow', 'trust-tags,axioms']);
  expect(withheld).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('Made 0 changes; 1 error left'),
  });
  expect(project.read('a.acl2')).toBe(`${QUICK}\n`);
  expect((await project.cert(['fix', '--allow', 'all'])).code).toBe(2);

  const command = /run: cert (.*)/.exec((await project.cert(['-k', 'a', 'wrong'])).stdout)![1]!;
  const run = await project.json(command.split(' '));
  expect(run).toMatchObject({ code: 1, errors: [{ file: 'wrong.lisp' }] });
  expect(project.read('shared.lsp')).toBe(`${QUICK} :skip-proofs-okp t :ttags ((:x))\n`);
  expect(project.exists('a.cert')).toBe(true);
});

test('a guess is no fix', async () => {
  const project = new Project({
    'one/util.lisp': book(),
    'two/util.lisp': book(),
    'two/top.lisp': book(),
    'queue.lisp': book(),
    'vendor/client.lisp': '(defpackage :client)',
    'a.lisp': book(
      '(include-book "util")',
      '(include-book "queues")',
      '(include-book "gone/top")',
      '(include-book "client")',
    ),
  });
  const { errors } = await project.json(['check', 'a']);
  expect(errors.map(({ message, fix }) => fix ?? message.split('mean ')[1])).toEqual([
    '"one/util" or "two/util"?',
    '"queue"?',
    '"two/top"?',
    undefined,
  ]);
});
