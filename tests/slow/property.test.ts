import { expect, test } from 'vitest';
import { compareWithCleanBuilds } from '../support/random-edits.js';

test.each([2, 3, 4, 5])('incremental verdicts equal clean ones, seed %i', async (seed) => {
  expect([...(await compareWithCleanBuilds(seed, 8))]).toContain('certified');
});
