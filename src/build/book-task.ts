import { basename, resolve } from 'node:path';
import type { Prover } from '../acl2/prover.js';
import type { CertificateSummary } from '../acl2/questions.js';
import type { ScriptRequest } from '../acl2/script.js';
import type { Book, Edge } from '../graph/book.js';
import { closureOf } from '../graph/queries.js';
import { ProblemError, type Problem } from '../report/diagnostic.js';
import type { FileFacts } from '../scan/file-index.js';
import { digestOfValue, type Digest } from '../system/digest.js';
import type { Builder } from './builder.js';
import { baseKey, identityOf, keyParts, keyWithLearned, type KeyParts } from './key.js';
import { Stopped, type Outcome, type Usable } from './outcome.js';
import { Placement } from './placement.js';
import type { BookRecord, Cost } from './record.js';
import type { Site } from './site.js';
import type { Workspace } from './workspace.js';

export type SettledDependency = Usable & { readonly edge: Edge };

/** A certificate that is in place and recorded. */
export interface Placed extends Pick<Usable, 'status' | 'reason' | 'seconds'> {
  readonly record: BookRecord;
}

/** Brings one book up to date, by the cheapest means that is sure to be right. */
export class BookTask {
  readonly site: Site;
  readonly workspace: Workspace;
  prover!: Prover;
  placement!: Placement;
  /** Those that the scan found. */
  dependencies: readonly SettledDependency[] = [];
  /** Those that only ACL2 saw. */
  learned: readonly SettledDependency[] = [];
  base!: Digest;
  parts!: KeyParts;

  constructor(
    readonly book: Book,
    private readonly builder: Builder,
  ) {
    ({ site: this.site, workspace: this.workspace } = builder);
  }

  get key(): Digest {
    return keyWithLearned(this.base, this.learned);
  }

  /** Why the outputs in place will not do. */
  get staleness(): string | undefined {
    const reason = this.placement.staleness(this.key, this.parts);
    if (
      reason !== undefined ||
      this.site.claimOrigin(this.book, this.placement.state.record?.certificate.origin)
    )
      return reason;
    return 'its certificate goes by the path of another book in this build';
  }

  async run(dependencies: readonly SettledDependency[]): Promise<Outcome> {
    const { book, workspace } = this;
    this.dependencies = dependencies;
    this.prover = await this.site.proverFor(book);
    this.placement = new Placement(book, this.prover, workspace);
    const { env } = workspace.settingsOf(book.path);
    const toolVersions: Record<string, string> = {};
    for (const tool of book.tools) {
      toolVersions[[basename(tool.command), ...(tool.versionArguments ?? [])].join(' ')] =
        await workspace.tools.version(tool, env);
    }
    this.parts = keyParts(book, { prover: this.prover, dependencies, toolVersions }, workspace);
    this.base = baseKey(this.placement.name, this.parts);
    const { record } = this.placement.state;
    // What was learned from another version of the book may no longer be true, and is learned again.
    if (record?.base === this.base) await this.learn(record.learned);
    if (this.site.observer) {
      await this.site.observer.prepared(this);
      workspace.state.refresh();
    }
    return this.#conclude(await this.#place());
  }

  async #place(): Promise<Placed> {
    const { staleness } = this;
    // A book under this one is still being proved, so nothing cached can be put in place yet.
    if (staleness !== undefined && this.dependencies.some(({ provisional }) => provisional)) {
      return (await import('./prove.js')).prove(this, staleness);
    }
    await this.finishDependencies();
    if (staleness === undefined) return this.#keepInPlace();
    if (this.site.observer) this.site.throwIfHalted();
    return this.site.dryRun
      ? (await import('./assess.js')).assess(this)
      : (await import('./update.js')).update(this);
  }

  fresh(): Placed | undefined {
    return this.staleness === undefined ? this.#keepInPlace() : undefined;
  }

  #keepInPlace(): Placed {
    this.placement.outputs.keepCompiledFileNewer();
    return { status: 'fresh', reason: 'up to date', record: this.placement.state.record! };
  }

  /** Waits until every dependency has a real certificate, and throws if it is not the one that was offered. */
  async finishDependencies(): Promise<void> {
    if (!this.dependencies.some(({ provisional }) => provisional)) return;
    const edges = this.dependencies.map(({ edge }) => edge);
    const final = this.builder.usable(edges, await this.builder.build(edges.map((edge) => edge.book)));
    if (final.some(({ identity }, index) => identity !== this.dependencies[index]!.identity)) {
      throw new Stopped({ status: 'outdated', reason: 'a book under it changed' });
    }
    this.dependencies = final;
  }

  /** Lets includers that are certified provisionally start, before this book's proofs are done. */
  offerProvisionally(summary: CertificateSummary): void {
    if (this.unknownAmong(summary.includes).length > 0) return;
    const usable = this.#usable({ key: this.key, certificate: this.placement.factsOf(summary) });
    this.builder.offer(this.book, {
      ...usable,
      status: 'certified',
      reason: '',
      writtenAt: 0,
      files: [],
      provisional: true,
    });
  }

  /** What every script for this book starts from. */
  async script(): Promise<Omit<ScriptRequest, 'directory'>> {
    const { book, site, workspace } = this;
    const ports = await site.portsOf(
      this.dependencies.filter(({ edge }) => edge.loadsPort).map(({ edge }) => edge.book),
    );
    return {
      book,
      ports,
      files: workspace.files,
      tuning: site.tuningFor(this.prover),
      inhibit: workspace.env.INHIBIT,
    };
  }

  /** Makes these books, by portable name, the learned dependencies, and brings them up to date. */
  async learn(names: readonly string[]): Promise<void> {
    const { book, workspace } = this;
    if (names.length + this.learned.length === 0) return;
    workspace.snapshot.forget();
    const exists = (path: string): boolean =>
      workspace.files.exists(`${path}.lisp`) || workspace.generated.isPending(`${path}.lisp`);
    const found = await workspace.graph.add(
      [...new Set(names)]
        .sort()
        .map((name) => workspace.pathOf(name))
        .filter(exists),
    );
    const edges = found
      .filter((candidate) => !closureOf([candidate]).includes(book))
      .map((candidate): Edge => ({
        book: candidate,
        at: { file: `${book.path}.lisp`, line: 1, column: 1 },
        kind: 'learned',
        certain: true,
        loadsPort: false,
      }));
    book.edges.splice(0, Infinity, ...book.edges.filter(({ kind }) => kind !== 'learned'), ...edges);
    this.learned = this.builder.usable(edges, await this.builder.build(edges.map((edge) => edge.book)));
  }

  get learnedNames(): string[] {
    return this.learned.map(({ edge }) => this.workspace.portableName(edge.book.path));
  }

  /** The portable names of those books that the graph does not have under this one. */
  unknownAmong(paths: readonly string[]): string[] {
    const direct = new Set(this.book.edges.map((edge) => edge.book.path));
    const rest = paths.filter((path) => !direct.has(path));
    const under = new Set(rest.length > 0 ? closureOf([this.book]).map(({ path }) => path) : []);
    return rest.filter((path) => !under.has(path)).map((path) => this.workspace.portableName(resolve(path)));
  }

  record(made: Pick<BookRecord, 'certificate' | 'pinnedTo' | 'adopted'>, cost: Cost = {}): BookRecord {
    return this.placement.record(
      { base: this.base, key: this.key, learned: this.learnedNames, ...made },
      this.parts,
      cost,
    );
  }

  async #conclude({ record, ...placed }: Placed): Promise<Outcome> {
    const { book, workspace } = this;
    const { policy } = workspace.config;
    const violations = policy
      ? (await import('./policy.js')).policyViolations(book, record.certificate, policy, workspace)
      : [];
    if (violations.length > 0) throw new ProblemError(...(violations as [Problem]));
    const reviewers = workspace.plugins.filter(({ plugin }) => 'review' in plugin);
    const reviewedBy = digestOfValue(reviewers.map(({ identity }) => identity));
    if (reviewers.length > 0 && record.reviewedBy !== reviewedBy && !this.site.dryRun) {
      const quiet = await (await import('./explain.js')).review(this, reviewers);
      if (quiet) this.placement.update({ record: { ...record, reviewedBy } });
    }
    if (placed.status !== 'fresh' && !this.site.dryRun) this.placement.outputs.tidyLog();
    const writtenAt = placed.status === 'fresh' ? 0 : performance.now();
    return {
      ...placed,
      ...this.#usable(record),
      writtenAt,
      files: [workspace.files.facts(this.placement.outputs.certificate)],
    };
  }

  #usable(
    record: Parameters<typeof identityOf>[1],
  ): Pick<Usable, 'identity' | 'assumptions' | 'runtimeFiles'> {
    const all = [...this.dependencies, ...this.learned];
    const own = this.book.files.length > 0 ? [new Set(this.book.files)] : [];
    const runtimeFiles = union([...own, ...all.map((dependency) => dependency.runtimeFiles)]);
    return { identity: identityOf(this.book, record, all), assumptions: record.certificate, runtimeFiles };
  }
}

/** Shares a set where it can, since nearly all are empty or alike. */
function union(sets: readonly ReadonlySet<FileFacts>[]): ReadonlySet<FileFacts> {
  const distinct = [...new Set(sets)].filter((set) => set.size > 0);
  return distinct.length > 1
    ? new Set(distinct.flatMap((set) => [...set]))
    : (distinct[0] ?? sets[0] ?? new Set());
}
