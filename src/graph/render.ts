import { relative } from 'node:path';
import { keyword, print, type Datum } from '../lisp/printer.js';
import type { Book } from './book.js';

export type GraphFormat = 'json' | 'dot' | 'mermaid' | 'sexp';

/** Direct edges and file inputs by book, with paths relative to `cwd`. */
export interface GraphData {
  readonly books: Readonly<Record<string, { readonly includes: string[]; readonly files: string[] }>>;
}

export function graphData(books: readonly Book[], cwd: string): GraphData {
  const names = new Map<string, string>();
  const nameOf = (path: string): string =>
    names.get(path) ??
    names.set(path, path.startsWith(`${cwd}/`) ? path.slice(cwd.length + 1) : relative(cwd, path)).get(path)!;
  const namesOf = (items: readonly { path: string }[]): string[] => [
    ...new Set(items.map(({ path }) => nameOf(path))),
  ];
  const entries = books.map((book) => {
    const includes = namesOf(book.edges.map((edge) => edge.book));
    return [nameOf(book.path), { includes, files: namesOf([...book.portcullis, ...book.files]) }] as const;
  });
  return { books: Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1))) };
}

export function renderGraph(data: GraphData, format: GraphFormat): string {
  if (format === 'json') return `${JSON.stringify(data)}\n`;
  if (format === 'sexp') {
    // As in any property list, a key that is left out reads as nil.
    const property = (name: string, values: string[]): Datum[] =>
      values.length > 0 ? [keyword(name), values] : [];
    const entries = Object.entries(data.books).map(([book, { includes, files }]) =>
      print([book, ...property('INCLUDES', includes), ...property('FILES', files)]),
    );
    return `(${entries.join('\n ')})\n`;
  }
  const edges = Object.entries(data.books).flatMap(([book, { includes }]) =>
    includes.map((to) => [book, to] as const),
  );
  const names = [...new Set([...Object.keys(data.books), ...edges.map(([, to]) => to)])];
  if (format === 'dot') {
    const quote = (name: string): string => `"${name.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
    const lines = [...names.map(quote), ...edges.map((edge) => edge.map(quote).join(' -> '))];
    return `digraph books {\n${lines.map((line) => `  ${line};\n`).join('')}}\n`;
  }
  const ids = new Map(names.map((name, index) => [name, `n${index}`]));
  const escape = (name: string): string =>
    name.replace(/[^\w ./+-]/gu, (character) => `#${character.codePointAt(0)};`);
  const lines = [
    ...names.map((name) => `${ids.get(name)}["${escape(name)}"]`),
    ...edges.map((edge) => edge.map((name) => ids.get(name)).join(' --> ')),
  ];
  return `graph TD\n${lines.map((line) => `  ${line}\n`).join('')}`;
}
