import { relative } from 'node:path';
import type { Port } from '../acl2/portcullis.js';
import type { Prover } from '../acl2/prover.js';
import type { Assumptions, InspectedCertificate, Stamp } from '../acl2/questions.js';
import type { Problem } from '../report/diagnostic.js';
import { digestOfValue, type Digest } from '../system/digest.js';
import { isInside, statOf } from '../system/files.js';
import { Batch } from './batch.js';
import type { Workspace } from './workspace.js';

export type PrebuiltVerdict =
  { readonly identity: Digest; readonly assumptions: Assumptions } | { readonly problem: Problem };

/** How a source differs from what its certificate expects. */
export function stampFault([book, length, seconds]: Stamp): 'missing' | 'length' | 'date' | undefined {
  const stats = statOf(`${book}.lisp`);
  if (!stats) return 'missing';
  if (length === undefined) return undefined;
  return stats.size !== length ? 'length' : Math.floor(stats.mtimeMs / 1000) !== seconds ? 'date' : undefined;
}

/** Reads certificates that we did not make and will not change, remembering what ACL2 said of them. */
export class Prebuilt {
  readonly #faults = new Map<string, ReturnType<typeof stampFault>>();
  readonly #batch: Batch<string, InspectedCertificate | undefined>;

  constructor(
    private readonly workspace: Workspace,
    private readonly prover: Prover,
    signal: AbortSignal,
  ) {
    this.#batch = new Batch(async (books) => {
      const { inspectCertificates } = await import('../acl2/questions.js');
      return inspectCertificates(prover, 'prebuilt', books, signal);
    });
  }

  /** Whether ACL2 will include the book as certified. Restored books depend on this as much as new ones. */
  async judge(book: string): Promise<PrebuiltVerdict> {
    const name = this.#nameOf(book);
    const refuse = (message: string, help: string, code = 'uncertified-include'): PrebuiltVerdict => ({
      problem: { code, message, help },
    });
    const rebuild = this.#isSystem(book)
      ? 'The system books are prebuilt, so cert does not certify them. Copy the book into your project, or use a checkout of ACL2.'
      : 'Books below a cert_pl_exclude file are taken as they are. Certify it yourself, or pass --include-excludes.';
    const identity = this.workspace.files.facts(`${book}.cert`).digest;
    if (!identity) return refuse(`${name} has no certificate`, rebuild);
    const certificate = await this.#inspect(book);
    if (!certificate) return refuse(`the certificate of ${name} cannot be read`, rebuild);
    if (certificate.banner !== this.prover.banner) {
      return refuse(
        `${name} was certified with ${certificate.banner}, and this is ${this.prover.banner}`,
        rebuild,
      );
    }
    // A tree that was moved lists its books under their old paths, which say nothing of it now.
    const stamps =
      certificate.book === book
        ? certificate.stamps
        : [[book, ...certificate.stamps[0]!.slice(1)] as unknown as Stamp];
    for (const stamp of stamps) {
      const key = stamp.join('\0');
      if (!this.#faults.has(key))
        this.#faults.set(key, statOf(`${stamp[0]}.cert`) ? stampFault(stamp) : 'missing');
      const fault = this.#faults.get(key);
      if (!fault) continue;
      const file = `${this.workspace.portableName(stamp[0])}.lisp`;
      if (fault !== 'date' || !this.#isSystem(stamp[0]))
        return refuse(
          `${name} counts as uncertified, as ${file} ${fault === 'missing' ? 'or its certificate is missing' : 'is not what was certified'}`,
          rebuild,
        );
      const help = "This is a known fault of Debian's package. To repair the dates, run: cert doctor --fix";
      return refuse(
        `${name} counts as uncertified, as ${file} has the wrong write date`,
        help,
        'stale-system-book',
      );
    }
    // Only ACL2 can compare a checksum, so an edit to such a book must send its includers back to ACL2.
    const { files } = this.workspace;
    const unchecked = stamps.flatMap(([path, length]) =>
      length === undefined
        ? [files.scan(`${path}.lisp`)?.scan.tokens, files.facts(`${path}.cert`).digest]
        : [],
    );
    return {
      identity: unchecked.length > 0 ? digestOfValue([identity, unchecked]) : identity,
      assumptions: certificate,
    };
  }

  /** Where to read a certified book's portcullis. `undefined` if it is known to be empty. */
  async portOf(book: string): Promise<Port | undefined> {
    const system = this.#isSystem(book);
    if (statOf(`${book}.port`)) return { book, system };
    const range = (await this.#inspect(book))?.portcullis;
    return range && range[0] !== range[1] ? { book, system, range } : undefined;
  }

  async #inspect(book: string): Promise<InspectedCertificate | undefined> {
    const { files, memo } = this.workspace;
    const question = ['certificate', 1, this.prover.systemBooks, book, files.facts(`${book}.cert`).digest];
    const remembered = memo.get<InspectedCertificate>(question);
    const certificate = remembered ?? (await this.#batch.ask(book));
    if (certificate && !remembered) memo.set(question, certificate);
    return certificate;
  }

  #isSystem(book: string): boolean {
    return isInside(this.workspace.systemBooks?.directory ?? this.prover.systemBooks, book);
  }

  #nameOf(book: string): string {
    const system = this.workspace.systemBooks?.directory;
    return system && isInside(system, book)
      ? `the system book ${relative(system, book)}`
      : relative(this.workspace.cwd, book);
  }
}
