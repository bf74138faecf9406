import { availableParallelism, totalmem } from 'node:os';
import type { ProjectSettings } from '../config/options.js';
import type { Book } from '../graph/book.js';
import { Stopped } from '../obtain/outcome.js';
import type { Slots } from '../obtain/services.js';
import { parseSize } from '../system/units.js';
import { Scheduler, type Demand } from './scheduler.js';

const MEMORY_SHARE = 0.8;

export function schedulerFor({ options, config }: Pick<ProjectSettings, 'options' | 'config'>): Scheduler {
  const machine = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  const budget = options.memoryBytes ?? (config.memory ? parseSize(config.memory)! : machine * MEMORY_SHARE);
  return new Scheduler(options.jobs ?? config.jobs ?? availableParallelism(), budget);
}

/** One build's use of the scheduler. It gives each book its priority, and can halt the build. */
export class BuildSlots implements Slots {
  readonly jobs: number;
  readonly shareBytes: number;
  readonly #halt = new AbortController();
  readonly halted: AbortSignal = this.#halt.signal;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly priorityOf: (book: Book) => number,
    private readonly signal: AbortSignal,
  ) {
    this.jobs = scheduler.jobs;
    this.shareBytes = scheduler.budgetBytes / scheduler.jobs;
    const interrupt = (): void => this.halt('the build was interrupted');
    if (signal.aborted) interrupt();
    signal.addEventListener('abort', interrupt, { signal: this.halted });
  }

  /** Lets running provers finish, and starts no more. `why` completes "not started, as ...". */
  halt(why: string): void {
    this.#halt.abort(why);
  }

  throwIfHalted(): void {
    if (this.halted.aborted)
      throw new Stopped({ status: 'blocked', reason: `not started, as ${String(this.halted.reason)}` });
  }

  async take(book: Book, needs: Omit<Demand, 'priority'>): Promise<() => void> {
    const release = await this.scheduler.acquire({ ...needs, priority: this.priorityOf(book) }, this.halted);
    if (!release) this.throwIfHalted();
    return release!;
  }

  async runUrgently<T>(work: () => Promise<T>): Promise<T> {
    const release = await this.scheduler.acquire({ priority: Infinity, bytes: 0, locks: [] }, this.signal);
    try {
      this.signal.throwIfAborted();
      return await work();
    } finally {
      release?.();
    }
  }
}
