import type { Range } from 'vscode-languageserver';
import { locate } from '../../diagnostics/source.js';
import { headOf, itemsOf, walk } from '../../lisp/form.js';
import { rangeOf, type Document } from '../document.js';
import type { View } from '../view.js';

/** The names of the books that a file includes and the files that its portcullis loads, where they exist. */
export function linksIn({ file, recovered }: Document, view: View): { range: Range; file: string }[] {
  const book = view.bookOf(file);
  const targets = new Map(
    book?.edges
      .filter(({ at }) => at.file === file)
      .map((edge) => [edge.at.offset, `${edge.book.path}.lisp`]),
  );
  const links: { range: Range; file: string }[] = [];
  for (const top of recovered.forms) {
    walk(top, (form) => {
      const name = itemsOf(form)[1];
      if (name?.kind !== 'string' || !['INCLUDE-BOOK', 'LD'].includes(headOf(form) ?? '')) return;
      // A list under #!PKG starts before its parenthesis.
      const offset = form.source.bytes.indexOf('(', form.start);
      const target = targets.get(offset) ?? book?.loaded?.get(`${file}:${offset}`);
      if (target && view.workspace.files.exists(target))
        links.push({ range: rangeOf(locate(name)), file: target });
    });
  }
  return links;
}
