import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Worker } from 'node:worker_threads';
import { unobserved } from '../system/observer.js';
import { DISTRIBUTION } from '../version.js';

export interface ScanWork {
  readonly paths: readonly string[];
  readonly watchedWords: readonly string[];
  /** Shared between threads: the index of the next path. */
  readonly next: Int32Array;
}

const MAX_WORKERS = 3;

export function* takeFrom({ paths, next }: ScanWork): Generator<string> {
  for (let index; (index = Atomics.add(next, 0, 1)) < paths.length;) yield paths[index]!;
}

/**
 * Scans files into the index on several cores. What a worker fails to deliver is scanned when it is needed.
 * None of it need be observed, as the index checks an entry against its file at each use.
 */
export async function scanInParallel(
  files: { watchedWords: readonly string[]; scan(path: string): unknown; absorb(serialized: string): void },
  paths: readonly string[],
): Promise<void> {
  const work: ScanWork = {
    paths,
    watchedWords: files.watchedWords,
    next: new Int32Array(new SharedArrayBuffer(4)),
  };
  const results = Array.from({ length: Math.min(availableParallelism() - 1, MAX_WORKERS) }, () => {
    const worker = unobserved(() => new Worker(join(DISTRIBUTION, 'scan-worker.js'), { workerData: work }));
    return new Promise<string>((resolve) =>
      worker.once('message', resolve).once('error', () => resolve('[]')),
    );
  });
  // V8 would spend a quarter of the time compiling the scanner for each thread, on the cores that scan.
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=150');
  for (const path of takeFrom(work)) unobserved(() => files.scan(path));
  for (const result of results) files.absorb(await result);
}
