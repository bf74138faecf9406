import { dirname } from 'node:path';
import { saveKeptRun } from '../../state/kept-runs.js';
import { isInside } from '../../system/files.js';
import { Observer, stopObserving, unobserved } from '../../system/observer.js';
import type { Descriptor } from '../../system/standard-streams.js';
import { EXIT } from '../session.js';
import { encodeRun, type Invocation, type Output } from './format.js';
import { TIMES } from './replay.js';

export type Streams = readonly (readonly [Descriptor, Pick<NodeJS.WriteStream, 'write'>])[];

/** Set while a run prints how long it took. */
let timing: { readonly seconds: number; readonly time: keyof typeof TIMES } | undefined;

/** Runs what prints the time of a run, so that a repeat can print its own in that place. */
export function printingTime(seconds: number, time: keyof typeof TIMES, print: () => void): void {
  timing = { seconds, time };
  try {
    print();
  } finally {
    timing = undefined;
  }
}

/** Runs a command, and keeps the run if it did nothing but look at files and print. */
export async function recorded(
  invocation: Invocation,
  streams: Streams,
  command: () => Promise<number>,
): Promise<number> {
  const observer = Observer.start();
  const output: Output[] = [];
  for (const [descriptor, stream] of streams) {
    const write = stream.write.bind(stream) as (...args: unknown[]) => boolean;
    stream.write = (text: unknown, ...rest: unknown[]) => {
      if (typeof text !== 'string' || typeof rest[0] === 'string') stopObserving();
      else if (observer.isObserving) for (const part of partsOf(text)) append(output, [descriptor, part]);
      return unobserved(() => write(text, ...rest));
    };
  }
  try {
    const status = await command();
    const [observations, { directory: state }] = [observer.finish(), observer];
    // The state of packaged books lies in the cache directory.
    const directory = state && invocation.directories.find((runs) => isInside(dirname(runs), state));
    if (observations && directory && (status === EXIT.ok || status === EXIT.failed))
      saveKeptRun(directory, invocation.id, encodeRun({ observations, output, status }, invocation));
    return status;
  } finally {
    observer.stop();
  }
}

function partsOf(text: string): Output[1][] {
  if (!timing) return [text];
  const shown = TIMES[timing.time](timing.seconds);
  const at = text.lastIndexOf(shown);
  if (at < 0) stopObserving();
  return [text.slice(0, at), { time: timing.time }, text.slice(at + shown.length)];
}

function append(output: Output[], [descriptor, part]: Output): void {
  const last = output.at(-1);
  if (last?.[0] === descriptor && typeof last[1] === 'string' && typeof part === 'string')
    output[output.length - 1] = [descriptor, last[1] + part];
  else output.push([descriptor, part]);
}
