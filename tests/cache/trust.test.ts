import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readBundle, writeBundle } from '../../src/cache/bundle.js';
import { DirectoryStore } from '../../src/cache/directory-store.js';
import { packEntry } from '../../src/cache/entry.js';
import { newSecretKey, SigningKey } from '../../src/cache/keys.js';
import { isProblemError } from '../../src/diagnostics/diagnostic.js';
import { temporaryDirectory } from '../support/project.js';
import { entry, filesUnder, machine } from './support.js';

const secret = newSecretKey();
const signer = SigningKey.parse(secret)!;
const trustedKeys = [signer.publicKey];
const good = entry('a');
const signed = packEntry(good, signer);

function withLine(bytes: Buffer, index: number, from: Buffer) {
  const lines = bytes.toString('latin1').split('\n');
  return Buffer.from(lines.with(index, from.toString('latin1').split('\n')[index]!).join('\n'), 'latin1');
}

test('keys are those of RFC 8032', () => {
  const text = (hex: string) => Buffer.from(hex, 'hex').toString('base64url');
  const key = SigningKey.parse(
    `ed25519-secret:${text('9d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60')}\r\n`,
  );
  expect(key?.publicKey).toBe(
    `ed25519:${text('d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a')}`,
  );
});

test.each([
  ['it is not signed', packEntry(good)],
  ['it is signed by a key that is not trusted', packEntry(good, SigningKey.parse(newSecretKey()))],
  ['it was altered after it was signed', withLine(packEntry(entry('a', 'other contents')), 2, signed)],
  ['it belongs to another key', packEntry(entry('b'), signer)],
  [
    'a.cert does not match its digest',
    withLine(withLine(withLine(packEntry(entry('a', 'contents of b')), 0, signed), 1, signed), 2, signed),
  ],
])('an entry is a miss with a warning, wherever it lies, if %s', async (why, bytes) => {
  const remote = temporaryDirectory();
  await new DirectoryStore(remote).put(good.key, bytes);
  const [far, near, bundled] = [
    await machine({}, { remote, trustedKeys }),
    await machine({ CERT_CACHE_DIR: remote, CERT_TRUSTED_KEYS: ` ${signer.publicKey},` }),
    await machine({}, { trustedKeys }),
  ];
  expect(await far.cache.get(good.key)).toBeUndefined();
  expect(await near.cache.get(good.key)).toBeUndefined();
  expect(await bundled.cache.admit(good.key, bytes, 'a bundle')).toBe(false);
  for (const { warnings } of [far, near, bundled])
    expect(warnings).toMatchObject([{ message: expect.stringContaining(why) }]);
  expect([far, bundled].flatMap(({ directory }) => new DirectoryStore(directory).list())).toEqual([]);
});

test('a signed entry is used, also in place of an unsigned local one', async () => {
  const remote = temporaryDirectory();
  const writer = await machine({ CERT_SIGNING_KEY: secret }, { remote, write: true, trustedKeys });
  await writer.cache.put(good);
  await writer.cache.close();
  const reader = await machine({}, { remote, trustedKeys });
  await new DirectoryStore(reader.directory).put(good.key, packEntry(entry('a', 'other contents')));
  expect((await reader.cache.get(good.key))?.files[0]!.content.toString()).toBe('contents of a');
});

test("a user's own work is believed by that user alone, and is never uploaded", async () => {
  const remote = temporaryDirectory();
  const own = await machine({}, { remote, write: true, trustedKeys });
  await own.cache.put(good);
  await own.cache.close();
  expect(own.codes()).toEqual(['cache-unsigned']);
  expect(filesUnder(remote)).toEqual([]);
  expect(fs.statSync(join(own.home, '.local/state/acl2-cert/personal.key')).mode & 0o777).toBe(0o600);
  expect(await (await machine({ HOME: own.home }, { trustedKeys })).cache.get(good.key)).toBeDefined();
  const other = await machine({ CERT_CACHE_DIR: own.directory }, { trustedKeys });
  expect(await other.cache.get(good.key)).toBeUndefined();
  expect(other.codes()).toEqual(['cache-untrusted']);
});

test('no cut or changed byte of a bundle gives a crash, or other contents', async () => {
  const file = join(temporaryDirectory(), 'bundle');
  await writeBundle(file, [{ key: good.key, packed: signed }]);
  const whole = fs.readFileSync(file);
  const { cache } = await machine({}, { trustedKeys });
  let refused = 0;
  for (let at = 0; at < whole.length; at++) {
    const changed = Buffer.from(whole);
    changed[at]! ^= 1 << (at % 8);
    for (const bytes of [whole.subarray(0, at), changed]) {
      fs.writeFileSync(file, bytes);
      try {
        for (const { key, packed } of readBundle(file)) {
          if (await cache.admit(key, packed, file)) expect(await cache.get(key)).toMatchObject(good);
          else refused++;
        }
      } catch (error) {
        if (!isProblemError(error)) throw error;
        refused++;
      }
    }
  }
  // Only bits that mean nothing may change: gzip's date and system, and padding.
  expect(refused).toBeGreaterThan(2 * whole.length - 12);
});
