import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { Gate } from '../support/gate.js';
import { testIncrementalBuilds } from '../support/incremental.js';
import { book, Project, REPOSITORY } from '../support/project.js';
import { Watch } from '../support/watch.js';

const HOME = join(REPOSITORY, 'node_modules/.cache/acl2-sbcl');
const LAUNCHER = process.env.ACL2_SBCL ?? join(HOME, 'saved_acl2');
const sources = () =>
  join(
    '/usr/share',
    fs.readdirSync('/usr/share').find((name) => /^acl2-\d/.test(name))!,
  );
const environment = () => ({ ACL2: LAUNCHER, ACL2_SYSTEM_BOOKS: join(sources(), 'books') });

// Builds ACL2 on SBCL from Debian's sources, once.
beforeAll(() => {
  if (fs.existsSync(LAUNCHER)) return;
  fs.mkdirSync(HOME, { recursive: true });
  for (const name of fs.readdirSync(sources()).filter((file) => file.endsWith('.lisp')))
    fs.copyFileSync(join(sources(), name), join(HOME, name));
  fs.writeFileSync(
    join(HOME, 'acl2-characters'),
    Buffer.from(Array.from({ length: 256 }, (_, code) => code)),
  );
  const log = fs.openSync(join(HOME, 'build.log'), 'w');
  const sbcl = (form: string) => {
    const options = [
      '--dynamic-space-size',
      '4000',
      '--control-stack-size',
      '64',
      '--non-interactive',
      '--no-userinit',
    ];
    execFileSync(
      'sbcl',
      [...options, '--load', 'init.lisp', '--eval', '(in-package "ACL2")', '--eval', form],
      { cwd: HOME, stdio: ['ignore', log, log] },
    );
  };
  sbcl('(compile-acl2)');
  sbcl(`(save-acl2 '(initialize-acl2 'include-book *acl2-pass-2-files*) "saved_acl2")`);
  for (const ending of ['.core', ''])
    fs.renameSync(join(dirname(LAUNCHER), `nsaved_acl2${ending}`), LAUNCHER + ending);
});

// By default, ACL2 writes no compiled files on SBCL.
testIncrementalBuilds(environment, false);

test('failures, hidden includes, system books and previews work on SBCL too', async () => {
  const project = new Project({
    'proof.lisp': book('(defthm bad (equal x y) :rule-classes nil)'),
    'package.lisp': book('(defun nowhere::f (x) x)'),
    'é dir/hidden.lisp': book('(include-book "std/lists/rev" :dir :system)'),
    'top.lisp': book(`(make-event (list 'include-book "é dir/hidden"))`),
  });
  Object.assign(project.env, environment());
  expect((await project.json(['top'])).books).toEqual({ 'é dir/hidden': 'certified', top: 'certified' });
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
  for (const env of [gcl, environment(), gcl]) statuses.push((await project.json([], { env })).books.a);
  expect(statuses).toEqual(['certified', 'certified', 'restored']);
});
