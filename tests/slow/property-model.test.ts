import { test } from 'vitest';
import { compareWithCleanBuilds } from '../engine/incremental/history.js';
import { modelAcl2 } from '../engine/incremental/model.js';

test.each(Array.from({ length: 100 }, (_, index) => 1000 + 20 * index))(
  'on a model of the prover, 1,000 random steps give the verdicts of clean builds and lose no file (seeds from %i)',
  async (first) => {
    for (let seed = first; seed < first + 20; seed++) await compareWithCleanBuilds(modelAcl2, seed, 50);
  },
);
