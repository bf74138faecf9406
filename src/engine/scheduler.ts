export interface Demand {
  /** Higher goes first. */
  readonly priority: number;
  readonly bytes: number;
  readonly locks: readonly string[];
  /** Run with nothing beside it. */
  readonly alone?: boolean;
}

export type Release = () => void;

interface Waiter extends Demand {
  readonly order: number;
  readonly signal: AbortSignal;
  readonly resolve: (release: Release | undefined) => void;
}

const goesBefore = (a: Waiter, b: Waiter): boolean =>
  a.priority > b.priority || (a.priority === b.priority && a.order < b.order);

/** Hands out slots to run jobs in: by priority, within a number of jobs and a memory budget. */
export class Scheduler {
  /** A binary heap. */
  readonly #waiting: Waiter[] = [];
  readonly #running = new Set<Demand>();
  readonly #watched = new WeakSet<AbortSignal>();
  #requests = 0;
  #dispatchDue = false;

  constructor(
    readonly jobs: number,
    readonly budgetBytes: number,
  ) {}

  get hasIdleSlot(): boolean {
    return (
      this.#running.size < this.jobs &&
      this.#waiting.length === 0 &&
      ![...this.#running].some((job) => job.alone)
    );
  }

  /** Resolves to `undefined` if `signal` aborts first. */
  acquire(demand: Demand, signal: AbortSignal): Promise<Release | undefined> {
    if (signal.aborted) return Promise.resolve(undefined);
    if (!this.#watched.has(signal))
      signal.addEventListener('abort', () => this.#dropAborted(), { once: true });
    this.#watched.add(signal);
    return new Promise((resolve) => {
      this.#push({ ...demand, order: this.#requests++, signal, resolve });
      this.#dispatchSoon();
    });
  }

  /** Waits a turn, so that the books that a finished job unblocks can compete for its slot. */
  #dispatchSoon(): void {
    if (this.#dispatchDue) return;
    this.#dispatchDue = true;
    setImmediate(() => {
      this.#dispatchDue = false;
      this.dispatch();
    });
  }

  /** Starts what fits now. */
  dispatch(): void {
    const lockedOut: Waiter[] = [];
    while (this.#waiting.length > 0 && this.#running.size < this.jobs) {
      const next = this.#waiting[0]!;
      const running = [...this.#running];
      if (running.some((job) => job.locks.some((lock) => next.locks.includes(lock)))) {
        lockedOut.push(this.#pop());
        continue;
      }
      // Smaller jobs do not overtake one that waits for memory, or it might wait for ever. One that is
      // over the whole budget runs by itself.
      const bytes = running.reduce((sum, job) => sum + job.bytes, next.bytes);
      if (running.length > 0 && (bytes > this.budgetBytes || next.alone || running[0]!.alone)) break;
      this.#running.add(this.#pop());
      next.resolve(() => {
        this.#running.delete(next);
        this.#dispatchSoon();
      });
    }
    for (const waiter of lockedOut) this.#push(waiter);
  }

  #dropAborted(): void {
    for (const waiter of this.#waiting.splice(0)) {
      if (waiter.signal.aborted) waiter.resolve(undefined);
      else this.#push(waiter);
    }
    this.#dispatchSoon();
  }

  #push(waiter: Waiter): void {
    const heap = this.#waiting;
    let index = heap.length;
    for (; index > 0 && goesBefore(waiter, heap[(index - 1) >> 1]!); index = (index - 1) >> 1)
      heap[index] = heap[(index - 1) >> 1]!;
    heap[index] = waiter;
  }

  #pop(): Waiter {
    const heap = this.#waiting;
    const [first, last] = [heap[0]!, heap.pop()!];
    if (heap.length === 0) return first;
    let index = 0;
    for (let child = 1; child < heap.length; child = 2 * index + 1) {
      if (child + 1 < heap.length && goesBefore(heap[child + 1]!, heap[child]!)) child++;
      if (!goesBefore(heap[child]!, last)) break;
      heap[index] = heap[child]!;
      index = child;
    }
    heap[index] = last;
    return first;
  }
}
