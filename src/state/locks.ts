import { join } from 'node:path';
import { ProblemError } from '../diagnostics/diagnostic.js';
import { acquireLock, type Lock } from '../system/lock.js';

/** Thrown by a run that finds that another has taken its lock. It must record and remove nothing more. */
export class LostLock extends ProblemError {
  constructor() {
    const message = 'another run of cert took over this work while this one was suspended';
    super({ code: 'lock-lost', message, help: 'Run cert again.' });
  }
}

export function checkHeld(...locks: readonly Lock[]): void {
  if (!locks.every((lock) => lock.isHeld())) throw new LostLock();
}

/** Locks shared by all runs of `cert` in one project. */
export class Locks {
  constructor(
    private readonly stateDirectory: string,
    private readonly signal: AbortSignal,
  ) {}

  /** Waits for the lock. Throws if the run is interrupted first. */
  async take(name: string): Promise<Lock> {
    const lock = await acquireLock(join(this.stateDirectory, 'locks'), name, this.signal);
    if (!lock) this.signal.throwIfAborted();
    return lock!;
  }

  tryTake(name: string): Promise<Lock | undefined> {
    return acquireLock(join(this.stateDirectory, 'locks'), name, AbortSignal.abort());
  }

  /** `work` must call `checkHeld` after anything slow, before it records a result. */
  async holding<T>(name: string, work: (lock: Lock) => T | Promise<T>): Promise<T> {
    const lock = await this.take(name);
    try {
      return await work(lock);
    } finally {
      lock.release();
    }
  }
}

/** Runs work under a signal that aborts when the given one does, or when a lock is lost. */
export async function whileHeld<T>(
  locks: readonly Lock[],
  signal: AbortSignal,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const [stop, done] = [new AbortController(), new AbortController()];
  // Not AbortSignal.any, which keeps every derived signal alive for as long as its source.
  for (const cause of [signal, ...locks.map(({ lost }) => lost)]) {
    if (cause.aborted) stop.abort();
    cause.addEventListener('abort', () => stop.abort(), { signal: done.signal });
  }
  return work(stop.signal).finally(() => done.abort());
}
