import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Project, REPOSITORY, temporaryDirectory } from '../support/project.js';

// tests/slow/install.test.ts builds from a fresh clone. This packs the build that is at hand.
test('the packed build installs with no network, certifies a project and loads its plugins', () => {
  const [stage, prefix, project] = [temporaryDirectory(), temporaryDirectory(), new Project()];
  const readJson = (file: string) => JSON.parse(fs.readFileSync(join(REPOSITORY, file), 'utf8'));
  const manifest = { ...readJson('package.json'), scripts: {} };
  const { packages } = readJson('package-lock.json');
  for (const path of [...manifest.files, ...Object.keys(packages).filter((name) => packages[name].inBundle)])
    fs.cpSync(join(REPOSITORY, path), join(stage, path), { recursive: true });
  fs.writeFileSync(join(stage, 'package.json'), JSON.stringify(manifest));

  const env = { PATH: process.env.PATH, ACL2: process.env.ACL2, HOME: temporaryDirectory() };
  const run = (cwd: string, command: string, ...args: string[]) =>
    execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' }).trim();
  const tarball = run(stage, 'npm', 'pack', '--silent', '--offline');
  run(stage, 'npm', 'install', '--global', '--offline', '--prefix', prefix, `./${tarball}`);

  const cert = join(prefix, 'bin/cert');
  run(project.root, cert, 'init');
  expect(run(project.root, cert)).toContain('2 certified');
  run(project.root, cert, 'init', 'c-light', 'c');
  expect(run(project.path('c'), cert, 'check')).toContain('0 errors');
});
