import { writeSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode, readIfPresent, statOf } from '../../system/files.js';
import { stillHold } from '../../system/probes.js';
import { formatDuration } from '../../system/units.js';
import { decodeRun, type Descriptor, type Invocation, type KeptRun } from './format.js';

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
    write(descriptor, typeof text === 'string' ? text : TIMES[text.time](process.uptime() - started));
  return run?.status;
}

function write(descriptor: Descriptor, text: string): void {
  const bytes = Buffer.from(text);
  for (let done = 0; done < bytes.length;) {
    try {
      done += writeSync(descriptor, bytes, done);
    } catch (error) {
      // As in the full run, a reader may close the pipe.
      if (errorCode(error) !== 'EAGAIN') return;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}
