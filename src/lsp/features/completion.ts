import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import {
  CompletionItemKind,
  type CompletionItem,
  type CompletionList,
  type Position,
} from 'vscode-languageserver';
import { acl2Exports } from '../../check/names/built-ins.js';
import { resolveName } from '../../graph/paths.js';
import { print, symbol } from '../../lisp/printer.js';
import { orNothing, statOf } from '../../system/files.js';
import type { Document } from '../document.js';
import { pathTo, variablesAt } from '../names/cursor.js';
import { booksUnder, type Written } from '../names/scope.js';
import type { View } from '../view.js';

const MAX_ITEMS = 300;
/** How far from the cursor the rest of an `include-book` is looked for. */
const REACH = 400;

const KINDS: Readonly<Record<string, CompletionItemKind>> = {
  macro: CompletionItemKind.Keyword,
  constant: CompletionItemKind.Constant,
  theorem: CompletionItemKind.Property,
  theory: CompletionItemKind.Module,
  type: CompletionItemKind.Class,
  stobj: CompletionItemKind.Struct,
  variable: CompletionItemKind.Variable,
};

export function completions(document: Document, position: Position, view: View): CompletionList {
  const [text, offset] = [document.text.getText(), document.text.offsetAt(position)];
  const [before, after] = [
    text.slice(Math.max(0, offset - REACH), offset),
    text.slice(offset, offset + REACH),
  ];
  const path = /\((?:[\w-]+::)?include-book\s+"([^"\n]*)$/i.exec(before)?.[1];
  if (path !== undefined)
    return { isIncomplete: false, items: bookPaths(path, after, document, position, view) };
  const typed = /[^\s()'`,";]*$/.exec(before)![0].replace(/^(@|#\.)/, '');
  const items = names(typed, document, position, view);
  // The list is cut short, and a colon changes it altogether, so the editor must ask again as more is typed.
  return { isIncomplete: true, items };
}

function replacing(length: number, position: Position, newText: string): CompletionItem['textEdit'] {
  return {
    range: { start: { ...position, character: position.character - length }, end: position },
    newText,
  };
}

function bookPaths(
  path: string,
  after: string,
  document: Document,
  position: Position,
  view: View,
): CompletionItem[] {
  const { systemBooks, providedDirs, projectDirs } = view.workspace;
  const [, closing, options = ''] = /^([^"\n()]*")?([^()]*)/.exec(after)!;
  const keyword = /:dir\s+:(\S+)/i.exec(options)?.[1]?.toUpperCase();
  const own = [...booksUnder(view.bookOf(document.file))].map(({ exportedDirs }) => exportedDirs);
  const base =
    keyword === undefined
      ? dirname(document.file)
      : keyword === 'SYSTEM'
        ? systemBooks?.directory
        : [...own, projectDirs, providedDirs].map((dirs) => dirs.get(keyword)).find(Boolean);
  const cut = path.lastIndexOf('/') + 1;
  const entriesOf = (top: string | undefined): CompletionItem[] => {
    const directory = top && resolveName(top, path.slice(0, cut));
    const entries = (directory && statOf(directory) && orNothing(() => readdirSync(directory))) || [];
    return entries.flatMap((entry): CompletionItem[] => {
      const file = join(directory!, entry);
      const isDirectory = statOf(file)?.isDirectory();
      if (/^[.#]/.test(entry) || file === document.file || !(isDirectory || entry.endsWith('.lisp')))
        return [];
      const label = isDirectory ? `${entry}/` : entry.slice(0, -5);
      const whole = path.slice(0, cut) + print(label).slice(1, -1);
      const kind = isDirectory ? CompletionItemKind.Folder : CompletionItemKind.File;
      return [
        {
          label: path.slice(0, cut) + label,
          kind,
          filterText: whole,
          textEdit: replacing(path.length, position, whole),
        },
      ];
    });
  };
  if (keyword !== undefined || /^[./~]/.test(path)) return entriesOf(base);
  // The path is typed before its :dir, so the system books are offered too, and bring theirs.
  const end = { ...position, character: position.character + (closing?.length ?? 0) };
  const system = entriesOf(systemBooks?.directory).map((item): CompletionItem => {
    const addsDir = closing !== undefined && item.kind === CompletionItemKind.File;
    const additionalTextEdits = addsDir
      ? [{ range: { start: end, end }, newText: ' :dir :system' }]
      : undefined;
    return { ...item, detail: ':dir :system', sortText: `~${item.label}`, additionalTextEdits };
  });
  return [...entriesOf(base), ...system];
}

function names(typed: string, document: Document, position: Position, view: View): CompletionItem[] {
  const offset = document.byteOffset(position);
  const path = pathTo(document.recovered.forms, offset);
  const line = document.text.getText({ start: { ...position, character: 0 }, end: position });
  const isInText = /^[^"]*(^|[^\\]);/.test(line) || path.at(-1)?.kind === 'string' || line.endsWith('"');
  if (isInText || /^[:#]/.test(typed)) return [];
  const scope = view.scopeOf(document.file);
  const [, qualifier, start] = /^(?:([^:]+)::?)?(.*)$/.exec(typed.toUpperCase())!;
  const current = qualifier ?? view.index.names(document.file).packageAt(offset);
  const items = new Map<string, CompletionItem>();
  const add = (written: Written, kind: string): void => {
    const { name } = written;
    const home = scope.home(written).package;
    const isAtHand = scope.home({ name, package: current }).package === home;
    if (qualifier !== undefined && !isAtHand) return;
    const label = print(symbol(name, qualifier ?? (isAtHand ? undefined : home)));
    if (items.has(label)) return;
    // Editors filter by what was typed, which lacks the package that we add.
    const filterText = typed + print(symbol(name)).slice(start!.length);
    const sortText = String(items.size).padStart(4, '0');
    items.set(label, {
      label,
      kind: KINDS[kind] ?? CompletionItemKind.Function,
      detail: kind,
      filterText,
      sortText,
      textEdit: replacing(typed.length, position, label),
    });
  };
  const wanted = (name: string): boolean => name.startsWith(start!);
  for (const variable of variablesAt(path, offset)) {
    if (wanted(variable.name) && variable !== path.at(-1))
      add({ name: variable.name, package: variable.package ?? current }, 'variable');
  }
  for (const definition of scope.visibleAt(offset, wanted)) {
    if (items.size >= MAX_ITEMS) break;
    const isBeingTyped = definition.at.file === document.file && definition.offset === path.at(-1)?.start;
    if (definition.kind !== 'helper' && !isBeingTyped) add(scope.symbolOf(definition), definition.kind);
  }
  // All that is known of ACL2's own names, where its sources are not installed.
  for (const name of acl2Exports())
    if (wanted(name) && items.size < MAX_ITEMS) add({ name, package: 'ACL2' }, 'function');
  return [...items.values()];
}
