import { expect, test } from 'vitest';
import { compareWithCleanBuilds, followSteps } from './incremental/history.js';
import { modelAcl2 } from './incremental/model.js';
import { TRAPS } from './incremental/traps.js';

test('on a model of the prover, 600 random steps give the verdicts of clean builds and lose no file', async () => {
  const seen = new Set<string>();
  for (let seed = 1; seed <= 12; seed++) await compareWithCleanBuilds(modelAcl2, seed, 50, seen);
  expect([...seen]).toEqual(
    expect.arrayContaining([
      'certified',
      'restored',
      'fresh',
      'adopted',
      'failed',
      'blocked',
      'kill',
      'repeated',
      'deferred',
    ]),
  );
});

test.each(Object.entries(TRAPS))('on a model of the prover, a build withstands %s', (_, steps) =>
  followSteps(modelAcl2, steps),
);
