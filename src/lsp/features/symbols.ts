import {
  SymbolKind,
  type CancellationToken,
  type DocumentSymbol,
  type SymbolInformation,
} from 'vscode-languageserver';
import { locate } from '../../diagnostics/source.js';
import { print, symbol } from '../../lisp/printer.js';
import { isInside } from '../../system/files.js';
import { isLisp, rangeOf, type Document } from '../document.js';
import type { Documents } from '../documents.js';
import { FileNames, Rank, type Definition, type Section } from '../names/file-names.js';
import type { View } from '../view.js';
import { inTurns, mentionTest, projectFiles } from './search.js';

const MAX_SYMBOLS = 200;
/** The search stops once it has this many to choose from. */
const MAX_CANDIDATES = 5000;
/** In a project with more files, only those that hold the query's text are indexed for it. */
const SMALL_PROJECT = 500;
/** Deeper sections are left out, as editors and JSON recurse over them. */
const MAX_DEPTH = 50;

const KINDS: Readonly<Record<string, SymbolKind>> = {
  section: SymbolKind.Namespace,
  topic: SymbolKind.String,
  macro: SymbolKind.Operator,
  constant: SymbolKind.Constant,
  theorem: SymbolKind.Property,
  theory: SymbolKind.Array,
  type: SymbolKind.Class,
  stobj: SymbolKind.Struct,
};

export function outlineOf({ file, recovered }: Document, { index }: View): DocumentSymbol[] {
  const outline: Section[] = [];
  new FileNames(file, recovered.forms, index.types, Rank.Spelled, outline);
  const convert = (sections: readonly Section[], depth: number): DocumentSymbol[] =>
    sections.map(({ name, head, kind, form, at, children }) => ({
      name,
      detail: head.toLowerCase(),
      kind: KINDS[kind] ?? SymbolKind.Function,
      range: rangeOf(locate(form)),
      selectionRange: rangeOf(locate(at)),
      children: depth < MAX_DEPTH ? convert(children, depth + 1) : [],
    }));
  return convert(outline, 0);
}

/** For an editor that cannot show a tree. */
export function flatOutline(
  outline: readonly DocumentSymbol[],
  uri: string,
  containerName?: string,
): SymbolInformation[] {
  return outline.flatMap(({ name, kind, range, children = [] }) => [
    { name, kind, location: { uri, range }, containerName },
    ...flatOutline(children, uri, name),
  ]);
}

/** The names that hold the query, in the projects and under the open files: whole matches first, then prefixes. */
export async function workspaceSymbols(
  query: string,
  views: readonly View[],
  documents: Documents,
  token: CancellationToken,
): Promise<SymbolInformation[]> {
  const wanted = query.trim().replace(/^.*::/, '').toUpperCase();
  const found: Definition[] = [];
  const searched = new Set<string>();
  for (const view of views) {
    view.forgetDisk();
    const own = projectFiles(view);
    const open = documents.all
      .map(({ file }) => file)
      .filter((file) => isLisp(file) && isInside(view.workspace.root, file));
    const under = new Set(open.flatMap((file) => view.filesUnder(file)));
    const mentions = mentionTest(wanted, view);
    for await (const file of inTurns([...open, ...own, ...under], token)) {
      if (found.length >= MAX_CANDIDATES) break;
      if (
        searched.has(file) ||
        !(own.length <= SMALL_PROJECT || under.has(file) || view.index.has(file) || mentions(file))
      )
        continue;
      searched.add(file);
      for (const [name, definitions] of view.sync().index.names(file).definitions) {
        if (!name.toUpperCase().includes(wanted)) continue;
        const distinct = definitions.filter(
          ({ kind, offset }, place) => kind !== 'helper' && definitions[place - 1]?.offset !== offset,
        );
        found.push(...distinct.slice(0, MAX_SYMBOLS));
      }
    }
  }
  const distance = ({ name }: Definition): number => (name === wanted ? 0 : name.startsWith(wanted) ? 1 : 2);
  return found
    .sort((a, b) => distance(a) - distance(b))
    .slice(0, MAX_SYMBOLS)
    .map(({ name, kind, at, section }) => ({
      name: print(symbol(name)),
      kind: KINDS[kind] ?? SymbolKind.Function,
      location: documents.placeOf(at),
      containerName: section,
    }));
}
