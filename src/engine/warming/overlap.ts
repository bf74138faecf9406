import { isCutShort } from '../../acl2/products.js';
import type { BookSettings } from '../../config/settings.js';
import type { Book } from '../../graph/book.js';
import { launchFor } from '../../obtain/launch.js';
import { isUsable, type Outcome } from '../../obtain/outcome.js';
import type { Services } from '../../obtain/services.js';
import { leadingIncludes, type FactsOf } from '../../obtain/sharing/leading-includes.js';
import { stepsFor, isProvisional } from '../../obtain/steps.js';
import { statOf } from '../../system/files.js';

const LOOK_MS = 100;
const NO_ASSUMPTIONS = { skipProofs: [], axioms: [], trustTags: [] };

/** What the warming of provers sees of a build. */
export interface BuildView {
  /** Whether another prover could start, and none wants to. */
  hasIdleSlot(): boolean;
  running(): readonly Book[];
  outcomeOf(book: Book): Outcome | undefined;
  includersOf(book: Book): readonly Book[];
  rankOf(book: Book): number;
  unfinished(): number;
  settingsOf(book: Book): BookSettings;
}

/**
 * While a core is idle, warms a prover for a book whose last dependencies are being certified. It only fills the
 * tree of warm provers: if the book turns out to need another world, or none, the work is simply not used.
 */
export class Overlap {
  /** For each book, how many dependencies were still running when it was last warmed. */
  readonly #warmed = new Map<Book, number>();
  readonly #timer = setInterval(() => this.#look(), LOOK_MS);
  #busy = false;

  constructor(
    private readonly view: BuildView,
    private readonly services: Services,
  ) {}

  close(): void {
    clearInterval(this.#timer);
  }

  #look(): void {
    const { view } = this;
    if (this.#busy || this.services.slots.halted.aborted || !view.hasIdleSlot()) return;
    // ACL2 writes a book's .port file before it reads the book.
    const running = new Set(
      view.running().filter(({ path }) => statOf(`${path}.port`) && !isCutShort(`${path}.port`)),
    );
    const pending = (book: Book): number => book.edges.filter((edge) => running.has(edge.book)).length;
    const isNext = (book: Book): boolean =>
      this.#warmed.get(book) !== pending(book) &&
      !view.outcomeOf(book) &&
      book.edges.every(
        ({ book: under, kind }) => this.#isDone(under) || (running.has(under) && kind !== 'portcullis'),
      );
    const [next] = [...new Set([...running].flatMap((book) => view.includersOf(book)))]
      .filter(isNext)
      .sort((a, b) => view.rankOf(b) - view.rankOf(a));
    if (!next) return;
    this.#warmed.set(next, pending(next));
    this.#busy = true;
    // The book's own run meets any fault again, and reports it.
    this.#warm(next)
      .catch(() => {})
      .finally(() => (this.#busy = false));
  }

  #isDone(book: Book): boolean {
    const outcome = this.view.outcomeOf(book);
    return outcome !== undefined && isUsable(outcome);
  }

  async #warm(book: Book): Promise<void> {
    const { services, view } = this;
    if (stepsFor(book, isProvisional(book, services.project.options)).length > 1) return;
    const done = book.edges.flatMap((edge) => view.outcomeOf(edge.book) ?? []).filter(isUsable);
    const factsOf: FactsOf = (under) => {
      const outcome = view.outcomeOf(under);
      return outcome && isUsable(outcome) ? outcome.assumptions : NO_ASSUMPTIONS;
    };
    const all = leadingIncludes(book, factsOf, services)?.includes;
    if (!all) return;
    const end = all.findIndex((include) => !include.book.prebuilt && !this.#isDone(include.book));
    const provers = (await services.executor()).local ? await services.warmProvers() : undefined;
    if (!provers) return;
    const { prover } = services.certificates;
    const portBooks = book.edges.flatMap((edge) => (edge.loadsPort ? edge.book : []));
    const settings = view.settingsOf(book);
    // Its .acl2 file might use what a lock protects.
    if (settings.locks.length > 0) return;
    const world = {
      book,
      prover,
      launch: await launchFor({ book, prover, settings, portBooks }, services),
      includes: end < 0 ? all : all.slice(0, end),
      runtimeFiles: done.flatMap(({ runtimeFiles }) => [...runtimeFiles]),
    };
    await provers.withProver(world, { files: services.files, timeoutSeconds: settings.timeoutSeconds }, () =>
      Promise.resolve(),
    );
  }
}
