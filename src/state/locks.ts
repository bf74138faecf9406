import { join } from 'node:path';
import { acquireLock, type Release } from '../system/lock.js';

/** Locks shared by all runs of `cert` in one project. */
export class Locks {
  constructor(
    private readonly stateDirectory: string,
    private readonly signal: AbortSignal,
  ) {}

  /** Waits for the lock. Throws if the run is interrupted first. */
  async take(name: string): Promise<Release> {
    const release = await acquireLock(join(this.stateDirectory, 'locks'), name, this.signal);
    if (!release) this.signal.throwIfAborted();
    return release!;
  }

  tryTake(name: string): Promise<Release | undefined> {
    return acquireLock(join(this.stateDirectory, 'locks'), name, AbortSignal.abort());
  }

  async holding<T>(name: string, work: () => T | Promise<T>): Promise<T> {
    const release = await this.take(name);
    try {
      return await work();
    } finally {
      release();
    }
  }
}
