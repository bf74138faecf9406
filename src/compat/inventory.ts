import { REQUIREMENTS } from '../check/requirements.js';
import type { BuildOptions } from '../config/options.js';
import type { Book } from '../graph/book.js';
import { recursiveSources } from '../graph/queries.js';
import { isProvisional, stepsFor } from '../obtain/steps.js';
import type { FileFacts } from '../scan/file-index.js';

/** A graph's files as cert.pl sorts them. Paths are absolute. */
export interface Inventory {
  readonly certs: readonly string[];
  /** Books, `.acl2` files and what they load. */
  readonly sources: readonly string[];
  /** `depends-on` files and the like. */
  readonly others: readonly string[];
}

export function inventoryOf(books: readonly Book[]): Inventory {
  const pathsOf = (files: readonly FileFacts[]): string[] =>
    [...new Set(files.map(({ path }) => path))].sort();
  const inputs = books.flatMap((book) => [...book.inputs, ...recursiveSources(book)]);
  // A missing depends-on file may be for make to build. These two kinds are not.
  const isNeeded = ({ path, digest }: FileFacts): boolean =>
    digest !== undefined || !/\.certdep$|\.lsp$/.test(path);
  return {
    certs: books.map(({ path }) => `${path}.cert`).sort(),
    sources: pathsOf(inputs.filter((file) => 'scan' in file)),
    others: pathsOf(inputs.filter((file) => !('scan' in file) && isNeeded(file))),
  };
}

/** What a book's certificate, or an image, is made from: its sources first, then certificates, then other files. */
export function prerequisitesOf(book: Book): string[] {
  const { sources, others } = inventoryOf([book]);
  const certs = book.edges.flatMap((edge) => (edge.book.prebuilt ? [] : `${edge.book.path}.cert`));
  return [...new Set([...sources, ...certs, ...others])];
}

/** The files that come before a book's certificate. */
export function stepFilesOf(book: Book, options: BuildOptions): string[] {
  const steps = stepsFor(book, isProvisional(book, options)).slice(0, -1);
  return steps.map(({ makes }) => `${book.path}.${makes}`);
}

/** For each requirement, the end of its variable's name and the certificates that it rules out where it is not met. */
export function restrictedCertificates(books: readonly Book[]): [name: string, certs: readonly string[]][] {
  return Object.keys(REQUIREMENTS).map((param) => {
    const restricted = new Set<Book>();
    for (const book of books)
      if (book.has(param) || book.edges.some((edge) => restricted.has(edge.book))) restricted.add(book);
    return [param.toUpperCase().replaceAll('-', '_'), inventoryOf([...restricted]).certs];
  });
}
