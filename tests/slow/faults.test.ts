import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { rejectedByStockAcl2 } from '../support/acl2.js';
import { processesWhere, until } from '../support/gate.js';
import { book, CLI, Project, temporaryDirectory } from '../support/project.js';
import { seeded } from '../support/random.js';

const filesFor = (version: number) => ({
  'a.lisp': book(`(defun f (x) (cons x ${version}))`),
  'a.c': "the user's own",
  'b.lisp': book('(include-book "a")'),
});

/** Every process that works in the tree, whoever its parent is by now. */
const processesIn = ({ root }: Project) =>
  processesWhere((pid) => fs.readlinkSync(`/proc/${pid}/cwd`) === root);

/** Resolves at the given number of file events in the tree or the cache, which is when things are being written. */
function afterFileEvents(project: Project, count: number, signal: AbortSignal) {
  fs.mkdirSync(`${project.cache}/entries`, { recursive: true });
  return new Promise<void>((resolve) => {
    let seen = 0;
    for (const directory of [project.root, `${project.cache}/entries`]) {
      fs.watch(directory, { signal }, (_, name) => !name?.endsWith('.out') && ++seen >= count && resolve());
    }
  });
}

test('after each of 200 kills, the next run leaves certificates that stock ACL2 accepts', async () => {
  const { below } = seeded(12);
  const project = new Project();
  const kills = { cert: 0, prover: 0, restoring: 0 };
  let newest = 0;
  for (let round = 0; kills.cert + kills.prover < 200; round++) {
    // A new version is built and stored; an earlier one is restored.
    const restoring = newest > 1 && below(3) > 0;
    const files = filesFor(restoring ? 1 + (round % (newest - 1)) : ++newest);
    project.write(files);
    if (restoring) for (const file of ['a.cert', 'b.cert']) fs.rmSync(project.path(file), { force: true });
    const stop = new AbortController();
    const moment =
      restoring || below(2) === 0
        ? afterFileEvents(project, 1 + below(restoring ? 14 : 30), stop.signal)
        : sleep(below(1200));
    const { child, done } = project.start(['-j', '2']);
    await Promise.race([moment, done]);
    stop.abort();
    const prover =
      !restoring && below(2) === 0
        ? processesIn(project).find((pid) => fs.readFileSync(`/proc/${pid}/comm`, 'utf8').includes('acl2'))
        : undefined;
    if (prover) kills.prover += Number(spawnSync('kill', ['-KILL', String(prover)]).status === 0);
    else child.kill('SIGKILL');
    if ((await done).code === null)
      [kills.cert, kills.restoring] = [kills.cert + 1, kills.restoring + Number(restoring)];

    await until(() => expect(processesIn(project), `round ${round}`).toEqual([]));
    // A killed run may not have recorded what ACL2 wrote. Such files are kept aside, with a warning.
    const next = await project.json();
    const said = next.diagnostics.filter(({ code, file }) => code !== 'replaced' || file! in files);
    expect([next.code, said], `round ${round}`).toEqual([0, []]);
    expect(await rejectedByStockAcl2(project.root, ['b']), `round ${round}`).toEqual([]);
    for (const [file, text] of Object.entries(files)) expect(project.read(file)).toBe(text);
  }
  expect(
    [kills.prover > 10, kills.restoring > 50, kills.cert - kills.restoring > 20],
    JSON.stringify(kills),
  ).toEqual([true, true, true]);
  expect((await project.json(['cache', 'verify'])).code).toBe(0);
});

/** Runs a script in a mount namespace of its own, where `small` is a file system of 400 KB. */
function withSmallDisk(script: string, project: Project) {
  const small = temporaryDirectory();
  const prelude = `mount -t tmpfs -o size=400k tmpfs "$small" || exit 99; cert() { "${process.execPath}" "${CLI}" "$@"; }; fill() { cat /dev/zero > "$small/filler" 2>/dev/null; }`;
  const env = { ...process.env, ...project.env, small };
  return spawnSync('unshare', ['--map-root-user', '--mount', 'sh', '-c', `${prelude}\n${script}`], {
    cwd: project.root,
    env,
    encoding: 'utf8',
  });
}

test('a full disk fails the build by name, and the next run recovers', () => {
  const script = `cp a.* b.lisp "$small"; cd "$small"
cert -q a; fill; cert b 2>&1; echo "proving $?"; test -e b.cert && echo left a certificate
rm filler; cert b; echo "again $?"
rm a.o b.*o* b.cert; fill; cert b 2>&1; echo "restoring $?"
rm filler; cert b; echo "again $?"; cmp a.lisp "$OLDPWD/a.lisp"`;
  const { stdout, stderr } = withSmallDisk(script, new Project(filesFor(1)));
  expect(stderr).toBe('');
  expect(stdout).toMatch(
    /(full|ENOSPC)[^]*proving [12]\n[^]*again 0\n[^]*(full|ENOSPC)[^]*restoring 2\n[^]*2 restored.*\nagain 0\n$/,
  );
  expect(stdout).not.toContain('left a certificate');
});

test('a full or read-only cache costs one warning, and a read-only one still serves', () => {
  const script = `export CERT_CACHE_DIR="$small"
cert -q a; fill; cert; echo "full $?"
mount -o remount,ro "$small"; rm a.cert b.cert; cert; echo "read-only $?"`;
  const { stdout } = withSmallDisk(script, new Project(filesFor(1)));
  expect(stdout.match(/cache-unwritable|^full \d|^read-only \d|^restored +a/gm)).toEqual([
    'cache-unwritable',
    'full 0',
    'restored  a',
    'cache-unwritable',
    'read-only 0',
  ]);
});

test('dates in the future or the far past change no verdict', async () => {
  const project = new Project(filesFor(1));
  const setDate = (days: number, ...files: string[]) =>
    files.forEach((file) => fs.utimesSync(project.path(file), 0, Date.now() / 1000 + days * 86_400));
  setDate(400, 'a.lisp');
  expect((await project.json()).withStatus('certified')).toEqual(['a', 'b']);
  setDate(400, 'a.cert');
  setDate(-4000, 'b.o');
  expect((await project.json()).withStatus('fresh')).toEqual(['a', 'b']);
  expect(await rejectedByStockAcl2(project.root, ['b'])).toEqual([]);
  project.write(filesFor(2));
  setDate(-4000, 'a.lisp');
  expect((await project.json()).withStatus('certified')).toEqual(['a', 'b']);
});

test('four runs in two trees share one cache while a source changes', async () => {
  const first = new Project(filesFor(1));
  const second = new Project(filesFor(1), { cache: first.cache });
  const runs = [first, first, second, second].map((project) => project.start(['--json']));
  await until(() => expect(first.exists('a.cert.out')).toBe(true));
  first.write(filesFor(2));
  expect((await Promise.all(runs.map(({ done }) => done))).map((run) => run.code)).toEqual([0, 0, 0, 0]);
  for (const project of [first, second]) {
    expect((await project.json()).withStatus('fresh')).toEqual(['a', 'b']);
    expect(await rejectedByStockAcl2(project.root, ['b'])).toEqual([]);
  }
  expect((await first.json(['cache', 'verify'])).code).toBe(0);
});
