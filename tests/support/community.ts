import * as fs from 'node:fs';
import { dirname, relative, resolve } from 'node:path';

const INCLUDE = /^([^;\n]*\(include-book\s+)"([^"]+)"(\s+:dir\s+:system)?/gim;

export const read = (file: string) => (fs.existsSync(file) ? fs.readFileSync(file, 'latin1') : undefined);

/** For tests that certify copies of installed books. `weightOf` counts the books that certifying one loads. */
export function communityBooks(system: string) {
  const includesOf = (book: string) =>
    [...(read(`${book}.lisp`) ?? '').matchAll(INCLUDE)].map(([, start, name, dir]) => ({
      book: resolve(dir ? system : dirname(book), name!),
      isLocal: /\(local/i.test(start!),
    }));
  const known = new Map<string, ReturnType<typeof includesOf>>();
  const weightOf = (top: string) => {
    const under = new Set([top]);
    for (const book of under) {
      if (!known.has(book)) known.set(book, includesOf(book));
      for (const included of known.get(book)!)
        if (book === top || !included.isLocal) under.add(included.book);
    }
    return under.size;
  };
  /** The same text, with its includes taken from the system books, except those of the books that are copied too. */
  const copyOf = (text: string, book: string, copied = new Set<string>()) =>
    text.replace(INCLUDE, (whole, start, name, dir) =>
      dir || copied.has(resolve(dirname(book), name))
        ? whole
        : `${start}"${relative(system, resolve(dirname(book), name))}" :dir :system`,
    );
  return { weightOf, copyOf };
}
