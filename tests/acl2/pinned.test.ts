import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { until } from '../support/gate.js';
import { book, Project, temporaryDirectory, type Run } from '../support/project.js';
import { commitAll, including, instantSources, sbclProver } from '../support/provers.js';

// These use a Lisp that only pretends to build, and a real prover. tests/slow has the real build.
let sbcl: string;
beforeAll(async () => void (sbcl = await sbclProver()), 20 * 60_000);

function pinning(pin: object, env: Project['env'], cache?: string) {
  const project = new Project(
    {
      'cert.config.yaml': JSON.stringify({ acl2: pin, books: [{ match: '**', env: { MINE: '1' } }] }),
      'top.acl2': '(ld "lib/package.lsp" :dir :system)',
      'top.lisp': book(
        '(include-book "lib/top" :dir :system)',
        `(make-event (list 'include-book "other/hidden" :dir :system))`,
        '(defthm same (equal (lib::low (helper x)) x))',
      ),
    },
    { cache },
  );
  Object.assign(project.env, env);
  return project;
}

const kept = (project: Project) =>
  fs.readdirSync(join(project.cache, 'provers')).filter((name) => !name.startsWith('.'));
const statuses = (run: Run) =>
  Object.entries(run.books)
    .map(([name, status]) => `${name.replace(/.*\/books\//, '')} ${status}`)
    .sort();
const needed = (status: string) =>
  ['lib/low', 'lib/top', 'other/helper', 'other/hidden', 'top'].map((name) => `${name} ${status}`);

test('a branch is recorded, only the needed system books are certified, and another cache directory restores them', async () => {
  const { repository, commit, env, builds } = instantSources(sbcl);
  const remote = { CERT_REMOTE_CACHE: temporaryDirectory(), CERT_REMOTE_WRITE: 'true' };
  const pin = { from: `file://${repository.root}`, rev: 'main' };
  const project = pinning(pin, { ...env, ...remote, ACL2_SYSTEM_BOOKS: '/of/another/prover' });
  expect((await project.json(['status'])).errors).toMatchObject([
    { code: 'no-acl2', help: expect.stringContaining('cert setup') },
  ]);
  await project.cert(['graph']);
  expect((await project.cert(['setup', '-n'])).stdout).toMatch(/^Would build/);
  expect([builds(), project.exists('cert.lock')]).toEqual([0, false]);

  expect((await project.cert(['setup'])).code).toBe(0);
  expect(JSON.parse(project.read('cert.lock')).acl2.source).toBe(commit);
  const first = await project.json();
  expect([first.diagnostics, statuses(first)]).toEqual([[], needed('certified')]);
  expect(statuses(await project.json())).toEqual(needed('fresh'));

  // A colleague gets the recorded commit, and a build sets the prover up by itself.
  repository.edit('books/other/helper.lisp', '(x) x', '(y) y');
  const later = commitAll(repository.root);
  const colleague = pinning(pin, { ...env, ...remote }).write({ 'cert.lock': project.read('cert.lock') });
  project.remove('.cert');
  expect(statuses(await colleague.json())).toEqual(needed('restored'));
  expect((await colleague.cert(['acl2'], { input: including('top') })).stdout).toContain('accepted.');

  // Only the books have changed, so the prover keeps its identity.
  await colleague.cert(['setup', '--update']);
  expect(colleague.read('cert.lock')).toContain(later);
  expect(statuses(await colleague.json()).filter((line) => line.endsWith('certified'))).toEqual([
    'lib/top certified',
    'other/helper certified',
    'top certified',
  ]);

  fs.rmSync(repository.root, { recursive: true });
  expect([(await colleague.cert(['setup'])).code, builds()]).toEqual([0, 3]);
  const listed = (await colleague.json(['cache', 'provers'])).events as unknown as {
    id: string;
    source: string;
  }[];
  expect(listed.map(({ source }) => source).sort()).toEqual([commit, later].sort());
  expect((await colleague.cert(['cache', 'provers', '--remove', '../entries'])).code).toBe(2);
  await colleague.cert(['cache', 'provers', '--remove', listed[0]!.id]);
  expect(kept(colleague)).toEqual([listed[1]!.id]);
});

test('--from takes a short commit, a directory or a tarball, and prints lines that pin it', async () => {
  const { repository, commit, env } = instantSources(sbcl);
  const project = pinning({}, env);
  project.remove('cert.config.yaml');
  repository.write({ 'books/lib/low.cert': 'of another prover', saved_acl2: '' });
  const tarball = project.path('acl2.tar.gz');
  execFileSync('tar', ['-czf', tarball, '--exclude=.git', '-C', join(repository.root, '..'), 'project']);
  const server = createServer((request, response) =>
    request.url === '/acl2.tar.gz' ? response.end(fs.readFileSync(tarball)) : response.writeHead(404).end(),
  ).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await until(() => expect(server.address()).not.toBeNull());
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const pinFor = async (...args: string[]) => {
    project.write({
      'cert.config.yaml': (await project.cert(['setup', '--from', ...args])).stdout.split('\n\n')[1]!,
    });
    expect((await project.json(['graph'])).stdout).toContain('lib/low');
    return parse(project.read('cert.config.yaml')).acl2;
  };
  expect(await pinFor(repository.root, '--rev', commit.slice(0, 8))).toEqual({
    from: repository.root,
    rev: commit,
  });
  expect(await pinFor(repository.root)).toEqual({ from: repository.root });
  expect(await pinFor(`${url}/acl2.tar.gz`)).toEqual({ from: `${url}/acl2.tar.gz` });
  expect((await project.json(['setup', '--from', `${url}/none.tgz`])).errors).toMatchObject([
    { code: 'prover-source', detail: expect.stringContaining('404') },
  ]);

  // A tarball that has changed since it was recorded is refused.
  await project.cert(['setup']);
  await project.cert(['cache', 'provers', '--remove', 'all']);
  fs.appendFileSync(tarball, 'x');
  expect((await project.json(['setup'])).errors).toMatchObject([
    { code: 'prover-source', help: expect.stringContaining('--update') },
  ]);
});

test('a bad source, a bad revision, a missing Lisp and a failed build each say so, and leave nothing', async () => {
  const { repository, tools, env } = instantSources(sbcl);
  const project = pinning({ from: repository.root, rev: 'main' }, env);
  const errorOf = async (args: string[], more = {}) => {
    const { code, errors } = await project.json(['setup', ...args], { env: more });
    expect([
      code,
      fs.existsSync(join(project.cache, 'provers')) ? kept(project) : [],
      project.exists('cert.lock'),
    ]).toEqual([2, [], false]);
    return `${errors[0]!.code}: ${errors[0]!.message} ${errors[0]!.detail ?? ''} ${errors[0]!.help}`;
  };
  project.write({ 'bad.tgz': 'noise' });
  expect(await errorOf(['--from', 'file:///no/such/repository'])).toMatch(/^prover-source: git cannot read/);
  expect(await errorOf(['--from', 'nowhere'])).toMatch(/^prover-source: .*nowhere does not exist/);
  expect(await errorOf(['--from', '.'])).toMatch(/^prover-source: .* does not hold the sources of ACL2/);
  expect(await errorOf(['--from', 'bad.tgz'])).toMatch(/^prover-source: tar cannot unpack/);
  for (const rev of ['v99', 'f'.repeat(40)])
    expect(await errorOf(['--from', repository.root, '--rev', rev])).toContain(
      `has no branch, tag or commit ${rev}`,
    );
  expect(await errorOf(['--rev', 'main'])).toMatch(/^usage/);
  fs.mkdirSync(tools.path('bare'));
  fs.writeFileSync(tools.path('bare/dnf'), '', { mode: 0o755 });
  expect(await errorOf([], { PATH: tools.path('bare') })).toMatch(/^no-lisp: .*dnf install sbcl/);
  tools.write({ fail: '' });
  expect(await errorOf([])).toMatch(/^prover-build: .* failed while compiling ACL2 Heap exhausted/);
});

test('a killed build is started again, two runs build once, and a new Lisp needs a new build', async () => {
  const { repository, commit, tools, env, builds } = instantSources(sbcl);
  const project = pinning({ from: repository.root, rev: commit }, env);
  tools.write({ wait: '' });
  const killed = project.start(['setup']);
  await until(() => expect(builds()).toBe(0.5));
  killed.child.kill('SIGKILL');
  await killed.done;
  expect((await project.json(['cache', 'provers'])).events).toEqual([]);

  const first = project.start(['setup']);
  await until(() => expect(builds()).toBe(1));
  const second = project.start(['setup']);
  await until(() => expect(second.run.stdout).toContain('Waiting for another run'));
  tools.remove('wait');
  expect([(await first.done).code, (await second.done).code, builds(), kept(project).length]).toEqual([
    0, 0, 1.5, 1,
  ]);
  expect(project.exists('cert.lock')).toBe(false);

  fs.appendFileSync(tools.path('sbcl'), '# upgraded\n');
  expect((await project.json(['status'])).errors).toMatchObject([{ code: 'no-acl2' }]);
  expect(
    (await project.json(['graph'], { env: { ACL2: sbcl } })).stderr +
      (await project.cert(['check'], { env: { ACL2: sbcl } })).stdout,
  ).toContain('$ACL2 overrides');
});
