import * as fs from 'node:fs';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { messageOf } from '../src/diagnostics/diagnostic.js';
import { formatSize } from '../src/system/units.js';
import { BASELINE_NAME } from './baseline.js';
import { arithmetic, fanOut, libraries, remoteCache } from './builds.js';
import { editing } from './editing.js';
import { HOSTS } from './hosts.js';
import { cert, newDirectory, printCells, SCRATCH, type Setting } from './measure.js';
import { community, scale } from './scans.js';
import { scheduling } from './scheduling.js';
import { watchLatency, watchMemory } from './watching.js';

type Workloads = Record<string, (setting: Setting) => Promise<void>>;

const ON_EACH_HOST: Workloads = { arithmetic, ...libraries, 'fan-out': fanOut, scan: community, scale };

const ON_THE_LAST_HOST: Workloads = {
  editing,
  'remote-cache': remoteCache,
  scheduling,
  watch: watchLatency,
  'watch-memory': watchMemory,
};

function checkAmong(kind: string, names: readonly string[], known: object): void {
  const unknown = names.find((name) => !(name in known));
  if (unknown !== undefined)
    throw new Error(`Unknown ${kind} ${unknown}. There are: ${Object.keys(known).join(', ')}`);
}

// With it, every start of Node reads a file of certificates, which would hide what cert adds to a start.
delete process.env.NODE_EXTRA_CA_CERTS;

try {
  const { values, positionals } = parseArgs({
    options: {
      runs: { type: 'string', default: '3' },
      host: { type: 'string', multiple: true, default: Object.keys(HOSTS) },
    },
    allowPositionals: true,
  });
  const all = { ...ON_EACH_HOST, ...ON_THE_LAST_HOST };
  checkAmong('workload', positionals, all);
  checkAmong('host', values.host, HOSTS);
  console.log(
    `Node ${process.version}; ${availableParallelism()} x ${cpus()[0]?.model}; ${formatSize(totalmem())}`,
  );
  console.log(`Baseline: ${BASELINE_NAME}. Times are medians; peaks are those of the largest process.`);
  for (const hostName of values.host) {
    const { description, ...host } = await HOSTS[hostName]!();
    await cert(['doctor'], newDirectory(), newDirectory());
    console.log();
    printCells(description, ['runs', 'cert', 'baseline', 'ratio', 'cert peak', 'its peak']);
    for (const [name, run] of Object.entries(hostName === values.host.at(-1) ? all : ON_EACH_HOST)) {
      if (positionals.length > 0 && !positionals.includes(name)) continue;
      // The other rows are still worth their minutes.
      await run({ ...host, runs: Number(values.runs) }).catch((error) => {
        console.log(`${name} FAILED: ${messageOf(error)}`);
        process.exitCode = 1;
      });
    }
  }
} finally {
  fs.rmSync(SCRATCH, { recursive: true, force: true });
}
