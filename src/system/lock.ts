import { mkdirSync, rmdirSync, unlinkSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { digestOf } from './digest.js';
import { errorCode, orNothing, readIfPresent, removeFile } from './files.js';

/** A lock whose holder has not renewed it for this long is free. It covers holders on other machines. */
const STALE_MS = 30_000;
const RETRY_MS = 50;

export type Release = () => void;

/** Takes a lock shared with other runs. Resolves to `undefined` if it is held and `signal` has aborted. */
export async function acquireLock(
  directory: string,
  name: string,
  signal: AbortSignal,
): Promise<Release | undefined> {
  const { lockSync } = await import('proper-lockfile');
  mkdirSync(directory, { recursive: true });
  const ownerFile = join(directory, digestOf(name).slice(0, 32));
  for (;;) {
    try {
      const release = lockSync(ownerFile, { realpath: false, stale: STALE_MS, onCompromised: () => {} });
      orNothing(() => writeFileSync(ownerFile, `${process.pid} ${hostname()}`));
      return () => {
        orNothing(() => removeFile(ownerFile));
        releaseQuietly(release);
      };
    } catch (error) {
      if (errorCode(error) !== 'ELOCKED') throw error;
      if (breakIfOwnerDied(ownerFile)) continue;
      if (signal.aborted) return undefined;
      await sleep(RETRY_MS);
    }
  }
}

function releaseQuietly(release: Release): void {
  try {
    release();
  } catch {
    // The lock went stale, or its directory was removed. Either way it is no longer ours.
  }
}

/** Saves the wait for staleness after a kill. Only the run that unlinks the owner file removes the lock. */
function breakIfOwnerDied(ownerFile: string): boolean {
  const [pid, host] = readIfPresent(ownerFile)?.toString().split(' ') ?? [];
  if (host !== hostname() || isRunning(Number(pid))) return false;
  return orNothing(() => (unlinkSync(ownerFile), rmdirSync(`${ownerFile}.lock`), true)) ?? false;
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) !== 'ESRCH';
  }
}
