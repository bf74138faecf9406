import type { Book } from '../graph/book.js';
import { recursiveSources } from '../graph/queries.js';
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
