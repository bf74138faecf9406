import { join } from 'node:path';
import { readIfPresent, statOf } from '../../system/files.js';
import { stillHold } from '../../system/probes.js';
import { printTo } from '../../system/standard-streams.js';
import { formatDuration } from '../../system/units.js';
import { decodeRun, type Invocation, type KeptRun } from './format.js';

/** How a run says its time, for each kind of output. */
export const TIMES = {
  text: (seconds: number): string => ` in ${formatDuration(seconds)}`,
  json: (seconds: number): string => `"seconds":${Math.round(seconds * 1000) / 1000}`,
};

/** An earlier run of this invocation, if all that it saw is still so. */
export function findRepeatable(invocation: Invocation): KeptRun | undefined {
  for (const directory of invocation.directories) {
    const file = join(directory, invocation.id);
    const stored = statOf(file)?.isFile() ? readIfPresent(file) : undefined;
    const run = stored && decodeRun(stored, invocation);
    if (run && stillHold(run.observations)) return run;
  }
  return undefined;
}

/** Prints what the full run would, and returns its exit status. `undefined` if it has to be run. */
export function replay(invocation: Invocation): number | undefined {
  const started = process.uptime();
  const run = findRepeatable(invocation);
  for (const [descriptor, text] of run?.output ?? [])
    printTo(descriptor, typeof text === 'string' ? text : TIMES[text.time](process.uptime() - started));
  return run?.status;
}
