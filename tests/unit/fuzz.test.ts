import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DamagedEntry, packEntry, unpackEntry } from '../../src/cache/entry.js';
import { readForms } from '../../src/lisp/reader.js';
import { Source } from '../../src/lisp/source.js';
import { isProblemError } from '../../src/report/diagnostic.js';
import { scanFile } from '../../src/scan/scan-file.js';
import { digestOf } from '../../src/system/digest.js';
import { REPOSITORY } from '../support/project.js';
import { seeded } from '../support/random.js';

function mutator(seed: number, pieces: readonly string[]) {
  const { below, pick } = seeded(seed);
  return (original: Buffer) => {
    let bytes = original;
    for (let count = 1 + below(4); count > 0; count--) {
      const at = below(bytes.length + 1);
      const inserted = pick([Buffer.from(pick(pieces)), Buffer.from([below(256)]), Buffer.alloc(0)]);
      bytes = Buffer.concat([
        bytes.subarray(0, at),
        inserted,
        bytes.subarray(below(8) === 0 ? bytes.length : at + below(3)),
      ]);
    }
    return bytes;
  };
}

test('the reader and the scanner give a result or the same located error, for 10,000 damaged books', () => {
  const pieces = [
    '(',
    ')',
    '"',
    '|',
    '\\',
    '#',
    '#\\',
    '#|',
    '|#',
    '#+',
    '#!',
    '#.',
    '#{"""',
    '"""}',
    "'",
    ',@',
    ' . ',
    ':',
    '#99r',
    '#1=',
    '1/0',
    '(include-book ',
    ' :dir ',
    '(ifdef "',
    '(set-max-mem (expt ',
    '; cert_param:',
    '\n',
  ];
  const mutate = mutator(3, pieces);
  const original = fs.readFileSync(join(REPOSITORY, 'fixtures/sorting/top.lisp'));
  let accepted = 0;
  for (let round = 0; round < 10_000; round++) {
    const source = new Source('/x.lisp', mutate(original));
    const { error } = scanFile(source);
    try {
      readForms(source);
      accepted++;
      expect(error).toBeUndefined();
    } catch (thrown) {
      if (!isProblemError(thrown)) throw thrown;
      expect(thrown.diagnostics).toEqual([{ ...error, line: expect.any(Number) }]);
    }
  }
  expect([accepted > 1000, accepted < 9000]).toEqual([true, true]);
});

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
