import { Flags } from '../acl2/flags.js';
import type { Prover } from '../acl2/prover.js';
import { includeAsCertified, inspectCertificates, type InspectedCertificate } from '../acl2/questions.js';
import type { Book } from '../graph/book.js';
import { closureOf } from '../graph/queries.js';
import { orNothing, startOf, statOf } from '../system/files.js';
import { LOG_HEADER, Outputs } from './outputs.js';
import { stampFault } from './prebuilt.js';

/** Decides whether certificates that another tool left can stay. */
export class Adoption {
  readonly #inspected = new Map<Book, Promise<InspectedCertificate | undefined>>();

  /** `candidates` gives the books that may be asked about later, so that one process reads them all. */
  constructor(
    private readonly prover: Prover,
    private readonly candidates: () => readonly Book[],
    private readonly signal: AbortSignal,
  ) {}

  /** The certificate, if nothing about it or its inputs gives cause for doubt. */
  async examine(book: Book, prover: Prover): Promise<InspectedCertificate | undefined> {
    const outputs = new Outputs(book, prover);
    const flags = new Flags(book.flags?.text);
    const madeMs = statOf(outputs.certificate)?.mtimeMs ?? -Infinity;
    // ACL2 does not check these against the certificate, so go by dates, as make does.
    const unchecked = [
      ...book.portcullis,
      ...book.files,
      ...closureOf(book.sourcesOf).flatMap((source) => source.inputs),
    ];
    const dependencies = book.edges
      .filter((edge) => !edge.book.prebuilt)
      .map((edge) => `${edge.book.path}.cert`);
    const inputs = [...unchecked.map((file) => file.path), ...dependencies, ...prover.images];
    if (inputs.some((file) => (statOf(file)?.mtimeMs ?? 0) > madeMs)) return undefined;
    const compiledMs = statOf(outputs.compiled)?.mtimeMs ?? -Infinity;
    if (flags.compiles && prover.compiles && Math.floor(compiledMs / 1000) < Math.floor(madeMs / 1000))
      return undefined;
    if (!outputs.declared.every(statOf)) return undefined;

    // One of ours without a record may be from a run whose inputs changed under it.
    const hasOurLog = orNothing(() => startOf(outputs.runLog).startsWith(LOG_HEADER));
    if (hasOurLog && statOf(outputs.runLog)!.mtimeMs >= madeMs) return undefined;
    const certificate = await this.#inspect(book);
    if (certificate?.banner !== prover.banner || !flags.admit(certificate)) return undefined;
    const [, length, seconds] = certificate.stamps[0]!;
    // One with a checksum may be ours even without the log, and made with other variables or tools.
    if (length === undefined && (hasOurLog || book.variables.length + book.tools.length > 0))
      return undefined;
    if (stampFault([book.path, length, seconds])) return undefined;
    if (certificate.book === book.path && !certificate.current) return undefined;
    return certificate;
  }

  /** A checksum can be compared, and a moved certificate tried, only by really including the book. */
  needsTrial(book: Book, certificate: InspectedCertificate): boolean {
    return certificate.book !== book.path || certificate.stamps[0]![1] === undefined;
  }

  /** Whether ACL2 includes it as certified, without reaching into another checkout. */
  async passesTrial(book: Book, prover: Prover, isPrebuilt: (path: string) => boolean): Promise<boolean> {
    const included = await includeAsCertified(prover, book.path, this.signal);
    const expected = new Set(closureOf([book]).map(({ path }) => path));
    return included.includes(book.path) && included.every((path) => expected.has(path) || isPrebuilt(path));
  }

  #inspect(book: Book): Promise<InspectedCertificate | undefined> {
    if (!this.#inspected.has(book)) {
      const books = [...new Set([book, ...this.candidates()])].filter(
        (candidate) => !this.#inspected.has(candidate),
      );
      const answers = inspectCertificates(
        this.prover,
        'foreign',
        books.map(({ path }) => path),
        this.signal,
      );
      books.forEach((candidate, index) => {
        const answer = answers.then((all) => all[index]);
        // Not every candidate is asked about in the end.
        answer.catch(() => {});
        this.#inspected.set(candidate, answer);
      });
    }
    return this.#inspected.get(book)!;
  }
}
