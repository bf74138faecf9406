import { dirname } from 'node:path';
import { hasLocalCommands, type Port } from '../acl2/portcullis.js';
import type { Prover } from '../acl2/prover.js';
import type { InspectedCertificate } from '../acl2/questions.js';
import type { Book } from '../graph/book.js';
import type { Names } from '../graph/names.js';
import type { FileIndex } from '../scan/file-index.js';
import type { SystemOverlay } from '../state/overlay.js';
import { Batch } from '../system/batch.js';
import { digestOfValue, type Digest } from '../system/digest.js';
import { signatureOf, statOf } from '../system/files.js';
import type { Memo } from '../system/memo.js';

type Inspected = InspectedCertificate | undefined;

/** Has ACL2 read certificates that this build did not make. Questions are gathered, as a process is slow to start. */
export class Certificates {
  readonly #prebuilt = new Batch<string, Inspected>((books) => this.#ask('prebuilt', books));
  readonly #locals = new Map<Book, Promise<boolean>>();
  readonly #foreign = new Map<string, Promise<Inspected>>();
  readonly #answers = new Map<string, Promise<boolean>>();

  constructor(
    readonly prover: Prover,
    private readonly files: FileIndex,
    private readonly names: Names,
    private readonly memo: Memo,
    private readonly signal: AbortSignal,
  ) {}

  /** A certificate that cert will not change. The answer is remembered between runs. */
  async ofPrebuilt(book: string): Promise<Inspected> {
    const question = [
      'certificate',
      1,
      this.prover.systemBooks,
      [...this.names.projectDirs],
      book,
      this.files.facts(`${book}.cert`).digest,
    ];
    const remembered = this.memo.get<InspectedCertificate>(question);
    const certificate = remembered ?? (await this.#prebuilt.ask(book));
    if (certificate && !remembered) this.memo.set(question, certificate);
    return certificate;
  }

  /** Another tool's certificate. `others` gives the books that may be asked about later, to read them all at once. */
  ofOtherTool(book: string, others: () => readonly string[]): Promise<Inspected> {
    if (!this.#foreign.has(book)) {
      const books = [...new Set([book, ...others()])].filter((path) => !this.#foreign.has(path));
      const answers = this.#ask('foreign', books);
      books.forEach((path, index) => {
        const answer = answers.then((all) => all[index]);
        // Not every book is asked about in the end.
        answer.catch(() => {});
        this.#foreign.set(path, answer);
      });
    }
    return this.#foreign.get(book)!;
  }

  /** Asks each question once in a build. */
  once(question: unknown, answer: () => Promise<boolean>): Promise<boolean> {
    const id = digestOfValue(question);
    if (!this.#answers.has(id)) this.#answers.set(id, answer());
    return this.#answers.get(id)!;
  }

  /** Whether ACL2 includes a prebuilt book as certified. A yes is remembered until a file that ACL2 read changes. */
  async isIncludable(book: string, inSlot: <T>(work: () => Promise<T>) => Promise<T>): Promise<boolean> {
    const question = ['includable', 1, this.prover.identity, this.prover.systemBooks, book];
    const signaturesOf = (books: readonly string[]): Digest =>
      digestOfValue(
        books.map((path) =>
          ['lisp', 'cert', 'port', this.prover.extension].map((ending) =>
            signatureOf(statOf(`${path}.${ending}`)),
          ),
        ),
      );
    const remembered = this.memo.get<{ books: string[]; signatures: Digest }>(question);
    if (remembered && remembered.signatures === signaturesOf(remembered.books)) return true;
    const { includeAsCertified } = await import('../acl2/questions.js');
    const books = await inSlot(() => includeAsCertified(this.prover, book, this.signal));
    if (books.length > 0) this.memo.set(question, { books, signatures: signaturesOf(books) });
    return books.length > 0;
  }

  /** Where the portcullises of certified books can be read. Empty and repeated ones are left out. */
  async portsOf(books: readonly Book[], overlay?: SystemOverlay): Promise<Port[]> {
    const distinct = new Map<string, Port>();
    for (const port of await Promise.all([...new Set(books)].map(({ path }) => this.#portOf(path)))) {
      if (!port) continue;
      const id = `${dirname(port.book)} ${port.range ? port.book : this.files.facts(`${port.book}.port`).digest}`;
      if (!distinct.has(id)) distinct.set(id, port);
    }
    return [...distinct.values()].map((port) => overlay?.portFor(port) ?? port);
  }

  /** The ports that stand in for package files that a book's portcullis loads and the system books lack. */
  async recoveredBy({ recovered }: Book, overlay?: SystemOverlay): Promise<Map<string, Port>> {
    const ports = new Map<string, Port>();
    for (const [place, book] of recovered ?? []) {
      const port = await this.#portOf(book);
      if (port) ports.set(place, overlay?.portFor(port) ?? port);
    }
    return ports;
  }

  /** Whether the portcullis of one of these books has a local command. */
  async haveLocalCommands(books: readonly Book[]): Promise<boolean> {
    for (const book of books) {
      if (book.portcullis.some(({ scan }) => scan.hasLocalCommands)) return true;
      // Only the certificate tells what these had in their worlds.
      if (!book.prebuilt && !book.image) continue;
      if (!this.#locals.has(book)) {
        const port = statOf(`${book.path}.cert`) ? this.#portOf(book.path) : Promise.resolve(undefined);
        this.#locals.set(
          book,
          port.then((found) => found !== undefined && hasLocalCommands(found)),
        );
      }
      if (await this.#locals.get(book)) return true;
    }
    return false;
  }

  async #portOf(book: string): Promise<Port | undefined> {
    const system = this.names.isSystem(book);
    if (statOf(`${book}.port`)) return { book, system };
    const range = (await this.ofPrebuilt(book))?.portcullis;
    return range && range[0] !== range[1] ? { book, system, range } : undefined;
  }

  async #ask(purpose: 'prebuilt' | 'foreign', books: readonly string[]): Promise<Inspected[]> {
    const { inspectCertificates } = await import('../acl2/questions.js');
    return inspectCertificates(this.prover, purpose, books, this.signal);
  }
}
