import { expect, test } from 'vitest';
import { compareWithCleanBuilds } from './incremental/history.js';
import { realAcl2 } from './incremental/real.js';

test('with real ACL2, 25 random steps give the verdicts of clean builds and lose no file', async () => {
  const seen = await compareWithCleanBuilds(realAcl2, 1, 25);
  expect([...seen]).toEqual(expect.arrayContaining(['certified', 'restored', 'fresh', 'failed']));
});
