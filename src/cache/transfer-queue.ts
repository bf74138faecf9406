import { setMaxListeners } from 'node:events';
import pLimit from 'p-limit';
import { formatDuration } from '../system/units.js';
import { StoreError, type Transfer } from './store.js';

const TICK_SECONDS = 0.05;
/** A link slower than this is not worth waiting for. */
const SLOWEST_BYTES_PER_SECOND = 100 * 1024;
/** The share of the patience that one answer may take at no cost. */
const ALLOWANCE = 0.1;

/**
 * Transfers in one direction, a few at a time, until the first fault.
 *
 * The queue keeps a count of seconds. Waiting raises the count, and each byte or answer lowers it. Past the
 * limit, the store is dropped. This catches a silent store and a slow one, but not a large entry that keeps moving.
 * A timer does the counting, so time that cert itself spends computing is left out.
 */
export class TransferQueue {
  readonly #limit;
  readonly #stop = new AbortController();
  #running = 0;
  #debt = 0;
  #clock: NodeJS.Timeout | undefined;

  constructor(
    width: number,
    private readonly patienceSeconds: number,
    private readonly onFault: (fault: StoreError) => void,
  ) {
    this.#limit = pLimit(width);
    setMaxListeners(0, this.#stop.signal);
  }

  /** `undefined` if the store failed, now or earlier. */
  run<T>(work: (transfer: Transfer) => Promise<T>): Promise<T | undefined> {
    return this.#limit(async () => {
      if (this.#stop.signal.aborted) return undefined;
      if (this.#running++ === 0) this.#clock = setInterval(() => this.#tick(), TICK_SECONDS * 1000);
      try {
        // A call into a hung file system cannot be aborted, only left behind.
        return await new Promise<T | undefined>((resolve, reject) => {
          const leave = (): void => resolve(undefined);
          this.#stop.signal.addEventListener('abort', leave);
          this.#attempt(work)
            .then(resolve, reject)
            .finally(() => this.#stop.signal.removeEventListener('abort', leave));
        });
      } finally {
        this.#pay(this.patienceSeconds * ALLOWANCE);
        if (--this.#running === 0) clearInterval(this.#clock);
      }
    });
  }

  stop(): void {
    this.#stop.abort();
  }

  async #attempt<T>(work: (transfer: Transfer) => Promise<T>): Promise<T | undefined> {
    const { signal } = this.#stop;
    for (let retried = false; ; retried = true) {
      try {
        return await work({ signal, moved: (bytes) => this.#pay(bytes / SLOWEST_BYTES_PER_SECOND) });
      } catch (error) {
        if (signal.aborted) return undefined;
        if (!(error instanceof StoreError)) throw error;
        if (error.traits.transient && !retried) continue;
        this.#fail(error);
        return undefined;
      }
    }
  }

  #pay(seconds: number): void {
    this.#debt = Math.max(0, this.#debt - seconds);
  }

  #tick(): void {
    if ((this.#debt += TICK_SECONDS) <= this.patienceSeconds || this.#stop.signal.aborted) return;
    const message = `is too slow (it fell ${formatDuration(this.patienceSeconds)} behind)`;
    this.#fail(new StoreError(message, { help: 'To wait longer, raise cache.timeout in the config.' }));
  }

  #fail(fault: StoreError): void {
    if (!fault.traits.oneEntry) this.stop();
    this.onFault(fault);
  }
}
