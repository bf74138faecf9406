import { expect, test } from 'vitest';
import { compareWithCleanBuilds } from '../engine/incremental/history.js';
import { realAcl2 } from '../engine/incremental/real.js';

const seen = new Set<string>();

test.each(Array.from({ length: 40 }, (_, index) => 101 + index))(
  'with real ACL2, 50 random steps give the verdicts of clean builds and lose no file (seed %i)',
  async (seed) => void (await compareWithCleanBuilds(realAcl2, seed, 50, seen)),
);

test('those steps reached every status, and the rare kinds of step', () => {
  const wanted =
    'certified restored fresh adopted failed blocked kill move copy worktree stash branch watch warm deferred';
  expect([...seen]).toEqual(expect.arrayContaining(wanted.split(' ')));
});
