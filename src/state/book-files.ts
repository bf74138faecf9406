import { dirname, join, resolve } from 'node:path';
import type { Prover } from '../acl2/prover.js';
import type { Book } from '../graph/book.js';
import { orNothing, startOf, statOf } from '../system/files.js';

/** The first line of our logs. It tells our own certificates from those of other tools. */
export const LOG_HEADER = '; Log of cert, the ACL2 build system';

export function isOurLog(file: string): boolean {
  return orNothing(() => startOf(file).startsWith(LOG_HEADER)) ?? false;
}

/** The names beside a book that a certification writes, less the compiled file and `.acl2x`. */
export const BUILD_ENDINGS = [
  ...['.cert', '.port', '.pcert0', '.pcert1', '.cert.out', '.cert.time'],
  ...['.cert.temp', '.port.temp', '.pcert0.temp', '.pcert1.temp', '@expansion.lsp'],
];

/** The paths of the files that building a book writes. */
export class BookFiles {
  readonly directory: string;
  readonly certificate: string;
  readonly compiled: string;
  readonly log: string;
  /** Where ACL2 writes the log, which `CERT_PL_TEMP_DIR` can move. */
  readonly runLog: string;
  readonly declared: readonly string[];
  /** The outputs that a record lists, the certificate first. The log is not among them. */
  readonly tracked: readonly string[];
  /** The compiled files of raw Lisp that `include-raw` may write, or may leave to the user. */
  readonly compiledRaw: readonly string[];
  /** The tracked files, and the raw Lisp that `include-raw` compiles. Books may share that, so it is not tracked. */
  readonly cached: readonly string[];

  constructor(book: Book, prover: Pick<Prover, 'extension' | 'env'>) {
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
    this.compiledRaw = (book.rawFiles ?? []).flatMap((file) => {
      const base = file.replace(/\.[^./]*$/, '');
      const isAnotherBooks = file !== `${base}.lisp` && statOf(`${base}.lisp`);
      return isAnotherBooks || base === book.path ? [] : [`${base}.${prover.extension}`];
    });
    this.cached = [...new Set([...this.tracked, ...this.compiledRaw])];
  }
}
