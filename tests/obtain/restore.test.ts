import * as fs from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { DirectoryStore } from '../../src/cache/directory-store.js';
import { packEntry, unpackEntry } from '../../src/cache/entry.js';
import { digestOf } from '../../src/system/digest.js';
import { rejectedByStockAcl2 } from '../support/acl2.js';
import { book, Project, temporaryDirectory } from '../support/project.js';

const entryFiles = (project: Project) =>
  fs
    .readdirSync(join(project.cache, 'entries'), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.includes('/'))
    .map((name) => join(project.cache, 'entries', name));

async function built(sharesMemo = true) {
  const project = Object.assign(new Project({ 'a.lisp': book('(defun f (x) x)') }), { sharesMemo });
  await project.json();
  return { project, file: entryFiles(project)[0]! };
}

test('an entry holds the certificate, the port file, the compiled file and the log', async () => {
  const { project, file } = await built();
  expect(unpackEntry(basename(file), fs.readFileSync(file)).files.map(({ name }) => name)).toEqual([
    'a.cert',
    'a.port',
    'a.o',
    'a.cert.out',
  ]);
  project.remove('a.cert', 'a.port', 'a.o', 'a.cert.out', '.cert');
  expect((await project.json()).books).toEqual({ a: 'restored' });
  expect(project.read('a.cert.out')).toContain('Step 5');
  expect(await rejectedByStockAcl2(project.root, ['a'])).toEqual([]);
});

test('a damaged entry costs a warning and a proof, and verify finds one', async () => {
  const { project, file } = await built();
  const damage = () => fs.writeFileSync(file, fs.readFileSync(file).subarray(0, -100));
  damage();
  project.remove('a.cert');
  expect(await project.json()).toMatchObject({
    code: 0,
    books: { a: 'certified' },
    warnings: [{ code: 'cache-damaged' }],
  });
  expect((await project.json(['cache', 'verify'])).events).toEqual([
    { type: 'verified', entries: 1, damaged: 0 },
  ]);
  damage();
  expect(await project.json(['cache', 'verify'])).toMatchObject({
    code: 1,
    errors: [{ code: 'cache-damaged' }],
  });
  expect(entryFiles(project)).toEqual([]);
});

test("an entry cannot write anything but the book's outputs", async () => {
  const { project, file } = await built();
  const entry = unpackEntry(basename(file), fs.readFileSync(file));
  fs.writeFileSync(
    file,
    packEntry({ ...entry, files: [...entry.files, { name: 'a.lisp', content: Buffer.from('gone') }] }),
  );
  project.remove('a.cert');
  expect(await project.json()).toMatchObject({
    books: { a: 'certified' },
    warnings: [{ code: 'cache-damaged' }],
  });
  expect(project.read('a.lisp')).toContain('defun');
});

test('damaged state files cost no more than a restore', async () => {
  const { project } = await built(false);
  for (const file of ['.cert/books.jsonl', '.cert/files.json'])
    project.write({ [file]: project.read(file).replace(/[0-9a-f]{8}/g, '00000000') });
  for (const name of fs.readdirSync(join(project.cache, 'memo')))
    fs.writeFileSync(join(project.cache, 'memo', name), '{"answer":');
  expect(await project.json()).toMatchObject({ code: 0, books: { a: 'restored' } });
  expect((await project.json()).books).toEqual({ a: 'fresh' });
});

test('--no-cache touches no cache, and an unusable one only warns', async () => {
  const project = new Project({ 'a.lisp': book(), file: '' });
  await project.json(['--no-cache']);
  expect(fs.existsSync(project.cache)).toBe(false);
  project.remove('a.cert');
  expect(await project.json(['--cache-dir', 'file/cache'])).toMatchObject({
    code: 0,
    warnings: [{ code: 'cache-unwritable' }],
  });
});

test('a build keeps the cache within its limit, and prune empties it', async () => {
  const { project, file } = await built();
  const limit = Math.ceil((fs.statSync(file).size * 1.5) / 1024);
  project.write({ 'cert.config.yaml': `cache: { maxSize: ${limit}K }`, 'a.lisp': book('(defun g (x) x)') });
  await project.json();
  expect(entryFiles(project)).toHaveLength(1);
  expect(entryFiles(project)).not.toContain(file);
  expect((await project.json(['cache', 'prune', '--max-size', '0'])).events).toMatchObject([{ entries: 1 }]);
  expect((await project.cert(['cache', 'stats'])).stdout).toContain('0 entries');
});

test('the least recently used entry goes first, not the oldest', async () => {
  const directory = temporaryDirectory();
  const store = new DirectoryStore(directory);
  const keys = ['old', 'middle', 'new'].map((name) => digestOf(name));
  for (const [index, key] of keys.entries()) {
    await store.put(key, Buffer.alloc(10));
    fs.utimesSync(join(directory, 'entries', key.slice(0, 2), key), 1e9 + index, 1e9 + index);
  }
  await store.get(keys[0]!);
  expect(store.prune(20).map(({ key }) => key)).toEqual([keys[1]]);
});

test('two trees can fill one cache at the same time', async () => {
  const files = { 'a.lisp': book(), 'b.lisp': book('(include-book "a")') };
  const first = new Project(files);
  const others = [
    new Project(files, { cache: first.cache }),
    new Project(files, { cache: first.cache }),
  ] as const;
  expect((await Promise.all([first.json(), others[0].json()])).map((run) => run.code)).toEqual([0, 0]);
  expect((await others[1].json()).withStatus('restored')).toEqual(['a', 'b']);
  expect(await rejectedByStockAcl2(others[1].root, ['b'])).toEqual([]);
});
