import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DEFAULT_LIMITS, GIGABYTE, limitsFor } from '../../src/executors/resources.js';
import { rejectedByStockAcl2 } from '../support/acl2.js';
import { Gate, isRunning, until } from '../support/gate.js';
import { book, Project, temporaryDirectory } from '../support/project.js';
import { LIMITS } from '../cache/support.js';

function wrapper(body: string) {
  const directory = temporaryDirectory();
  const file = join(directory, 'startjob');
  fs.writeFileSync(file, `#!/bin/sh\nhere=\${0%/*}\n${body}\n`, { mode: 0o755 });
  return { file, read: (name: string) => fs.readFileSync(join(directory, name), 'utf8') };
}

test('STARTJOB gets a script with PBS lines that needs no environment, and the keys of a local run', async () => {
  const files = {
    'a.lisp': book(';PBS -q book', LIMITS),
    'a.acl2': ';PBS -l host=big\n',
    'wrong.lisp': book('(defthm wrong (equal x 1) :rule-classes nil)'),
  };
  const project = new Project(files, { name: 'two words' });
  const startjob = wrapper(
    'echo "$1" >> "$here/arguments"; cp "$2" "$here/script"; env > "$here/env"; exec env -i PATH=/usr/bin:/bin "$2"',
  );
  const env = {
    STARTJOB: `${startjob.file} --queue=short`,
    CERT_REMOTE_TOKEN: 'sesame',
    ODD: `it's "$(odd)"\n`,
  };
  expect((await project.json(['a'], { env })).books).toEqual({ a: 'certified' });
  expect(startjob.read('arguments')).toBe('--queue=short\n');
  expect(startjob.read('script').match(/^#PBS.*/gm)).toEqual([
    '#PBS -l pmem=5gb',
    '#PBS -l walltime=7:00',
    '#PBS -l host=big',
    '#PBS -q book',
  ]);
  expect(startjob.read('script') + startjob.read('env')).not.toContain('sesame');
  expect(await rejectedByStockAcl2(project.root, ['a'])).toEqual([]);
  expect((await new Project(files, { cache: project.cache }).json(['a'])).books).toEqual({ a: 'restored' });

  const failed = await project.json(['wrong'], { env });
  expect(failed.errors).toMatchObject([
    { file: 'wrong.lisp', line: 2, message: expect.stringContaining('WRONG') },
  ]);
  expect(startjob.read('script').match(/^#PBS.*/gm)).toEqual(['#PBS -l pmem=4gb', '#PBS -l walltime=240:00']);
});

test('files that show late are waited for, up to MAX_NFS_LAG', async () => {
  const project = new Project({ 'a.lisp': book('(defun f (x) x)') });
  // Returns with the files hidden, and shows them when the test says so.
  const { file } = wrapper('"$1"; mv a.cert a.port "$here"; touch hidden');
  const env = { STARTJOB: file };
  const late = project.start(['--json'], { env });
  await until(() => expect(project.exists('hidden')).toBe(true));
  for (const name of ['a.port', 'a.cert']) fs.copyFileSync(join(file, '..', name), project.path(name));
  expect((await late.done).books).toEqual({ a: 'certified' });

  project.write({ 'a.lisp': book() });
  const never = await project.json([], { env: { ...env, MAX_NFS_LAG: '0.5' } });
  expect(never.errors).toMatchObject([
    { code: 'job-lost', message: expect.stringContaining('a.cert did not show') },
  ]);
});

test.each([
  ['echo "qsub: no such queue" >&2; exit 1', /status 1 \(qsub: no such queue\)/],
  ['exit 0', /returned, but the result of the job did not show/],
  // As on a node whose ACL2 is another build.
  [`sed -i 's/)" = [0-9]* ]/)" = 1 ]/' "$1"; "$1"`, /another build of ACL2/],
])('a wrapper that does %s loses the job, and fails no proof', async (body, words) => {
  const project = new Project({ 'a.lisp': book() });
  const run = await project.json([], { env: { STARTJOB: wrapper(body).file, MAX_NFS_LAG: '0' } });
  expect([run.code, run.errors]).toMatchObject([
    1,
    [{ code: 'job-lost', message: expect.stringMatching(words) }],
  ]);
});

test('a job out of our reach ends on a timeout, an interrupt and a kill', async () => {
  const gate = new Gate();
  const project = new Project({ 'a.lisp': book() });
  const env = { STARTJOB: 'setsid --fork --wait', ACL2: gate.launcher };
  expect((await project.json(['--timeout', '1'], { env })).errors).toMatchObject([{ code: 'timeout' }]);
  for (const signal of ['SIGINT', 'SIGKILL'] as const) {
    const times = gate.started.length + 1;
    const { child, done } = project.start(['--json'], { env });
    const prover = await gate.reached('a', times);
    child.kill(signal);
    expect((await done).code).toBe(signal === 'SIGINT' ? 130 : null);
    await until(() => expect(isRunning(prover)).toBe(false));
    await until(() => expect(fs.readdirSync(project.path('.cert/jobs'))).toEqual([]));
  }
});

test.each([
  ['startjob', { STARTJOB: '' }],
  ['startjob', { STARTJOB: 'env', MAX_NFS_LAG: 'soon' }],
])('--executor %s with %j is a fault of the environment', async (executor, env) => {
  const run = await new Project({ 'a.lisp': book() }).json(['--executor', executor], { env });
  expect([run.code, run.errors]).toMatchObject([2, [{ code: 'executor' }]]);
});

test('limits come from the config, then directives, then history', () => {
  const history = { pbs: [], peakBytes: 3 * GIGABYTE, seconds: 600 };
  const limits = (resources: object, timeoutSeconds?: number) =>
    limitsFor({ resources: { ...history, ...resources }, timeoutSeconds }, DEFAULT_LIMITS);
  expect(limits({})).toEqual({ bytes: 6 * GIGABYTE, minutes: 30 });
  expect(limits({ peakBytes: 1000, seconds: 1 })).toEqual({ bytes: GIGABYTE, minutes: 10 });
  expect(limits({ declaredBytes: GIGABYTE, declaredMinutes: 5 })).toEqual({
    bytes: 4 * GIGABYTE,
    minutes: 5,
  });
  expect(limits({ declaredBytes: GIGABYTE, configuredBytes: 9 }, 60)).toEqual({ bytes: 9, minutes: 3 });
});
