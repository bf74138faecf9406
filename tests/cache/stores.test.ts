import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import type { RequestListener, ServerResponse } from 'node:http';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { DirectoryStore } from '../../src/cache/directory-store.js';
import { packEntry } from '../../src/cache/entry.js';
import { HttpStore } from '../../src/cache/http-store.js';
import { SharedDirectoryStore } from '../../src/cache/shared-directory-store.js';
import type { Store } from '../../src/cache/store.js';
import { digestOf } from '../../src/system/digest.js';
import { until } from '../support/gate.js';
import { temporaryDirectory } from '../support/project.js';
import { entry, filesUnder, machine, nginx, serve } from './support.js';

const STORES: Record<string, () => Store | Promise<Store>> = {
  local: () => new DirectoryStore(temporaryDirectory()),
  'shared directory': () => new SharedDirectoryStore(temporaryDirectory(), true),
  nginx: async () => new HttpStore(new URL((await nginx()).url)),
};
const many = (count: number) => Array.from({ length: count }, (_, index) => entry(`book${index}`));

describe.each(Object.entries(STORES))('the %s store', (_, open) => {
  test('misses, keeps, and replaces', async () => {
    const [store, key] = [await open(), digestOf('a')];
    onTestFinished(() => store.close?.());
    expect([await store.get(key), await store.has(key)]).toEqual([undefined, false]);
    for (const bytes of [randomBytes(3_000_000), Buffer.from('short')]) {
      await store.put(key, bytes);
      expect((await store.get(key))?.equals(bytes)).toBe(true);
    }
    expect([await store.has(key), await store.has(digestOf('b'))]).toEqual([true, false]);
  });

  test('shows only whole entries while many write one key', async () => {
    const [store, key] = [await open(), digestOf('a')];
    onTestFinished(() => store.close?.());
    const versions = Array.from({ length: 8 }, (_, index) => Buffer.alloc(300_000 + index, index));
    await store.put(key, versions[0]!);
    const writes = versions.map((bytes) => store.put(key, bytes));
    const reads = await Promise.all(writes.map((write) => write.then(() => store.get(key))));
    for (const read of reads) expect(versions.some((bytes) => bytes.equals(read!))).toBe(true);
  });
});

const REMOTES = {
  'shared directory': () => {
    const directory = temporaryDirectory();
    return Promise.resolve({ url: directory, directory });
  },
  nginx: () => nginx(),
};

describe.each(Object.entries(REMOTES))('a remote %s', (_, open) => {
  test('is written only when asked, compressed, and read through the local cache', async () => {
    const { url, directory } = await open();
    const [a, b] = [entry('a', 'x'.repeat(100_000)), entry('b')];
    const reader = await machine({ CERT_REMOTE_CACHE: url });
    await reader.cache.put(b);
    await reader.cache.close();
    const writer = await machine({}, { remote: url, write: true });
    await writer.cache.put(a);
    await writer.cache.close();
    expect(filesUnder(directory).map((file) => fs.statSync(file).size < 2000)).toEqual([true]);

    const { cache, warnings, directory: local } = await machine({ CERT_REMOTE_CACHE: url });
    expect(await cache.get(b.key)).toBeUndefined();
    expect(await cache.get(a.key)).toMatchObject({ data: a.data, store: url });
    expect(await cache.get(a.key)).toMatchObject({ data: a.data, store: local });
    expect([...warnings, ...reader.warnings, ...writer.warnings]).toEqual([]);
  });

  test('costs one warning for damaged entries, which a writer repairs', async () => {
    const { url, directory } = await open();
    const env = { CERT_REMOTE_CACHE: url, CERT_REMOTE_WRITE: '1' };
    const fill = async ({ cache }: Awaited<ReturnType<typeof machine>>) => {
      for (const each of many(5)) await cache.put(each);
      await cache.close();
    };
    await fill(await machine(env));
    for (const file of filesUnder(directory)) fs.truncateSync(file, fs.statSync(file).size - 5);
    const second = await machine(env);
    for (const { key } of many(5)) expect(await second.cache.get(key)).toBeUndefined();
    expect(second.codes()).toEqual(['cache-damaged']);
    await fill(second);
    expect(await (await machine(env)).cache.get(many(1)[0]!.key)).toBeDefined();
  });
});

test('a writer uploads the local hits that the store lacks, and no others', async () => {
  const server = await nginx();
  const offline = await machine();
  await offline.cache.put(entry('a'));
  for (let run = 0; run < 2; run++) {
    const { cache } = await machine(
      { CERT_CACHE_DIR: offline.directory },
      { remote: server.url, write: true },
    );
    await cache.get(entry('a').key);
    await cache.close();
  }
  await until(() => expect(server.requests()).toEqual(['HEAD 404', 'PUT 201', 'HEAD 200']));
});

test.each([
  [{ token: 'sesame' }, { CERT_REMOTE_TOKEN: 'sesame\n' }, { CERT_REMOTE_TOKEN: 'hunter2' }],
  [
    { basic: { user: 'ci', password: 'sésame' } },
    { CERT_REMOTE_USER: 'ci', CERT_REMOTE_PASSWORD: 'sésame' },
    { CERT_REMOTE_USER: 'ci', CERT_REMOTE_PASSWORD: 'hunter2' },
  ],
])('nginx takes the right credentials only: %j', async (options, right, wrong) => {
  const { url } = await nginx(options);
  const writer = await machine(right, { remote: url, write: true });
  await writer.cache.put(entry('a'));
  await writer.cache.close();
  expect(await (await machine(right, { remote: url })).cache.get(entry('a').key)).toBeDefined();
  const refused = await machine(wrong, { remote: `${url}?signature=hunter2` });
  expect(await refused.cache.get(entry('a').key)).toBeUndefined();
  expect(refused.warnings).toMatchObject([
    { message: `the remote cache ${url} answered GET with 401 Unauthorized` },
  ]);
  expect(JSON.stringify(refused.warnings)).not.toContain('hunter2');
});

const answering =
  (status: number): RequestListener =>
  (_, response) =>
    response.writeHead(status, { location: '/elsewhere' }).end();

const FAULTS: Record<string, [RequestListener, RegExp]> = {
  'answers 401': [answering(401), /401 Unauthorized/],
  'answers 500': [answering(500), /500 Internal/],
  redirects: [answering(302), /302 Found/],
  'hangs up': [(request) => request.socket.destroy(), /ECONNRESET/],
  'is silent': [() => {}, /too slow/],
  truncates: [
    (_, response) =>
      response.writeHead(200, { 'content-length': 1000 }).write('cert-entry', () => response.destroy()),
    /broke off/,
  ],
  trickles: [
    (_, response) => {
      const drip = setInterval(() => response.write('x'), 20);
      response.on('close', () => clearInterval(drip));
    },
    /too slow/,
  ],
  'answers each request late': [
    (_, response) => void setTimeout(() => response.writeHead(404).end(), 400),
    /too slow/,
  ],
};

test.each(Object.entries(FAULTS))(
  'a store that %s costs one warning and few requests',
  async (_, [listener, words]) => {
    let requests = 0;
    const url = await serve((...exchange) => (requests++, listener(...exchange)));
    const { cache, warnings } = await machine(
      {},
      { remote: url, write: true, timeout: words.test('too slow') ? 0.5 : 60 },
    );
    for (const { key } of many(30)) expect(await cache.get(key)).toBeUndefined();
    for (const each of many(30)) await cache.put(each);
    await cache.close();
    expect(warnings).toMatchObject([{ code: 'cache-remote', message: expect.stringMatching(words) }]);
    expect(requests).toBeLessThanOrEqual(4);
    expect(await cache.get(many(1)[0]!.key)).toBeDefined();
  },
);

test('a store that is down or unmounted costs one warning', async () => {
  const server = await nginx();
  await server.stop();
  for (const [remote, words] of [
    [server.url, /ECONNREFUSED/],
    [join(temporaryDirectory(), 'unmounted'), /does not exist/],
  ] as const) {
    const { cache, warnings } = await machine({}, { remote });
    await Promise.all(many(30).map(({ key }) => cache.get(key)));
    expect(warnings).toMatchObject([{ message: expect.stringMatching(words) }]);
  }
});

test('one passing fault is retried in silence, and refused uploads leave downloads alone', async () => {
  let gets = 0;
  const url = await serve(({ method }, response) =>
    method === 'PUT'
      ? response.writeHead(400).end()
      : response.writeHead(gets++ ? 200 : 503).end(packEntry(entry('a'))),
  );
  const { cache, warnings } = await machine({}, { remote: url, write: true });
  await cache.put(entry('b'));
  await until(() => expect(warnings).toHaveLength(1));
  expect(await cache.get(entry('a').key)).toBeDefined();
  expect(warnings).toMatchObject([{ help: expect.stringContaining('--disable_http_ac_validation') }]);
});

test('transfers are bounded, and held uploads hold up neither put nor get', async () => {
  const held: Record<string, ServerResponse[]> = { PUT: [], GET: [] };
  const paths: string[] = [];
  let holding = true;
  const answer = (response: ServerResponse) =>
    response.writeHead(response.req.method === 'PUT' ? 201 : 404).end();
  const url = await serve((request, response) => {
    paths.push(request.url!);
    if (holding) held[request.method!]!.push(response);
    else answer(response);
  });
  const { cache, warnings } = await machine({}, { remote: url, write: true, timeout: '5m' });
  for (const each of many(20)) await cache.put(each);
  const gets = many(20).map(({ key }) => cache.get(digestOf(key)));
  await until(() => expect([held.PUT!.length, held.GET!.length]).toEqual([4, 8]));
  holding = false;
  Object.values(held).flat().forEach(answer);
  await Promise.all([...gets, cache.close()]);
  expect(paths.filter((path) => /^\/ac\/[0-9a-f]{64}$/.test(path))).toHaveLength(40);
  expect(warnings).toEqual([]);
});

test('a store that never takes an upload does not keep the build from ending', async () => {
  const { cache, codes } = await machine({}, { remote: await serve(() => {}), write: true, timeout: 0.3 });
  for (const each of many(20)) await cache.put(each);
  await cache.close();
  expect(codes()).toEqual(['cache-remote']);
});

test.each([
  { CERT_REMOTE_CACHE: 'https://me:hunter2@cache.invalid/' },
  { CERT_REMOTE_CACHE: 's3://hunter2' },
  { CERT_REMOTE_CACHE: 'http://[hunter2' },
  { CERT_REMOTE_CACHE: 'http://cache.invalid', CERT_REMOTE_TOKEN: 'Bearer hunter2' },
  { CERT_REMOTE_CACHE: 'shared', CERT_REMOTE_WRITE: 'hunter2' },
  { CERT_SIGNING_KEY: 'hunter2' },
  { CERT_TRUSTED_KEYS: 'hunter2' },
  { CERT_TRUSTED_KEYS: 'ed25519-secret:hunter2' },
])('%j is refused on opening, without being quoted', async (env) => {
  const error: unknown = await machine(env).catch((thrown: unknown) => thrown);
  expect(error).toMatchObject({ problems: [{ code: 'cache-setting' }] });
  expect(JSON.stringify(error)).not.toContain('hunter2');
});
