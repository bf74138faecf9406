import { dirname, join, relative, resolve } from 'node:path';
import { isCutShort } from '../acl2/products.js';
import type { Assumptions, InspectedCertificate } from '../acl2/questions.js';
import { stampFault, type Stamp } from '../acl2/stamps.js';
import type { Problem } from '../diagnostics/diagnostic.js';
import { SYSTEM_PREFIX } from '../graph/names.js';
import { digestOfValue, type Digest } from '../system/digest.js';
import { statOf } from '../system/files.js';
import type { Uses } from './services.js';

export type PrebuiltVerdict =
  { readonly identity: Digest; readonly assumptions: Assumptions } | { readonly problem: Problem };

/** Judges books that cert takes as they are: packaged system books, and those below `cert_pl_exclude`. */
export class PrebuiltBooks {
  /** Many books list the same ones under them, so each is looked at once. */
  readonly #faults = new Map<string, ReturnType<typeof stampFault>>();
  readonly #dates = new Map<string, number>();

  constructor(private readonly uses: Uses<'files' | 'names' | 'certificates' | 'graph' | 'slots'>) {}

  /** Whether ACL2 will include the book as certified. Restored books depend on this as much as new ones. */
  async judge(book: string): Promise<PrebuiltVerdict> {
    const { files, names, certificates } = this.uses;
    const { banner } = certificates.prover;
    const name = names.display(book).replace(SYSTEM_PREFIX, 'the system book ');
    const refuse = (
      message: string,
      help = this.#helpFor(book),
      code = 'uncertified-include',
    ): PrebuiltVerdict => ({
      problem: { code, message, help },
    });
    const identity = files.facts(`${book}.cert`).digest;
    if (!identity) return refuse(`${name} has no certificate`);
    const certificate = await certificates.ofPrebuilt(book);
    if (!certificate) return refuse(`the certificate of ${name} cannot be read`);
    if (certificate.banner !== banner)
      return refuse(`${name} was certified with ${certificate.banner}, and this is ${banner}`);
    // A tree that was moved lists its books under their old paths, which say nothing of it now.
    const [, length, seconds] = certificate.stamps[0]!;
    const stamps: readonly Stamp[] =
      certificate.book === book ? certificate.stamps : [[book, length, seconds]];
    for (const stamp of stamps) {
      const fault = this.#faultOf(stamp);
      if (!fault) continue;
      const because = `${name} counts as uncertified, as ${names.portable(stamp[0])}.lisp`;
      if (fault === 'missing') return refuse(`${because} or its certificate is missing`);
      if (fault !== 'date' || !names.isSystem(stamp[0]))
        return refuse(`${because} is not what was certified`);
      const help = "Packaging can do that, as Debian's does. To repair the dates, run: cert doctor --fix";
      return refuse(`${because} has the wrong write date`, help, 'stale-system-book');
    }
    const damaged = await this.#whyNotIncludable(book, certificate);
    if (damaged !== undefined) return refuse(`${name} counts as uncertified, as ${damaged}`);
    // Only ACL2 can compare a checksum, so an edit to such a book must send its includers back to ACL2.
    const unchecked = stamps.flatMap(([path, size]) =>
      size === undefined ? [files.scan(`${path}.lisp`)?.scan.tokens, files.facts(`${path}.cert`).digest] : [],
    );
    return {
      identity: unchecked.length > 0 ? digestOfValue([identity, unchecked]) : identity,
      assumptions: certificate,
    };
  }

  /** Lengths and dates do not show a damaged certificate, a changed checksum, or the books under a moved one. */
  async #whyNotIncludable(book: string, certificate: InspectedCertificate): Promise<string | undefined> {
    const { names, certificates, slots } = this.uses;
    const madeMs = this.#certificateMs(book);
    const isAsInstalled = ([path, length]: Stamp): boolean =>
      length !== undefined && this.#certificateMs(path) <= madeMs;
    const cut = (file: string): string => `${names.display(file)} is cut short`;
    if (statOf(`${book}.port`) && isCutShort(`${book}.port`)) return cut(`${book}.port`);
    // Including a system book takes seconds, so one is tried only if something under it was written later.
    if (names.isSystem(book) && certificate.book === book && certificate.stamps.every(isAsInstalled))
      return undefined;
    const listed = certificate.stamps.map(([path]) =>
      resolve(dirname(book), relative(dirname(certificate.book), path)),
    );
    const damaged = listed
      .filter((path) => !names.isSystem(path) || names.isSystem(book))
      .map((path) => `${path}.cert`)
      .find(isCutShort);
    if (damaged !== undefined) return cut(damaged);
    const isAccepted = await certificates.isIncludable(book, (work) => slots.runUrgently(work));
    return isAccepted ? undefined : 'ACL2 does not accept it, or a book under it, as certified here';
  }

  #certificateMs(book: string): number {
    if (!this.#dates.has(book)) this.#dates.set(book, statOf(`${book}.cert`)?.mtimeMs ?? Infinity);
    return this.#dates.get(book)!;
  }

  #helpFor(book: string): string {
    const { names, graph } = this.uses;
    if (names.isSystem(book))
      return 'The installed system books are never written. Reinstall them, or pin a prover with: cert setup --from';
    if (graph.paths.strays.has(book))
      return 'It lies outside the project, so cert does not write there. Certify it yourself, or name its directory with add-include-book-dir or includeDirs.';
    return statOf(join(dirname(book), 'axioms.lisp'))
      ? 'The files of ACL2 itself are not books.'
      : 'Books below a cert_pl_exclude file are taken as they are. Certify it yourself, or pass --include-excludes.';
  }

  #faultOf(stamp: Stamp): ReturnType<typeof stampFault> {
    const id = stamp.join('\0');
    if (!this.#faults.has(id))
      this.#faults.set(id, this.#certificateMs(stamp[0]) < Infinity ? stampFault(stamp) : 'missing');
    return this.#faults.get(id);
  }
}
