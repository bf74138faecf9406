import type { Book } from '../graph/book.js';
import { PART, shortDigest } from '../key/parts.js';
import type { Outcome, Unusable, Usable } from '../obtain/outcome.js';
import type { Services } from '../obtain/services.js';
import { count } from '../system/units.js';
import type { Keying } from './keying.js';

/** Knows the edits that leave a book's interface as it was, and what they spare the books above it. */
export class ProofEdits {
  /** The books that a note has counted. Certifying one of them again is no news. */
  readonly #counted = new Set<Book>();

  constructor(
    private readonly services: Services,
    private readonly keying: Keying,
    private readonly includersOf: (book: Book) => readonly Book[],
  ) {}

  /** Says so if a book's new certificate has the interface that an includer was certified over. */
  note(book: Book, { identity, interfaceId }: Usable, advisesFlag: boolean): void {
    if (this.#counted.has(book) || interfaceId === identity) return;
    const { states, names, messages } = this.services;
    const [part, before, after] = [
      PART.book + names.portable(book.path),
      shortDigest(interfaceId),
      shortDigest(identity),
    ];
    const isSpared = ({ path }: Book): boolean => {
      const { record } = states.of(path);
      return (
        record?.interfaces?.includes(before) === true &&
        record.parts[part] !== after &&
        record.parts[PART.prover] === states.of(book.path).record?.parts[PART.prover]
      );
    };
    if (!this.includersOf(book).some(isSpared)) return;
    const above = new Set(this.includersOf(book));
    for (const includer of above) for (const next of this.includersOf(includer)) above.add(next);
    for (const includer of above) this.#counted.add(includer);
    messages.note({
      code: 'proofs-only',
      message: `only the proofs of ${names.fromCwd(book.path)} have changed, and they hold; ACL2 still wants new certificates for ${count(above.size, 'includer')}`,
      help: advisesFlag ? 'To stop at this point, pass --stop-early.' : undefined,
    });
  }

  /** Defers a book, if it can wait for its deferred dependencies. `outcomes` are those of its edges. */
  async deferOver(book: Book, outcomes: readonly Outcome[]): Promise<Unusable | undefined> {
    if (book.image) return undefined;
    const dependencies = book.edges.flatMap((edge, index) => {
      const { interfaceId } = outcomes[index]!;
      return interfaceId ? { edge, interfaceId, name: this.services.names.portable(edge.book.path) } : [];
    });
    const interfaceKey = await this.keying.interfaceKeyOf(book, dependencies);
    return (await import('../obtain/defer.js')).defer({ book, interfaceKey, dependencies }, this.services);
  }
}
