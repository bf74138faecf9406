import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { Project } from '../support/project.js';

const repository = () =>
  new Project({ '.git/HEAD': '', 'proofs/cert.config.yaml': '', 'my tools/cert.tgz': '' });
const init = (project: Project, source: string) =>
  project.cert(['init', '--ci', 'gitlab', '--install-from', source]);

test.each([
  ['https://example.org/cert.git#v1', 'git+https://example.org/cert.git#v1', false],
  ['https://example.org/cert.tgz', 'https://example.org/cert.tgz', false],
  ['my tools/cert.tgz', './my tools/cert.tgz', false],
  ['git@example.org:cert.git', 'git+ssh://git@example.org:cert.git', true],
  ['git+file:///srv/cert', 'git+file:///srv/cert', true],
])('a workflow installs cert from %s', async (given, written, warns) => {
  const project = repository();
  const { code, stderr } = await init(project, given);
  expect([code, stderr.includes('[ci-source]')]).toEqual([0, warns]);
  expect(parse(project.read('.gitlab-ci.yml'))['.certify'].variables.CERT_SOURCE).toBe(written);
});

test("a tarball's path starts at the project, where the workflow installs it", async () => {
  const project = repository();
  await project.cert(['init', '--ci', 'github', '--install-from', '../my tools/cert.tgz'], { cwd: 'proofs' });
  expect(parse(project.read('.github/workflows/cert.yml')).jobs.certify.env.CERT_SOURCE).toBe(
    './../my tools/cert.tgz',
  );
});

test.each(['acl2-cert', 'missing.tgz', 'https://secret@example.org/cert.git'])(
  '%s is refused as a source',
  async (given) => {
    const project = repository();
    const { code, stderr } = await init(project, given);
    expect([code, stderr.includes('secret'), project.exists('.gitlab-ci.yml')]).toEqual([2, false, false]);
  },
);

test.each([
  ['github', '.github/workflows/cert.yml'],
  ['gitlab', '.gitlab-ci.yml'],
])('a %s workflow is given another source, unless it has other edits', async (service, file) => {
  const project = repository();
  const from = (source: string) => project.cert(['init', '--ci', service, '--install-from', source]);
  await from('git+file:///srv/cert');
  expect([
    (await from('my tools/cert.tgz')).code,
    project.read(file).includes('./my tools/cert.tgz'),
  ]).toEqual([0, true]);
  const edited = `${project.read(file)}# Mine.\n`;
  project.write({ [file]: edited });
  expect([(await from('https://example.org/cert.tgz')).code, project.read(file)]).toEqual([2, edited]);
});
