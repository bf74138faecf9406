import { expect, test } from 'vitest';
import { Flags } from '../../src/acl2/flags.js';
import { shortParts } from '../../src/key/parts.js';
import {
  needsTrial,
  refusalFromPortcullis,
  refusalFromCertificate,
  refusalFromTree,
} from '../../src/obtain/adoption-rules.js';
import { whyStale } from '../../src/obtain/fresh.js';

const parts = { 'the flags': '' };
const record = { key: 'k', parts: shortParts(parts), outputs: { 'a.cert': 'c' }, pinnedTo: '/p/a' };
const present = { path: '/p/a', key: 'k', parts, outputs: { 'a.cert': 'c' }, keepsStamp: true };

test.each([
  [{}, undefined],
  [{ key: 'other', parts: { 'the flags': '? nil' } }, 'the flags changed'],
  [{ outputs: {} }, 'a.cert is missing'],
  [{ outputs: { 'a.cert': 'd' } }, 'a.cert was altered'],
  [{ path: '/q/a' }, 'its certificate holds only at its old path'],
  [{ keepsStamp: false }, 'its adopted certificate depends on the write date of the source'],
])('after %j, the reason to be stale is: %s', (change, reason) => {
  expect(whyStale(record as never, { ...present, ...change } as never)).toBe(reason);
});

const tree = {
  hasFailed: false,
  dependsOnEnvironment: false,
  declaresOutputs: false,
  certificateMs: 10,
  newestInputMs: 10,
  lacksOutput: false,
  ourLogMs: 9,
};

test.each([
  { hasFailed: true },
  { dependsOnEnvironment: true },
  { declaresOutputs: true },
  { newestInputMs: 11 },
  { lacksOutput: true },
  { ourLogMs: 10 },
])('adoption is refused for %j in the tree', (change) => {
  expect([refusalFromTree(tree), refusalFromTree({ ...tree, ...change })]).toEqual([
    undefined,
    expect.any(String),
  ]);
});

const certificate = {
  ...{ banner: '8.5', book: '/p/a', identity: '', includes: [], skipProofs: [], axioms: [], trustTags: [] },
  ...{ stamps: [['/p/a', 1, 1] as const], portcullis: [5, 5], current: true },
};
const expected = {
  path: '/p/a',
  banner: '8.5',
  flags: new Flags(),
  mayBeOurs: false,
  keepsStamp: true,
  hidden: [],
};

test.each([
  [{ banner: '8.4' }, {}],
  [{ trustTags: ['RAW'] }, {}],
  [{ current: false }, {}],
  [{ stamps: [['/p/a'] as const] }, { mayBeOurs: true }],
  [{}, { keepsStamp: false }],
  [{}, { hidden: ['../other/b'] }],
])('adoption is refused for a certificate with %j, where %j', (inCertificate, inProject) => {
  expect(refusalFromCertificate(certificate, expected)).toBeUndefined();
  expect(
    refusalFromCertificate({ ...certificate, ...inCertificate }, { ...expected, ...inProject }),
  ).toBeDefined();
});

test('a moved certificate, or one with a checksum, needs a trial', () => {
  const withChecksum = { ...certificate, stamps: [['/p/a'] as const] };
  expect([
    needsTrial(certificate, '/p/a'),
    needsTrial(certificate, '/q/a'),
    needsTrial(withChecksum, '/p/a'),
  ]).toEqual([false, true, true]);
});

test.each([
  ['DEFCONST DEFPKG TABLE', '?', true],
  ['DEFCONST TABLE', '3', true],
  ['DEFCONST DEFPKG TABLE', '0', false],
  ['DEFPKG TABLE', '?', false],
  ['DEFCONST DEFPKG', '?', false],
  ['DEFCONST DEFPKG TABLE DEFUN', '?', false],
])('a portcullis of %s, with %s in the flags, may be adopted: %s', (certified, count, adopted) => {
  const commands = (heads: string) => heads.split(' ').map((head) => ({ head, text: head }));
  const found = {
    own: commands('DEFCONST'),
    all: commands('DEFCONST DEFPKG TABLE'),
    certified: commands(certified),
  };
  expect(refusalFromPortcullis(found, count) === undefined).toBe(adopted);
});
