import { totalmem } from 'node:os';
import type { Environment } from '../system/process.js';
import type { Prover } from './prover.js';

/**
 * GCL does not collect garbage until its heap fills half of the machine, as if it ran alone. This makes it
 * start within its share, and sets no limit on what a book may really need. The user's own settings win.
 */
export function tuningEnvironment(prover: Prover, shareBytes: number): Environment {
  if (prover.host !== 'GCL' || Object.keys(prover.env).some((name) => name.startsWith('GCL_'))) return {};
  return { GCL_GC_PAGE_MIN: Math.min(0.5, (0.75 * shareBytes) / totalmem()).toFixed(4) };
}
