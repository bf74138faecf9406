import { relative } from 'node:path';
import type { LoadedGraph } from '../engine/load-graph.js';
import { keyword, print, splice, type Datum } from '../lisp/printer.js';
import { inventoryOf, prerequisitesOf, restrictedCertificates, stepFilesOf } from './inventory.js';

export const S_MAKEFILE_MARK =
  '; Written by cert: the variables and dependencies of a makefile, as one Lisp form.';

/** cert.pl's `--smakefile`: an association list from the makefile's variables, and then each certificate's inputs. */
export function renderSMakefile({ books, workspace }: LoadedGraph, base: string, prefix: string): string {
  const own = books.filter(({ prebuilt }) => !prebuilt);
  const names = (paths: readonly string[]): string[] => paths.map((path) => relative(base, path));
  const variable = (name: string, paths: readonly string[]): Datum => [
    keyword(`${prefix}_${name}`.toUpperCase()),
    ...names(paths),
  ];
  const { certs, sources } = inventoryOf(own);
  const entries: Datum[] = [
    variable('CERTS', certs),
    // Unlike the makefile's variable, this one does not repeat the certificates.
    variable(
      'ALLCERTS',
      own.flatMap((book) => stepFilesOf(book, workspace.options)),
    ),
    variable('SOURCES', sources),
    ...restrictedCertificates(own).map(([name, paths]) => variable(name, paths)),
    [keyword('DEPENDENCY-MAP'), ...own.map((book) => names([`${book.path}.cert`, ...prerequisitesOf(book)]))],
  ];
  return `${S_MAKEFILE_MARK}\n(${print(splice(entries, '\n'))})\n`;
}
