import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { parse } from 'yaml';
import { book, CLI, Project } from '../support/project.js';
import { commitAll, instantSources, sbclProver } from '../support/provers.js';

let sbcl: string;
beforeAll(async () => void (sbcl = await sbclProver()), 20 * 60_000);

/** A pinned project in git, and a runner whose package managers do nothing. */
async function runnerFor(service: string) {
  const { repository, commit, tools, env, builds } = instantSources(sbcl);
  const scripts = {
    sudo: '"$@"',
    'apt-get': '',
    npm: 'echo "$@" > "$HOME/npm-arguments"',
    cert: `exec node "${CLI}" "$@"`,
  };
  for (const [name, script] of Object.entries(scripts))
    fs.writeFileSync(tools.path(name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  const project = new Project({
    '.gitignore': '*.cert*\n*.port\n*.fasl\n',
    'cert.config.yaml': `acl2: { from: "file://${repository.root}", rev: "${commit}" }`,
    'a.lisp': book('(include-book "other/helper" :dir :system)'),
    'b.lisp': book(),
  });
  await project.cert(['init', '--ci', service, '--install-from', 'https://example.org/cert.git']);
  const base = commitAll(project.root);
  project.write({ 'a.lisp': book('(include-book "other/helper" :dir :system)', '(defun a (x) x)') });
  const run = (lines: string[], variables: Record<string, string>) =>
    execFileSync('bash', ['-ec', lines.join('\n').replaceAll('/etc/apt/apt.conf.d', tools.root)], {
      cwd: project.root,
      env: { PATH: env.PATH, HOME: tools.root, ...variables },
      stdio: 'pipe',
    });
  const certified = () => ['a', 'b'].filter((name) => project.exists(`${name}.cert`));
  return { project, tools, base, run, builds, certified };
}

test("GitHub's steps build a pinned prover where it is cached, and a pull request's changes", async () => {
  const { project, tools, base, run, builds, certified } = await runnerFor('github');
  const job = parse(project.read('.github/workflows/cert.yml')).jobs.certify;
  expect([job.container, job.steps[0].with['fetch-depth']]).toEqual([undefined, 0]);
  const variables = {
    ...job.env,
    CERT_CACHE_DIR: tools.path('cache'),
    GITHUB_OUTPUT: tools.path('output'),
    GITHUB_BASE_REF: 'main',
  };
  run([`git update-ref refs/remotes/origin/main ${base}`], {});
  for (const step of job.steps) if (step.run) run([step.run], variables);
  expect([builds(), certified()]).toEqual([1, ['a']]);
  expect(tools.read('npm-arguments')).toBe('install --global git+https://example.org/cert.git\n');
  expect(tools.read('output')).toMatch(/^key=acl2-prover-\w{16}\npath=.*\nkey=acl2-8\.\d-sbcl-\w+\n$/);
  expect(fs.readdirSync(/^path=(.*)/m.exec(tools.read('output'))![1]!).join()).toContain('sbcl-');
});

test("GitLab's steps do the same, with the prover inside the checkout", async () => {
  const { project, tools, base, run, builds, certified } = await runnerFor('gitlab');
  const { '.certify': job, certify } = parse(project.read('.gitlab-ci.yml'));
  run([...job.before_script, ...job.script, ...job.after_script], {
    ...job.variables,
    CI_PROJECT_DIR: project.root,
    CERT_CACHE_DIR: job.variables.CERT_CACHE_DIR.replace('$CI_PROJECT_DIR', project.root),
    CI_MERGE_REQUEST_DIFF_BASE_SHA: base,
  });
  expect([builds(), certified()]).toEqual([1, ['a']]);
  expect(tools.read('npm-arguments')).toBe('install --global git+https://example.org/cert.git\n');
  expect(certify.cache[0].paths.filter((path) => project.exists(path))).toEqual([
    '.ci-cache/cert/entries',
    '.ci-cache/cert/provers',
  ]);
  expect(project.read('cert-junit.xml')).toContain('<testcase');
});
