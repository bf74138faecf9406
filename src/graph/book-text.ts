import { relative } from 'node:path';
import type { Form } from '../lisp/form.js';
import { readForms } from '../lisp/reader.js';
import type { Source } from '../diagnostics/source.js';
import type { BookText } from '../plugin/api/book.js';
import type { Book } from './book.js';
import type { GraphContext } from './context.js';

/** A book as plugins see it. Its file is read only if they ask. */
export function textOfBook(book: Book, { root, files }: Pick<GraphContext, 'root' | 'files'>): BookText {
  let source: Source | undefined;
  let forms: Form[] | undefined;
  const readSource = (): Source => (source ??= files.source(`${book.path}.lisp`));
  return {
    path: book.path,
    name: relative(root, book.path),
    params: book.params,
    get source() {
      return readSource();
    },
    get forms() {
      return (forms ??= readForms(readSource()));
    },
    mentions: (word) =>
      files.watches(word.toLowerCase())
        ? book.source?.scan.mentions.includes(word.toLowerCase()) === true
        : readSource().text().toLowerCase().includes(word.toLowerCase()),
  };
}
