// Opening `process.stdout` takes longer than checking a small project, so these go by the descriptors.
import { fstatSync, writeSync } from 'node:fs';
import { errorCode } from './files.js';

/** Standard output or standard error. */
export type Descriptor = 1 | 2;

/** Tells one terminal from another, and from a pipe or a file. */
export function deviceOf(descriptor: Descriptor): number {
  return fstatSync(descriptor).rdev;
}

/** Waits for a slow reader, and gives up on one that has gone, such as `head`. */
export function printTo(descriptor: Descriptor, text: string): void {
  const bytes = Buffer.from(text);
  for (let done = 0; done < bytes.length;) {
    try {
      done += writeSync(descriptor, bytes, done);
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN') return;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}
