import { expect, test } from 'vitest';
import { Source } from '../../src/diagnostics/source.js';
import { scanFile } from '../../src/scan/scan-file.js';
import { sbclProver } from '../support/provers.js';
import { compareWithReader } from './against-acl2.js';

test.each([
  ['`(a , .x)', '`(a ,.x)'],
  ['(a #|#||#|#)', '(a #|##||#|#)'],
  ['(#.*a*)', '(#. *a*)'],
  ['(#\\a\n)', '(#\\a\r\n)'],
  ['(#+x #(1))', '(#+x # (1))'],
])('%j and %j have different digests', (one, other) => {
  const [first, second] = [one, other].map((text) => scanFile(new Source('/x.lisp', text)).tokens);
  expect(first).not.toBe(second);
});

test.each(['GCL', 'SBCL'])(
  'random texts with one token digest are read alike by ACL2 on %s',
  async (host) => {
    const env = host === 'SBCL' ? { ACL2: await sbclProver() } : {};
    const { collisions, readable, answered } = await compareWithReader(
      1,
      Number(process.env.FUZZ_ROUNDS ?? 2500),
      env,
    );
    expect(collisions.slice(0, 12)).toEqual([]);
    expect([answered, readable > 1000]).toEqual([true, true]);
  },
  20 * 60_000,
);
