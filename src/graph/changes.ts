import type { FileIndex, ScannedFile } from '../scan/file-index.js';
import type { Book } from './book.js';
import { closureOf } from './queries.js';

/** Whether a Lisp file differs from what was scanned in nothing but comments and layout. */
export function meansTheSame(before: ScannedFile, files: FileIndex): boolean {
  const now = files.scan(before.path);
  const meaning = ({ scan }: ScannedFile): string =>
    JSON.stringify([
      scan.tokens,
      scan.directives.map((directive) => ({ ...directive, offset: 0, line: 0, column: 0 })),
    ]);
  return now !== undefined && (now.digest === before.digest || meaning(now) === meaning(before));
}

/** Whether the book or one under it has really been edited since it was scanned. */
export function editedSinceScan(book: Book, files: FileIndex): boolean {
  return firstEdited(closureOf([book]), files) !== undefined;
}

export function firstEdited(books: readonly Book[], files: FileIndex): Book | undefined {
  return books.find(
    ({ source, portcullis, files: others }) =>
      [...(source ? [source] : []), ...portcullis].some((file) => !meansTheSame(file, files)) ||
      others.some((file) => files.facts(file.path).digest !== file.digest),
  );
}
