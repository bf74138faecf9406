import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { lockSync } from 'proper-lockfile';
import { digestOf } from './digest.js';
import { errorCode, orNothing, readIfPresent, removeFile, writeAtomically } from './files.js';
import { isRunning } from './process-tree.js';

/** A lock whose holder has not renewed it for this long is free. It covers holders on other machines. */
const STALE_MS = 30_000;
/** The same, for the short lock under which runs take turns to look at a lock. */
const STALE_TURN_MS = 5000;
const RETRY_MS = 50;

export interface Lock {
  /** False once another run has taken the lock, as it may while this process is suspended. */
  isHeld(): boolean;
  /** Aborts a few seconds after that. */
  readonly lost: AbortSignal;
  release(): void;
}

/** Takes a lock shared with other runs. Resolves to `undefined` if it is held and `signal` has aborted. */
export async function acquireLock(
  directory: string,
  name: string,
  signal: AbortSignal,
): Promise<Lock | undefined> {
  const { lockSync } = await import('proper-lockfile');
  fs.mkdirSync(directory, { recursive: true });
  const ownerFile = join(directory, digestOf(name).slice(0, 32));
  for (;;) {
    // Without turns, two runs could both find the owner dead, and the second would break the first's new lock.
    const endTurn = unlessLocked(() =>
      lockSync(`${ownerFile}.turn`, { realpath: false, stale: STALE_TURN_MS, onCompromised: () => {} }),
    );
    try {
      const lock = endTurn && unlessLocked(() => take(ownerFile, lockSync));
      if (lock) return lock;
    } finally {
      if (endTurn) orNothing(endTurn);
    }
    if (signal.aborted) return undefined;
    await sleep(RETRY_MS);
  }
}

function unlessLocked<T>(attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch (error) {
    if (errorCode(error) !== 'ELOCKED') throw error;
    return undefined;
  }
}

function take(ownerFile: string, lock: typeof lockSync): Lock {
  const [pid, host] = readIfPresent(ownerFile)?.toString().split(' ') ?? [];
  // This saves the wait for staleness after a kill.
  if (host === hostname() && !isRunning(Number(pid))) orNothing(() => fs.rmdirSync(`${ownerFile}.lock`));

  const owner = `${process.pid} ${hostname()} ${randomUUID()}`;
  const lost = new AbortController();
  let taken = false;
  const isHeld = (): boolean => !lost.signal.aborted && readIfPresent(ownerFile)?.toString() === owner;
  // The library removes its directory on release and on exit, even if another run has the lock by then.
  const rmdirSync = (path: string): void => {
    if (taken && !isHeld()) return;
    removeFile(ownerFile);
    fs.rmdirSync(path);
  };
  const unlock = lock(ownerFile, {
    realpath: false,
    stale: STALE_MS,
    fs: { ...fs, rmdirSync },
    onCompromised: () => lost.abort(),
  });
  try {
    writeAtomically(ownerFile, owner);
  } catch (error) {
    unlock();
    throw error;
  }
  taken = true;
  return { isHeld, lost: lost.signal, release: () => void (lost.signal.aborted || orNothing(unlock)) };
}
