import type { Services } from '../../obtain/services.js';
import type { WarmProvers } from '../../obtain/sharing/warm-provers.js';
import type { BuildView, Overlap } from './overlap.js';

/** With fewer books to go, starting the tree costs more than it saves. */
const MIN_BOOKS = 3;

/** One build's use of warm provers. It loads and starts nothing until a book is certified. */
export class Warming {
  #own: Promise<WarmProvers> | undefined;
  #overlap: Promise<Overlap> | undefined;

  /** `lent` are the caller's provers, which outlive the build. */
  constructor(
    private readonly view: BuildView,
    private readonly memoryBytes: number,
    private readonly lent: WarmProvers | undefined,
  ) {}

  provers(): Promise<WarmProvers> | undefined {
    if (this.lent) return Promise.resolve(this.lent);
    if (!this.#own && this.view.unfinished() < MIN_BOOKS) return undefined;
    return (this.#own ??= import('../../obtain/sharing/warm-provers.js').then(
      (module) => new module.WarmProvers(this.memoryBytes),
    ));
  }

  /** From now on, idle cores prepare the books that come next. */
  useIdleCores(services: Services): void {
    this.#overlap ??= import('./overlap.js').then((module) => new module.Overlap(this.view, services));
  }

  async close(): Promise<void> {
    (await this.#overlap)?.close();
    await (await this.#own)?.close();
  }
}
