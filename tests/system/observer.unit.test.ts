import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { Socket } from 'node:net';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { expect, test, vi } from 'vitest';
import { Observer, unobserved } from '../../src/system/observer.js';
import { stillHold } from '../../src/system/probes.js';
import { temporaryDirectory } from '../support/project.js';
import { nextTick } from '../support/repeat.js';

type Path = (name: string) => string;

async function tree() {
  const root = temporaryDirectory();
  const path: Path = (name) => join(root, name);
  fs.mkdirSync(path('dir'));
  for (const name of ['file', 'other', 'dir/inner']) fs.writeFileSync(path(name), 'one');
  fs.utimesSync(path('file'), 1e9, 1e9);
  fs.symlinkSync('file', path('link'));
  await nextTick();
  return path;
}

async function observe(work: () => unknown) {
  const observer = Observer.start();
  try {
    await work();
  } catch {
    // A failure is an observation too.
  }
  return observer.finish();
}

const editInPlace = (path: Path) => {
  fs.writeFileSync(path('file'), 'two');
  fs.utimesSync(path('file'), 1e9, 1e9);
};
const create = (path: Path) => fs.writeFileSync(path('dir/new'), '');
const relink = (path: Path) => (fs.rmSync(path('link')), fs.symlinkSync('other', path('link')));
const readByDescriptor = (path: Path) => {
  const descriptor = fs.openSync(path('file'), 'r');
  fs.readSync(descriptor, Buffer.alloc(fs.fstatSync(descriptor).size));
  fs.closeSync(descriptor);
};

test.each<[string, (path: Path) => unknown, (path: Path) => unknown]>([
  ['a read', (path) => fs.readFileSync(path('file')), editInPlace],
  ['a read that is awaited', (path) => fs.promises.readFile(path('file')), editInPlace],
  ['a read by descriptor', readByDescriptor, editInPlace],
  ['a read through a link', (path) => fs.readFileSync(path('link')), relink],
  ['a read that fails', (path) => fs.readFileSync(path('dir/new')), create],
  ['a stat', (path) => fs.statSync(path('file')), editInPlace],
  ['a stat that fails', (path) => fs.statSync(path('dir/new')), create],
  ['an lstat', (path) => fs.lstatSync(path('link')), relink],
  ["a directory's time", (path) => fs.statSync(path('dir')).mtimeMs, create],
  ["a directory's mode", (path) => fs.statSync(path('dir')), (path) => fs.chmodSync(path('dir'), 0o500)],
  ['a listing', (path) => fs.readdirSync(path('dir')), create],
  [
    'a listing with types',
    (path) => fs.readdirSync(path('dir'), { withFileTypes: true }),
    (path) => (fs.rmSync(path('dir/inner')), fs.mkdirSync(path('dir/inner'))),
  ],
  ['a real path', (path) => fs.realpathSync.native(path('link')), relink],
  ["a link's target", (path) => fs.readlinkSync(path('link')), relink],
  ['an absence', (path) => fs.existsSync(path('dir/new')), create],
  [
    'a permission',
    (path) => fs.accessSync(path('file'), fs.constants.X_OK),
    (path) => fs.chmodSync(path('file'), 0o755),
  ],
  [
    'making a directory that is there',
    (path) => fs.mkdirSync(path('dir'), { recursive: true }),
    (path) => fs.rmSync(path('dir'), { recursive: true }),
  ],
])('%s holds until what it showed changes', async (_, look, change) => {
  const path = await tree();
  const observations = (await observe(() => look(path)))!;
  expect(stillHold(observations)).toBe(true);
  change(path);
  expect(stillHold(observations)).toBe(false);
});

test.each<[string, (path: Path) => unknown]>([
  ['a write', (path) => fs.writeFileSync(path('file'), '')],
  ['an awaited write', (path) => fs.promises.rm(path('file'))],
  ['opening to write', (path) => fs.closeSync(fs.openSync(path('file'), 'a'))],
  ['a new directory', (path) => fs.mkdirSync(path('new'))],
  ['a recursive listing', (path) => fs.readdirSync(path('.'), { recursive: true })],
  ['a call with no model', (path) => fs.statfsSync(path('.'))],
  ['a device', () => fs.readFileSync('/dev/null')],
  ['a file that the kernel makes up', () => fs.readFileSync('/proc/uptime')],
  ['a process', () => spawnSync('/bin/true')],
  ['a thread', () => new Worker('', { eval: true }).terminate()],
  ['a connection', (path) => new Socket().on('error', () => {}).connect(path('no-socket'))],
  [
    'a file that changes between two looks',
    (path) => (
      fs.existsSync(path('dir/new')),
      unobserved(() => create(path)),
      fs.existsSync(path('dir/new'))
    ),
  ],
])('%s ends the observing', async (_, act) => {
  const path = await tree();
  expect(await observe(() => act(path))).toBeUndefined();
});

test("a file that was written within the clock's tick ends the observing", async () => {
  const path = await tree();
  const now = vi.spyOn(Date, 'now').mockReturnValue(fs.statSync(path('file')).ctimeMs + 5);
  const observations = await observe(() => fs.readFileSync(path('file')));
  now.mockRestore();
  expect(observations).toBeUndefined();
});

test("files may come and go in a directory that was only found to be one, and Node's functions come back", async () => {
  const [path, before] = [await tree(), fs.statSync];
  const observations = (await observe(() => fs.statSync(path('dir')).isDirectory()))!;
  create(path);
  expect(stillHold(observations)).toBe(true);
  expect(fs.statSync).toBe(before);
});
