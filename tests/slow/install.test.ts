import { execFile, execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { REPOSITORY } from '../support/project.js';

const base = fs.mkdtempSync(join(tmpdir(), 'cert-install-'));
const [source, home] = [join(base, 'source'), join(base, 'home')];
const NOBODY = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : undefined;
const npmSetting = (name: string) =>
  execFileSync('npm', ['config', 'get', name], { encoding: 'utf8' }).trim();

/** Runs a command as a user who is not root, with a new home. */
async function run(cwd: string, command: string, ...args: string[]) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(npm_|CERT_|XDG_|GITHUB_|NODE_ENV|VITEST)/i.test(name),
  );
  const env = {
    ...Object.fromEntries(inherited),
    HOME: home,
    npm_config_registry: npmSetting('registry'),
    npm_config_audit: 'false',
  };
  try {
    return (await promisify(execFile)(command, args, { cwd, env, maxBuffer: 1e8, ...NOBODY })).stdout;
  } catch (error) {
    throw new Error(`${String(error)}\n${(error as { stdout: string }).stdout}`, { cause: error });
  }
}

async function install(name: string, from: string) {
  const directory = join(base, name);
  await run(base, 'mkdir', name);
  await run(directory, 'npm', 'install', '--prefix', '.', from);
  return { directory, cert: join(directory, 'node_modules/.bin/cert') };
}

const listing = (directory: string) =>
  fs
    .readdirSync(directory, { recursive: true, encoding: 'utf8' })
    .sort()
    .map((name) => `${name} ${fs.lstatSync(join(directory, name)).mtimeMs}`);

beforeAll(async () => {
  const files = execFileSync('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    cwd: REPOSITORY,
    encoding: 'utf8',
  });
  for (const file of files.split('\0').filter((name) => name && fs.existsSync(join(REPOSITORY, name))))
    fs.cpSync(join(REPOSITORY, file), join(source, file));
  fs.mkdirSync(home);
  if (NOBODY) execFileSync('chown', ['-R', `${NOBODY.uid}:${NOBODY.gid}`, base]);
  await run(
    source,
    'sh',
    '-c',
    'git init -q && git add -A && git -c user.name=test -c user.email=test@example.org commit -qm test',
  );
});
afterAll(() => fs.rmSync(base, { recursive: true, force: true }));

/** Installs globally, and returns where a workflow of that copy installs cert from. */
async function installGlobally(prefix: string, cwd: string, from: string) {
  await run(cwd, 'npm', 'install', '--global', '--prefix', join(base, prefix), from);
  const [cert, project] = [join(base, prefix, 'bin/cert'), await run(base, 'mktemp', '-d', '-p', base)];
  await run(project.trim(), cert, 'init', 'plain', '--ci', 'gitlab');
  expect(await run(project.trim(), cert, '--no-cache')).toContain('2 certified');
  return /CERT_SOURCE: ['"](.*)['"]/.exec(
    fs.readFileSync(join(project.trim(), '.gitlab-ci.yml'), 'utf8'),
  )![1];
}
const commit = async () => (await run(source, 'git', 'rev-parse', 'HEAD')).trim();

test('a global install from a git URL works, also over an earlier one, and its workflows name that URL', async () => {
  for (let time = 0; time < 2; time++)
    expect(await installGlobally('global-git', base, `git+file://${source}`)).toBe(
      `git+file://${source}#${await commit()}`,
    );
});

test("a global install of a fresh clone works, and its workflows name the clone's remote without its token", async () => {
  const clone = join(base, 'clone');
  await run(base, 'git', 'clone', '-q', source, clone);
  await run(clone, 'git', 'remote', 'set-url', 'origin', 'https://token@example.org/cert.git');
  expect(await installGlobally('global-clone', clone, '.')).toBe(
    `git+https://example.org/cert.git#${await commit()}`,
  );
});

test('as a dependency from a git URL, cert loads its plugins', async () => {
  const { directory, cert } = await install('from-git', `git+file://${source}`);
  await run(directory, cert, 'init', 'c-light', 'c');
  expect(await run(join(directory, 'c'), cert, 'check')).toContain('0 errors');
});

test('from the tarball of a fresh clone, every template certifies, the typed APIs work, and the installation stays untouched', async () => {
  const tarball = (await run(source, 'npm', 'pack', '--silent')).trim().split('\n').at(-1)!;
  const { directory, cert } = await install('from-tarball', join(source, tarball));
  const before = listing(join(directory, 'node_modules'));

  const templates = (await run(directory, cert, 'init', '--list'))
    .trim()
    .split('\n')
    .map((line) => line.split(' ')[0]!);
  expect(templates).toEqual(
    expect.arrayContaining([
      'plain',
      'package',
      'plugin',
      'loop',
      'defdata',
      'jvm',
      'rv32i',
      'c-light',
      'termination',
    ]),
  );
  for (const template of templates) {
    await run(directory, cert, 'init', template, template);
    expect(await run(join(directory, template), cert), template).toMatch(/ 0 failed in /);
  }

  const plain = join(directory, 'plain');
  fs.copyFileSync(join(REPOSITORY, 'fixtures/api/example.mjs'), join(plain, 'example.mjs'));
  const tsc = [
    join(source, 'node_modules/.bin/tsc'),
    '--noEmit',
    '--strict',
    '--allowJs',
    '--module',
    'nodenext',
    '--target',
    'es2023',
    '--typeRoots',
    join(source, 'node_modules/@types'),
    '--types',
    'node',
  ] as const;
  await run(plain, ...tsc, 'example.mjs', '../plugin/plugin.mjs');
  expect(await run(plain, process.execPath, 'example.mjs')).toBe(
    'top includes lists\n2 books, ok: true, out of date: 0\n',
  );
  expect(listing(join(directory, 'node_modules'))).toEqual(before);
});
