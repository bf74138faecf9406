import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { book, Project, temporaryDirectory, type Run } from '../support/project.js';
import { commitAll, debianSources, including } from '../support/provers.js';

const NOBODY = 65534;
const uid = process.getuid!() === 0 ? NOBODY : undefined;
const handOver = (directory: string) => uid && execFileSync('chown', ['-R', `${uid}:${uid}`, directory]);

const statuses = (run: Run) =>
  Object.entries(run.books)
    .map(([name, status]) => `${name.replace(/.*\/books\//, '')} ${status}`)
    .sort();

test("without root, two users build a pinned prover from Debian's sources, and share what it certifies", async () => {
  const repository = new Project();
  const sources = fs.readdirSync(debianSources()).filter((name) => name.endsWith('.lisp'));
  const system = ['ordinals/ordinal-definitions', 'ordinals/ordinal-total-order'];
  const books = [...system, 'misc/hanoi'].map((name) => `books/${name}.lisp`);
  repository.write(
    Object.fromEntries(
      [...sources, ...books].map((name) => [name, fs.readFileSync(join(debianSources(), name))]),
    ),
  );
  const commit = commitAll(repository.root);
  const remote = temporaryDirectory();
  for (const directory of [dirname(repository.root), remote]) handOver(directory);

  const checkout = (home: string, files = {}) => {
    const project = new Project({
      'cert.config.yaml': `acl2: { from: "file://${repository.root}", rev: main }\ncache: { remote: "${remote}", write: true }`,
      'top.lisp': book(
        '(include-book "ordinals/ordinal-total-order" :dir :system)',
        '(defthm one (o< 0 1) :rule-classes nil)',
      ),
      ...files,
    });
    project.env = {
      HOME: home,
      XDG_CACHE_HOME: undefined,
      XDG_STATE_HOME: undefined,
      CERT_CACHE_DIR: undefined,
      ACL2: undefined,
    };
    for (const directory of [dirname(project.root), home]) handOver(directory);
    return project;
  };
  const needed = (status: string) => [...system, 'top'].map((name) => `${name} ${status}`);

  const home = temporaryDirectory();
  const [first, second] = [checkout(home), checkout(temporaryDirectory())];
  expect(await first.cert(['setup'], { uid })).toMatchObject({ code: 0, stderr: '' });
  expect(first.read('cert.lock')).toContain(commit);
  expect(statuses(await first.json([], { uid }))).toEqual(needed('certified'));
  const lock = { 'cert.lock': first.read('cert.lock') };
  expect(statuses(await checkout(home, lock).json([], { uid }))).toEqual(needed('restored'));

  // Nothing of the first user's is left to be reached.
  for (const directory of [home, first.root]) fs.rmSync(directory, { recursive: true });
  expect((await second.cert(['setup'], { uid })).code).toBe(0);
  expect(statuses(await second.json([], { uid }))).toEqual(needed('restored'));
  const { stdout } = await second.cert(['acl2'], { uid, input: including('top') });
  expect(stdout).toContain('accepted.');
  expect(stdout).not.toMatch(/Warning \[(Compiled file|Uncertified)/);
  second.write({ 'more.lisp': book('(include-book "top")', '(defthm two (o< 1 2) :rule-classes nil)') });
  expect((await second.json(['more'], { uid })).withStatus('certified')).toEqual(['more']);
});
