import { expect, test } from 'vitest';
import { readableAfter } from '../acl2/damaged-certificates.js';
import { mutator } from '../support/random.js';

test('reading 30 randomly damaged certificates ends, and the whole one after them is read', async () => {
  const mutate = mutator(6, ['#Z', '(', '"', '\n']);
  const readable = await readableAfter((whole) => Array.from({ length: 30 }, () => mutate(whole)));
  expect([readable.length, readable.at(-1), readable.includes(false)]).toEqual([31, true, true]);
});
