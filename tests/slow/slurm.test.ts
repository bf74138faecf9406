import * as fs from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { LIMITS } from '../cache/support.js';
import { rejectedByStockAcl2 } from '../support/acl2.js';
import { Gate, isRunning, until } from '../support/gate.js';
import { book, Project } from '../support/project.js';
import { NODES, SlurmCluster } from './slurm-cluster.js';

/** A node samples a prover's memory once a second. */
const MEASURABLE = '(value-triple (sleep 2))';

const cluster = new SlurmCluster();
beforeAll(() => cluster.start());
afterAll(async () => {
  try {
    await until(() => expect(cluster.run('squeue', '-h')).toBe(''));
  } finally {
    await cluster.stop();
  }
});

const close = (gate: Gate) => fs.rmSync(join(gate.directory, 'all.go'));

function onCluster(files: Record<string, string>, gate?: Gate) {
  const project = new Project({ 'cert.config.yaml': 'executor: slurm\njobs: 4\n', ...files });
  Object.assign(project.env, cluster.env, gate && { ACL2: gate.launcher });
  return project;
}

test('books run on both nodes, with limits from directives and history, and the keys of a local run', async () => {
  const gate = new Gate().open('top');
  const files = {
    'left.lisp': book(MEASURABLE),
    'right.lisp': book(LIMITS),
    'top.lisp': book('(include-book "left")', '(include-book "right")'),
  };
  const project = onCluster(files, gate);
  const { done } = project.start(['--json']);
  await Promise.all([gate.reached('left'), gate.reached('right')]);
  expect(['left', 'right'].map((name) => cluster.jobs(name)[0]!.node).sort()).toEqual(NODES);
  gate.open();
  const run = await done;
  expect([run.withStatus('certified'), run.diagnostics]).toEqual([['left', 'right', 'top'], []]);
  expect(await rejectedByStockAcl2(project.root, ['top'])).toEqual([]);
  expect(cluster.jobs('right')).toMatchObject([{ memory: '5G', time: '7:00' }]);
  const local = new Project(files, { cache: project.cache });
  expect((await local.json(['-a', gate.launcher])).withStatus('restored')).toHaveLength(3);

  project.write({ 'left.lisp': book('(defthm wrong (equal x 1) :rule-classes nil)') });
  const failed = await project.json();
  expect(failed.books).toEqual({ left: 'failed', right: 'fresh', top: 'blocked' });
  expect(failed.diagnostics).toMatchObject([
    { file: 'left.lisp', line: 2, message: expect.stringContaining('WRONG') },
  ]);
  expect(cluster.jobs('left')).toMatchObject([
    { memory: '4G', time: '4:00:00' },
    { memory: expect.stringMatching(/^(1G|1\d{3}M)$/), time: '10:00' },
  ]);
  expect(fs.readdirSync(project.path('.cert/jobs'))).toEqual([]);
});

test.each([
  ['SIGINT', 130],
  ['SIGKILL', null],
] as const)('%s cancels running and queued jobs', async (signal, code) => {
  const gate = new Gate();
  const names = ['a', 'b', 'c'].map((name) => `${name}-${signal.toLowerCase()}`);
  const project = onCluster(Object.fromEntries(names.map((name) => [`${name}.lisp`, book()])), gate);
  const states = () => names.flatMap((name) => cluster.jobs(name).map(({ state }) => state)).sort();
  const { child, done } = project.start(['--json']);
  await until(() => expect([gate.started.length, ...states()]).toEqual([2, 'PENDING', 'RUNNING', 'RUNNING']));
  const provers = await Promise.all(gate.started.map((name) => gate.reached(name)));
  child.kill(signal);
  expect((await done).code).toBe(code);
  await until(() => expect(states()).toEqual(['CANCELLED', 'CANCELLED', 'CANCELLED']));
  await until(() => expect(provers.filter(isRunning)).toEqual([]));
});

test('a job that someone cancels is lost, and one that Slurm refuses says why', async () => {
  const gate = new Gate();
  const project = onCluster({ 'unwanted.lisp': book() }, gate);
  const { done } = project.start(['--json']);
  await gate.reached('unwanted');
  cluster.run('scancel', cluster.jobs('unwanted')[0]!.id);
  expect((await done).diagnostics).toMatchObject([
    { code: 'job-lost', message: expect.stringContaining('cancelled') },
  ]);
  project.write({ 'cert.config.yaml': 'executor: { type: slurm, args: [--partition=none] }' });
  expect((await project.json()).errors).toMatchObject([
    { code: 'job-refused', detail: expect.stringMatching(/invalid partition/i) },
  ]);
});

test('a job that outgrows the memory that history suggested gets more', async () => {
  const gate = new Gate().open();
  const project = onCluster({ 'grows.lisp': book(MEASURABLE) }, gate);
  expect((await project.json()).code).toBe(0);
  close(gate);
  const { done } = project.write({ 'grows.lisp': book() }).start(['--json']);
  // As the kernel does at a memory limit.
  process.kill(await gate.reached('grows', 2), 'SIGKILL');
  gate.open();
  expect([(await done).books, (await done).diagnostics]).toMatchObject([
    { grows: 'certified' },
    [{ code: 'job-retried' }],
  ]);
  expect(cluster.jobs('grows').map(({ memory }) => memory === '4G')).toEqual([true, false, true]);
});

test('at its time limit, a job gets longer if history set the limit, and otherwise times out', async () => {
  const gate = new Gate().open();
  const project = onCluster({ 'slower.lisp': book(MEASURABLE) }, gate);
  expect((await project.json()).code).toBe(0);
  close(gate);
  const { done } = project
    .write({ 'slower.lisp': book(), 'stated.lisp': book(LIMITS) })
    .start(['-k', '--json']);
  await Promise.all([gate.reached('slower', 2), gate.reached('stated')]);
  for (const name of ['slower', 'stated'])
    cluster.run('scontrol', 'update', `JobId=${cluster.jobs(name).at(-1)!.id}`, 'EndTime=now+2');
  await gate.reached('slower', 3);
  gate.open('slower');
  const run = await done;
  expect(run.books).toEqual({ slower: 'certified', stated: 'failed' });
  expect([run.warnings, run.errors]).toMatchObject([[{ code: 'job-retried' }], [{ code: 'timeout' }]]);
  expect(cluster.jobs('slower').slice(1)).toMatchObject([{ state: 'TIMEOUT' }, { time: '4:00:00' }]);
});

test('a job whose node is killed runs again on the other, until the retries are spent', async () => {
  const gate = new Gate();
  const project = onCluster({ 'survivor.lisp': book('(defun f (x) x)'), 'victim.lisp': book() }, gate);
  const { done } = project.start(['survivor', '--json']);
  const prover = await gate.reached('survivor');
  const { node } = cluster.jobs('survivor')[0]!;
  cluster.killNode(node, prover);
  gate.open('survivor');
  const run = await done;
  expect([run.code, run.books]).toEqual([0, { survivor: 'certified' }]);
  expect(run.diagnostics).toMatchObject([
    { code: 'job-retried', message: expect.stringContaining('went down with its node') },
  ]);
  const other = NODES.find((name) => name !== node)!;
  expect(cluster.jobs('survivor')).toMatchObject([{ state: 'NODE_FAIL' }, { node: other }]);
  expect(await rejectedByStockAcl2(project.root, ['survivor'])).toEqual([]);

  project.write({ 'cert.config.yaml': 'executor: { type: slurm, retries: 0 }' });
  const last = project.start(['victim', '--json']);
  await gate.reached('victim');
  cluster.run('scontrol', 'update', `NodeName=${other}`, 'State=DOWN', 'Reason=test');
  expect((await last.done).diagnostics).toMatchObject([
    { code: 'job-lost', message: expect.stringContaining('went down with its node') },
  ]);
  expect(project.exists('victim.cert')).toBe(false);
});
