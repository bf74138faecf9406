import { dirname } from 'node:path';
import type { Book } from '../graph/book.js';
import type { CertifyRequest } from '../obtain/certify.js';
import { keepFresh, staleReason } from '../obtain/fresh.js';
import type { Dependency, KeyedBook } from '../obtain/keyed-book.js';
import type { Usable } from '../obtain/outcome.js';
import { predict } from '../obtain/predict.js';
import { disagreement } from '../obtain/recheck.js';
import type { BuildObserver, Services } from '../obtain/services.js';
import type { WarmProvers } from '../obtain/sharing/warm-provers.js';
import { prepareDirectory } from '../state/tree.js';
import type { BookPhase, PhaseResult, Way } from './book-state.js';
import { BookDependencies, exportsOf, type BuildBooks } from './dependencies.js';
import { Images } from './images.js';
import { Keying } from './keying.js';
import { probeBeside } from './plugin-support.js';
import type { BuildSlots } from './slots.js';
import { enforcePolicy, reportInterruption, reportRefusal, review } from './verdict.js';
import type { Workspace } from './workspace.js';

export interface BuildMode {
  /** Find out what would be done, and do none of it. */
  readonly dryRun?: boolean;
  readonly observer?: BuildObserver;
  /** Report the books that `--stop-early` would defer, and then certify them. */
  readonly defersFirst?: boolean;
  /** Those of the caller, who keeps them from one build to the next. */
  readonly warmProvers?: WarmProvers;
}

/** What a book's run asks of the build that it is part of. */
export interface Coordinator {
  readonly build: BuildBooks;
  /** ACL2 starts on the book. */
  started(book: Book, reason: string): void;
  /** Lets provisional includers start before the book's proofs are done. */
  offer(book: Book, provisional: Usable): void;
}

type In<Phase extends BookPhase['phase']> = BookPhase & { phase: Phase };

/** Does the work of each state in `book-state.ts` after `waiting`. It decides no order: `advance` does. */
export class PhaseRunner {
  readonly images: Images;
  readonly keying: Keying;
  readonly #writable = new Set<string>();

  constructor(
    private readonly workspace: Workspace,
    private readonly services: Services & { readonly slots: BuildSlots },
    private readonly coordinator: Coordinator,
    private readonly mode: BuildMode,
  ) {
    this.images = new Images(workspace, mode.dryRun);
    this.keying = new Keying(workspace.prover!, workspace, services.certificates, this.images);
  }

  perform(
    book: Book,
    state: Exclude<BookPhase, { phase: 'waiting' | 'done' }>,
    mayDefer: boolean,
  ): Promise<PhaseResult> {
    switch (state.phase) {
      case 'keying':
        return this.#key(book, state.dependencies, mayDefer);
      case 'adopting':
        return this.#adopt(state.keyed);
      case 'restoring':
        return this.#restore(state.keyed, state.reason);
      case 'deferring':
        return this.#defer(state.keyed);
      case 'certifying':
        return this.#certify(state);
      case 'explaining':
        return this.#explain(state);
      case 'reviewing':
        return this.#review(state);
    }
  }

  async #key(book: Book, scanned: readonly Dependency[], mayDefer: boolean): Promise<PhaseResult> {
    const [{ services, workspace }, { observer }] = [this, this.mode];
    const keyed = await this.keying.keyOf(
      book,
      new BookDependencies(book, scanned, this.coordinator.build, workspace),
    );
    if (observer) {
      await observer.keyKnown(keyed, services);
      keyed.outputs.refresh();
    }
    const reason = staleReason(keyed, services);
    if (reason === undefined) {
      await keyed.dependencies.finish();
      return { type: 'fresh', keyed, obtained: keepFresh(keyed, this.mode.dryRun) };
    }
    // In watch mode, a pass that a newer one has replaced must not touch the tree.
    if (observer) services.slots.throwIfHalted();
    const { record } = keyed.outputs.state;
    const overProvisional = scanned.some(({ provisional }) => provisional);
    return {
      type: 'stale',
      keyed,
      reason,
      overProvisional,
      mayDefer,
      madeBefore: record?.key === keyed.key && !record.adopted,
    };
  }

  async #adopt(keyed: KeyedBook): Promise<PhaseResult> {
    const obtained = await (await import('../obtain/adopt.js')).adopt(keyed, this.services);
    return obtained ? { type: 'obtained', obtained } : { type: 'declined' };
  }

  async #restore(keyed: KeyedBook, reason: string): Promise<PhaseResult> {
    const { findEntry, restore } = await import('../obtain/restore.js');
    const entry = await findEntry(keyed, this.services);
    if (!entry) return { type: 'declined' };
    if (this.mode.dryRun) return { type: 'obtained', obtained: predict(keyed, entry, reason) };
    if (Math.random() < (this.workspace.options.recheck ?? 0)) return { type: 'recheck', entry };
    this.#prepareToWrite(keyed.book);
    return { type: 'obtained', obtained: await restore(keyed, entry, reason, this.services) };
  }

  async #defer({ book, key, interfaceKey, dependencies }: KeyedBook): Promise<PhaseResult> {
    const { defer } = await import('../obtain/defer.js');
    const outcome =
      interfaceKey &&
      (await defer({ book, key, interfaceKey, dependencies: dependencies.scanned }, this.services));
    return outcome ? { type: 'ended', outcome } : { type: 'declined' };
  }

  async #certify({ keyed, reason, recheck }: In<Way>): Promise<PhaseResult> {
    if (this.mode.dryRun) return { type: 'obtained', obtained: predict(keyed, undefined, reason) };
    const [{ book }, { coordinator, services }] = [keyed, this];
    this.#prepareToWrite(book);
    const request: CertifyRequest = {
      reason,
      // A recheck compares book-hashes, so it goes the way that the entry was made.
      sharesIncludes:
        this.workspace.sharesIncludes && (!recheck || recheck.data.certificate.sharedWeight !== undefined),
      observer: this.mode.observer,
      onStart: (why) => coordinator.started(book, why),
      onInterrupt: (result) => reportInterruption(keyed, result, this.workspace),
      onProvisional: (summary) => {
        if (keyed.dependencies.unknownAmong(summary.includes).length > 0) return;
        const usable = exportsOf(keyed, {
          key: keyed.key,
          certificate: keyed.factsOf(summary, services.names),
        });
        coordinator.offer(book, {
          ...usable,
          status: 'certified',
          reason,
          writtenAt: 0,
          files: [],
          provisional: true,
        });
      },
    };
    const result = await (await import('../obtain/certify.js')).certify(keyed, request, services);
    return 'record' in result ? { type: 'obtained', obtained: result } : { type: 'refused', refusal: result };
  }

  async #explain({ keyed, refusal, recheck }: In<'explaining'>): Promise<PhaseResult> {
    const { workspace, services } = this;
    const outcome = await reportRefusal(
      keyed,
      refusal,
      probeBeside(keyed, workspace, services),
      workspace,
      services,
    );
    if (recheck) {
      (await workspace.cache())?.evict(recheck.key);
      workspace.messages.error(disagreement(keyed, recheck, undefined)!);
    }
    return { type: 'ended', outcome };
  }

  async #review({
    keyed,
    obtained: { record, ...obtained },
    recheck,
  }: In<'reviewing'>): Promise<PhaseResult> {
    const { workspace } = this;
    const difference = recheck && disagreement(keyed, recheck, record.certificate);
    if (difference) workspace.messages.warn(difference);
    await enforcePolicy(keyed.book, record.certificate, workspace);
    if (!this.mode.dryRun) await review(keyed, record, workspace);
    if (!this.mode.dryRun && obtained.status !== 'fresh') keyed.outputs.tidyLog();
    const writtenAt = obtained.status === 'fresh' ? 0 : performance.now();
    const files = [workspace.files.facts(keyed.outputs.certificate)];
    return { type: 'ended', outcome: { ...obtained, ...exportsOf(keyed, record), writtenAt, files } };
  }

  /** Throws a `Fatal` unless the book's outputs and the build state can be written. */
  #prepareToWrite(book: Book): void {
    for (const directory of [dirname(book.path), this.workspace.stateDirectory]) {
      if (!this.#writable.has(directory)) prepareDirectory(directory, `${book.path}.lisp`);
      this.#writable.add(directory);
    }
  }
}
