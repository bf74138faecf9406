import { expect, test } from 'vitest';
import { compareWithCleanBuilds } from '../support/random-edits.js';

test('incremental verdicts equal clean ones, for eight seeds that between them meet every status', async () => {
  const seen = new Set<string>();
  for (let seed = 2; seed < 10; seed++)
    for (const status of await compareWithCleanBuilds(seed, 8)) seen.add(status);
  expect([...seen].sort()).toEqual(['blocked', 'certified', 'failed', 'fresh', 'restored']);
});
