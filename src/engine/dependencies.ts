import { resolve } from 'node:path';
import type { Book, Edge } from '../graph/book.js';
import { closureOf } from '../graph/queries.js';
import { identityOf, interfaceOf } from '../key/key.js';
import type { Dependencies, Dependency, KeyedBook } from '../obtain/keyed-book.js';
import { isUsable, Stopped, type Outcome, type Usable } from '../obtain/outcome.js';
import type { FileFacts } from '../scan/file-index.js';
import type { BookRecord } from '../state/record.js';
import type { Workspace } from './workspace.js';

/** Brings books up to date. */
export type BuildBooks = (books: readonly Book[]) => Promise<Outcome[]>;

type Context = Pick<Workspace, 'graph' | 'files' | 'snapshot' | 'generated' | 'names' | 'messages'>;

const changedBelow = (): Stopped => new Stopped({ status: 'outdated', reason: 'a book under it changed' });

/** Pairs edges with their outcomes. Throws `Stopped` if one of them rules the includer out. */
export function usableDependencies(
  edges: readonly Edge[],
  outcomes: readonly Outcome[],
  { names, messages }: Pick<Context, 'names' | 'messages'>,
): Dependency[] {
  if (outcomes.some(({ status }) => status === 'outdated')) throw changedBelow();
  return outcomes.flatMap((outcome, index) => {
    const edge = edges[index]!;
    if (isUsable(outcome)) return [{ ...outcome, edge, name: names.portable(edge.book.path) }];
    // ACL2 will say so if it does run an include that we were not sure of.
    if (outcome.problem && !edge.certain) return [];
    if (outcome.problem) {
      const { file, line, column } = edge.at;
      messages.error({ ...outcome.problem, at: { file, line, column } });
      throw new Stopped({ status: 'failed', reason: outcome.reason });
    }
    const name = names.fromCwd(edge.book.path);
    if (outcome.status === 'skipped') throw new Stopped({ status: 'skipped', reason: `${name} was skipped` });
    throw new Stopped({
      status: 'blocked',
      reason: outcome.status === 'failed' ? `${name} failed` : outcome.reason,
    });
  });
}

export class BookDependencies implements Dependencies {
  learned: readonly Dependency[] = [];

  constructor(
    private readonly book: Book,
    public scanned: readonly Dependency[],
    private readonly build: BuildBooks,
    private readonly context: Context,
  ) {}

  get learnedNames(): string[] {
    return this.learned.map(({ name }) => name);
  }

  async learn(learned: readonly string[]): Promise<void> {
    if (learned.length + this.learned.length === 0) return;
    const [{ book }, { graph, files, snapshot, generated, names }] = [this, this.context];
    snapshot.forget();
    const exists = (path: string): boolean =>
      files.exists(`${path}.lisp`) || generated.isPending(`${path}.lisp`);
    const paths = [...new Set(learned)].sort().map((name) => names.pathOf(name));
    const found = (await graph.addLearned(paths.filter(exists), book)).filter(
      (other) => !closureOf([other]).includes(book),
    );
    book.edges.splice(0, Infinity, ...book.edges.filter(({ kind }) => kind !== 'learned'));
    this.learned = await this.#built(found.map((other) => book.addLearnedEdge(other)));
  }

  unknownAmong(paths: readonly string[]): string[] {
    const direct = new Set(this.book.edges.map((edge) => edge.book.path));
    // With the overlay, ACL2 may reach a system book by either of its paths.
    const here = (path: string): string =>
      this.context.names.isSystem(path) ? this.context.graph.paths.canonical(path, true) : path;
    const rest = paths.filter((path) => !direct.has(path) && !direct.has(here(path)));
    const under = new Set(rest.length > 0 ? closureOf([this.book]).map(({ path }) => path) : []);
    return rest
      .filter((path) => !under.has(path) && !under.has(here(path)))
      .map((path) => this.context.names.portable(resolve(path)));
  }

  async finish(): Promise<void> {
    if (!this.scanned.some(({ provisional }) => provisional)) return;
    const final = await this.#built(this.scanned.map(({ edge }) => edge));
    if (final.some(({ identity }, index) => identity !== this.scanned[index]!.identity)) throw changedBelow();
    this.scanned = final;
  }

  async #built(edges: readonly Edge[]): Promise<Dependency[]> {
    return usableDependencies(edges, await this.build(edges.map((edge) => edge.book)), this.context);
  }
}

/** What an includer takes from a book that has this record. */
export function exportsOf(
  keyed: KeyedBook,
  record: Pick<BookRecord, 'key' | 'certificate' | 'interfaceKey'>,
): Pick<Usable, 'identity' | 'interfaceId' | 'assumptions' | 'runtimeFiles'> {
  const { book, allDependencies: under } = keyed;
  const own = book.files.length > 0 ? [new Set(book.files)] : [];
  const runtimeFiles = union([...own, ...under.map((dependency) => dependency.runtimeFiles)]);
  const identity = identityOf(book, record, under);
  const interfaceId =
    interfaceOf(book, keyed.name, record.certificate, under, record.interfaceKey ?? record.key) ?? identity;
  return { identity, interfaceId, assumptions: record.certificate, runtimeFiles };
}

/** Shares a set where it can, since nearly all are empty or alike. */
function union(sets: readonly ReadonlySet<FileFacts>[]): ReadonlySet<FileFacts> {
  const distinct = [...new Set(sets)].filter((set) => set.size > 0);
  return distinct.length > 1
    ? new Set(distinct.flatMap((set) => [...set]))
    : (distinct[0] ?? sets[0] ?? new Set());
}
