import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readBundle } from '../../src/cache/bundle.js';
import { DamagedEntry, packEntry, unpackEntry } from '../../src/cache/entry.js';
import { isProblemError } from '../../src/diagnostics/diagnostic.js';
import { digestOf } from '../../src/system/digest.js';
import { sample } from '../released/samples.js';
import { temporaryDirectory } from '../support/project.js';
import { mutator } from '../support/random.js';

test('a damaged cache entry is refused or comes out whole, in 5,000 tries', () => {
  const entry = {
    key: digestOf('key'),
    label: 'a',
    data: { learned: [] },
    files: [{ name: 'a.cert', content: Buffer.from('certificate '.repeat(40)) }],
  };
  const mutate = mutator(4, ['\n', '"', '{', '9999999999']);
  const packed = packEntry(entry);
  for (let round = 0; round < 5000; round++) {
    try {
      expect(unpackEntry(entry.key, mutate(packed))).toMatchObject(entry);
    } catch (error) {
      if (!(error instanceof DamagedEntry)) throw error;
    }
  }
});

test('a damaged bundle is refused, or gives entries that are refused or whole, in 500 tries', () => {
  const original = fs.readFileSync(sample('plain.bundle'));
  const whole = new Map(
    [...readBundle(sample('plain.bundle'))].map(({ key, packed }) => [key, unpackEntry(key, packed)]),
  );
  const [mutate, file] = [
    mutator(5, ['\n', 'end\n', ' 99999999999', '-']),
    join(temporaryDirectory(), 'bundle'),
  ];
  let refused = 0;
  for (let round = 0; round < 500; round++) {
    fs.writeFileSync(file, mutate(original));
    try {
      for (const { key, packed } of readBundle(file))
        expect(JSON.stringify(unpackEntry(key, packed))).toBe(JSON.stringify(whole.get(key)));
    } catch (error) {
      if (!(error instanceof DamagedEntry) && !isProblemError(error)) throw error;
      refused++;
    }
  }
  expect(refused).toBeGreaterThan(400);
});
