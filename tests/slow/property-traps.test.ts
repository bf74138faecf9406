import { test } from 'vitest';
import { followSteps } from '../engine/incremental/history.js';
import { realAcl2 } from '../engine/incremental/real.js';
import { TRAPS } from '../engine/incremental/traps.js';

test.each(Object.entries(TRAPS))('with real ACL2, a build withstands %s', (_, steps) =>
  followSteps(realAcl2, steps),
);
