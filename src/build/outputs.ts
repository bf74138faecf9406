import { readdirSync, utimesSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Prover } from '../acl2/prover.js';
import type { Book } from '../graph/book.js';
import { orNothing, removeFile, statOf, TEMPORARY_SUFFIX } from '../system/files.js';

/** The first line of our logs. It tells our own certificates from those of other tools. */
export const LOG_HEADER = '; Log of cert, the ACL2 build system';

/** The files that building a book writes. */
export class Outputs {
  readonly directory: string;
  readonly certificate: string;
  readonly compiled: string;
  readonly log: string;
  readonly declared: readonly string[];
  /** The certificate first. All but the log, whose loss does not matter. */
  readonly tracked: readonly string[];

  constructor(
    private readonly book: Book,
    prover: Pick<Prover, 'extension'>,
  ) {
    this.directory = dirname(book.path);
    this.certificate = `${book.path}.cert`;
    this.compiled = `${book.path}.${prover.extension}`;
    this.log = `${book.path}.cert.out`;
    this.declared = [...new Set(book.outputs.map((output) => output.file))];
    const twoPass = book.has('acl2x') ? [`${book.path}.acl2x`] : [];
    this.tracked = [this.certificate, `${book.path}.port`, this.compiled, ...twoPass, ...this.declared];
  }

  /** Removes ACL2's own outputs, the certificate first. Declared ones are the book's to overwrite. */
  remove(): void {
    for (const file of this.tracked) if (!this.declared.includes(file)) removeFile(file);
    this.removeLeftovers();
  }

  /** Removes what ACL2 leaves when it fails or is killed. */
  removeLeftovers(): void {
    const { path } = this.book;
    for (const file of [`${path}.cert.temp`, `${path}@expansion.lsp`, this.compiled + TEMPORARY_SUFFIX])
      removeFile(file);
  }

  /** ACL2 ignores a compiled file that is older than the certificate, and copying a tree can leave it so. */
  keepCompiledFileNewer(): void {
    const [certificate, compiled] = [statOf(this.certificate), statOf(this.compiled)];
    if (
      !certificate ||
      !compiled ||
      Math.floor(compiled.mtimeMs / 1000) >= Math.floor(certificate.mtimeMs / 1000)
    )
      return;
    utimesSync(this.compiled, compiled.atime, Math.floor(certificate.mtimeMs / 1000));
  }
}

/** Removes files that a killed run left half written, once they are too old to be a running one's. */
export function removeAbandonedFiles(directory: string): void {
  for (const name of orNothing(() => readdirSync(directory)) ?? []) {
    const path = join(directory, name);
    const abandoned =
      name.startsWith('.') &&
      name.endsWith(TEMPORARY_SUFFIX) &&
      Date.now() - (statOf(path)?.mtimeMs ?? Infinity) > 600_000;
    if (abandoned) orNothing(() => removeFile(path));
  }
}
