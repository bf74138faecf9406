import * as fs from 'node:fs';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { Workspace } from '../src/engine/workspace.js';
import { formatSize } from '../src/system/units.js';
import { BASELINE_NAME } from './baseline.js';
import { arithmetic, fanOut, remoteCache, type Setting } from './builds.js';
import { editing } from './editing.js';
import { newDirectory, printCells, SCRATCH } from './measure.js';
import { community, scale } from './scans.js';
import { scheduling } from './scheduling.js';
import { watchLatency, watchMemory } from './watching.js';

const WORKLOADS: Record<string, (setting: Setting) => Promise<void>> = {
  arithmetic,
  editing,
  'fan-out': fanOut,
  'remote-cache': remoteCache,
  scan: community,
  scale,
  scheduling,
  watch: watchLatency,
  'watch-memory': watchMemory,
};

try {
  const { values, positionals } = parseArgs({
    options: { runs: { type: 'string', default: '3' } },
    allowPositionals: true,
  });
  const unknown = positionals.find((name) => !(name in WORKLOADS));
  if (unknown !== undefined)
    throw new Error(`Unknown workload ${unknown}. There are: ${Object.keys(WORKLOADS).join(', ')}`);
  const { prover, systemBooks } = await Workspace.open(
    { cwd: newDirectory(), cache: false },
    { prover: true },
  );
  console.log(
    `ACL2 ${prover!.version} on ${prover!.host}; Node ${process.version}; ${availableParallelism()} x ${cpus()[0]?.model}; ${formatSize(totalmem())}`,
  );
  console.log(`Baseline: ${BASELINE_NAME}. Times are medians; peaks are those of the largest process.\n`);
  printCells('', ['runs', 'cert', 'baseline', 'ratio', 'cert peak', 'its peak']);
  for (const name of positionals.length > 0 ? positionals : Object.keys(WORKLOADS)) {
    await WORKLOADS[name]!({ systemBooks: systemBooks!.directory, runs: Number(values.runs) });
  }
} finally {
  fs.rmSync(SCRATCH, { recursive: true, force: true });
}
