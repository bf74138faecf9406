import { basename, dirname, join } from 'node:path';
import { STATE_DIRECTORY } from '../config/load.js';
import type { Book } from '../graph/book.js';
import type { Names } from '../graph/names.js';
import { baseKey, identityOf, keyWithLearned } from '../key/key.js';
import type { KeyParts } from '../key/parts.js';
import type { KeyedBook } from '../obtain/keyed-book.js';
import { BookStates, type BookRecord } from '../state/record.js';
import type { Digest } from '../system/digest.js';
import { ancestorsOf, statOf } from '../system/files.js';
import type { Workspace } from './workspace.js';

/** A book's key parts, had its files other names and its dependencies other identities. */
export type PartsUnder = (names: Names, identities: readonly Digest[]) => KeyParts;

interface Root {
  readonly names: Names;
  readonly states: BookStates;
  /** What the books would be to their includers there. */
  readonly identities: Map<Book, Digest>;
}

/**
 * Takes over certificates that `cert` made from another root, such as a subfolder. Keys name files from the root,
 * so the book's key is worked out again as that root would have it. Only a record with that very key counts.
 */
export class OtherRoots {
  readonly #keyed = new Map<Book, { keyed: KeyedBook; partsUnder: PartsUnder }>();
  #roots: Root[] | undefined;

  constructor(private readonly context: Pick<Workspace, 'root' | 'names' | 'graph'>) {}

  /** Call it for every book, after those under it. It records the certificate in place, if a root vouches for it. */
  async takeOver(keyed: KeyedBook, partsUnder: PartsUnder): Promise<void> {
    const { book, outputs, dependencies } = keyed;
    if (this.#roots?.length === 0) return this.#keyed.clear();
    this.#keyed.set(book, { keyed, partsUnder });
    const isRecorded = outputs.state.record?.key === keyed.key && !outputs.hasUnrecordedCertificate;
    if (isRecorded || outputs.state.failedKey === keyed.key) return;
    if (dependencies.scanned.some(({ provisional }) => provisional)) return;
    for (const root of (this.#roots ??= this.#find())) {
      const { record, seconds, peakBytes } = root.states.of(book.path);
      if (!record || !this.#isInPlace(keyed, record) || record.base !== this.#baseUnder(root, book)) continue;
      const renamed = (names: readonly string[]): string[] =>
        names.map((name) => this.context.names.portable(root.names.pathOf(name)));
      await dependencies.learn(renamed(record.learned));
      if (record.key !== this.#keyUnder(root, book) || !this.#isInPlace(keyed, record)) continue;
      const { certificate: facts, pinnedTo, adopted } = record;
      const certificate = { ...facts, skipProofs: renamed(facts.skipProofs), axioms: renamed(facts.axioms) };
      return void keyed.record({ certificate, pinnedTo, adopted }, { seconds, peakBytes });
    }
  }

  #isInPlace({ outputs }: KeyedBook, record: BookRecord): boolean {
    return (
      basename(outputs.certificate) in record.outputs &&
      Object.entries(record.outputs).every(([name, digest]) => outputs.digestOf(name) === digest)
    );
  }

  #find(): Root[] {
    const { root, names, graph } = this.context;
    const homes = new Set(graph.books.flatMap(({ path, prebuilt }) => (prebuilt ? [] : dirname(path))));
    return [...new Set([...homes].flatMap(ancestorsOf))]
      .filter((directory) => directory !== root && statOf(join(directory, STATE_DIRECTORY, 'books.jsonl')))
      .map((directory) => {
        const there = names.from(directory);
        return {
          names: there,
          states: new BookStates(join(directory, STATE_DIRECTORY), there),
          identities: new Map(),
        };
      });
  }

  #baseUnder(root: Root, book: Book): Digest {
    const { keyed, partsUnder } = this.#keyed.get(book)!;
    const identities = keyed.dependencies.scanned.map((dependency) => this.#identityUnder(root, dependency));
    return baseKey(root.names.portable(book.path), partsUnder(root.names, identities));
  }

  #keyUnder(root: Root, book: Book): Digest {
    const { learned } = this.#keyed.get(book)!.keyed.dependencies;
    const identities = learned.map((dependency) => ({ identity: this.#identityUnder(root, dependency) }));
    return keyWithLearned(this.#baseUnder(root, book), identities);
  }

  /** An identity may hold the book's key, and so differ from root to root. */
  #identityUnder(root: Root, { edge: { book }, identity }: KeyedBook['allDependencies'][number]): Digest {
    const keyed = this.#keyed.get(book)?.keyed;
    const record = keyed?.outputs.state.record;
    if (!keyed || record?.key !== keyed.key) return identity;
    if (!root.identities.has(book)) {
      const under = keyed.allDependencies.map((dependency) => ({
        identity: this.#identityUnder(root, dependency),
      }));
      root.identities.set(book, identityOf(book, { ...record, key: this.#keyUnder(root, book) }, under));
    }
    return root.identities.get(book)!;
  }
}
