import { expect, test } from 'vitest';
import { DamagedEntry, packEntry, unpackEntry } from '../../src/cache/entry.js';
import { digestOf } from '../../src/system/digest.js';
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
