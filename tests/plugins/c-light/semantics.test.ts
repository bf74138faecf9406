import { expect, test } from 'vitest';
import { compareWithGcc } from './differential.js';

test('the conditions describe what gcc does with random programs', async () => {
  const counts = await compareWithGcc(1, 10, 6);
  expect(counts.clean).toBeGreaterThan(25);
  expect(counts.undefined).toBeGreaterThan(8);
  expect(counts.loops).toBeGreaterThan(15);
});
