import { readdirSync, utimesSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Prover } from '../acl2/prover.js';
import type { Book } from '../graph/book.js';
import {
  orNothing,
  readIfPresent,
  removeFile,
  statOf,
  TEMPORARY_SUFFIX,
  writeAtomically,
} from '../system/files.js';

/** The first line of our logs. It tells our own certificates from those of other tools. */
export const LOG_HEADER = '; Log of cert, the ACL2 build system';

/** The files that building a book writes. */
export class Outputs {
  readonly directory: string;
  readonly certificate: string;
  readonly compiled: string;
  readonly log: string;
  /** Where ACL2 writes the log, which `CERT_PL_TEMP_DIR` can move. */
  readonly runLog: string;
  readonly declared: readonly string[];
  /** The certificate first. All but the log, whose loss does not matter. */
  readonly tracked: readonly string[];
  /** With the compiled raw Lisp, which `include-raw` loads by date. Books may share it, so it is not tracked. */
  readonly cached: readonly string[];

  constructor(
    private readonly book: Book,
    private readonly prover: Pick<Prover, 'extension' | 'env'>,
  ) {
    this.directory = dirname(book.path);
    this.certificate = `${book.path}.cert`;
    this.compiled = `${book.path}.${prover.extension}`;
    this.log = `${book.path}.cert.out`;
    this.runLog = prover.env.CERT_PL_TEMP_DIR
      ? join(resolve(prover.env.CERT_PL_TEMP_DIR), this.log)
      : this.log;
    this.declared = [...new Set(book.outputs.map((output) => output.file))];
    const twoPass = book.has('acl2x') ? [`${book.path}.acl2x`] : [];
    this.tracked = [this.certificate, `${book.path}.port`, this.compiled, ...twoPass, ...this.declared];
    const compiledRaw = (book.rawFiles ?? []).flatMap((file) => {
      const base = file.replace(/\.[^./]*$/, '');
      const isAnotherBooks = file !== `${base}.lisp` && statOf(`${base}.lisp`);
      return isAnotherBooks ? [] : [`${base}.${prover.extension}`];
    });
    this.cached = [...new Set([...this.tracked, ...compiledRaw])];
  }

  /** Removes ACL2's own outputs, the certificate first. Declared ones are the book's to overwrite. */
  remove(): void {
    for (const file of this.cached) if (!this.declared.includes(file)) removeFile(file);
    for (const extension of ['pcert0', 'pcert1', 'cert']) this.removeStep(extension);
  }

  /** Removes the file that a step makes, and what ACL2 leaves when it fails or is killed in it. */
  removeStep(extension: string): void {
    const endings = [
      `.${extension}`,
      `.${extension}.temp`,
      '@expansion.lsp',
      `.${this.prover.extension}${TEMPORARY_SUFFIX}`,
    ];
    for (const ending of endings) removeFile(this.book.path + ending);
  }

  /** Does with the log of a certified or restored book what cert.pl's variables ask for. */
  tidyLog(): void {
    const restored = this.runLog === this.log ? undefined : readIfPresent(this.log);
    if (restored) {
      writeAtomically(this.runLog, restored);
      removeFile(this.log);
    }
    if (this.prover.env.CERT_PL_RM_OUTFILES) removeFile(this.runLog);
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
