import { expect, test } from 'vitest';
import { compareWithCleanBuilds } from '../support/random-edits.js';

test('incremental verdicts equal clean ones under random edits', async () => {
  expect([...(await compareWithCleanBuilds(1, 6))]).toEqual(
    expect.arrayContaining(['certified', 'restored', 'fresh', 'failed']),
  );
});
