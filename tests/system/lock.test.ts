import * as fs from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { acquireLock } from '../../src/system/lock.js';
import { rejectedByStockAcl2 } from '../support/acl2.js';
import { Gate } from '../support/gate.js';
import { book, Project, temporaryDirectory } from '../support/project.js';

const tryLock = (directory: string) => acquireLock(directory, 'name', AbortSignal.abort());

/** Makes the locks look as they do after their holder has been suspended for a minute. */
function age(directory: string) {
  const past = new Date(Date.now() - 60_000);
  for (const name of fs.readdirSync(directory)) fs.utimesSync(join(directory, name), past, past);
}

test("a holder sees that its lock was taken, and cannot release the new holder's", async () => {
  const directory = temporaryDirectory();
  const first = (await tryLock(directory))!;
  expect(await tryLock(directory)).toBeUndefined();
  age(directory);
  const second = (await tryLock(directory))!;
  expect([first.isHeld(), second.isHeld()]).toEqual([false, true]);
  first.release();
  expect([second.isHeld(), await tryLock(directory)]).toEqual([true, undefined]);
});

test("of many runs that find a dead owner's lock, one takes it", async () => {
  const directory = temporaryDirectory();
  await tryLock(directory);
  const owner = fs.readdirSync(directory).find((name) => !name.endsWith('.lock'))!;
  fs.writeFileSync(join(directory, owner), `${2 ** 22 + 1} ${hostname()}`);
  const locks = await Promise.all(Array.from({ length: 8 }, () => tryLock(directory)));
  expect(locks.filter(Boolean)).toHaveLength(1);
});

test('a run that lost its lock while suspended records nothing, and finds the work of the run that took it', async () => {
  const gate = new Gate();
  const project = new Project({ 'a.lisp': book('(defun f (x) x)') });
  project.env.ACL2 = gate.launcher;
  const suspended = project.start(['--json']);
  const prover = await gate.reached('a');
  suspended.child.kill('SIGSTOP');
  age(project.path('.cert/locks'));
  const other = project.start(['--json']);
  await gate.letThrough('a', 2);
  expect((await other.done).books).toEqual({ a: 'certified' });
  const recorded = project.read('.cert/books.jsonl');
  // Without the check, this would count as a failure, and remove the other run's certificate.
  process.kill(prover, 'SIGTERM');
  suspended.child.kill('SIGCONT');
  expect(await suspended.done).toMatchObject({ code: 0, books: { a: 'fresh' } });
  expect(project.read('.cert/books.jsonl')).toBe(recorded);
  expect(await rejectedByStockAcl2(project.root, ['a'])).toEqual([]);
});
