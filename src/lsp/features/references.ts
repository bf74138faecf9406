import type { CancellationToken, Position } from 'vscode-languageserver';
import { locate, type Location } from '../../diagnostics/source.js';
import { walk, type Form, type SymbolForm } from '../../lisp/form.js';
import type { Document } from '../document.js';
import { binderOf, pathTo } from '../names/cursor.js';
import type { Definition } from '../names/file-names.js';
import { booksUnder } from '../names/scope.js';
import type { View } from '../view.js';
import { meaningAt } from './definition.js';
import { inTurns, mentionTest, projectFiles } from './search.js';

const MAX_REFERENCES = 2000;

/** The uses of a name in the project, in the books under this file, and in ACL2's sources. */
export async function referencesAt(
  document: Document,
  position: Position,
  view: View,
  withDefinition: boolean,
  token: CancellationToken,
): Promise<Location[]> {
  // The search reaches files that are not followed for changes.
  view.forgetDisk();
  const meaning = meaningAt(document, position, view);
  if (!meaning) return [];
  const { binder, symbol, path } = meaning;
  if (binder) {
    const uses = symbolsNamed(symbol.name, path.slice(0, 1)).filter((use) => binderOf(use.path) === binder);
    return uses.filter(({ form }) => withDefinition || form !== binder).map(({ form }) => locate(form));
  }
  const [target] = meaning.definitions;
  if (!target) return [];
  // A redundant definition in another book is the same one.
  const targets = meaning.definitions.filter(
    ({ rank, until }) => rank === target.rank && until === undefined && target.until === undefined,
  );
  const files = targets.length === 0 ? [] : [...projectFiles(view), ...view.filesUnder(document.file)];
  const mentions = mentionTest(symbol.name, view);
  const found: Location[] = withDefinition ? [target.at] : [];
  for await (const file of inTurns([document.file, ...files], token)) {
    if (found.length >= MAX_REFERENCES) break;
    if (file === document.file || mentions(file))
      found.push(...usesIn(file, [target, ...targets], view.sync()).slice(0, MAX_REFERENCES));
  }
  return found.slice(0, MAX_REFERENCES);
}

function symbolsNamed(name: string, forms: readonly Form[]): { form: SymbolForm; path: Form[] }[] {
  const found: { form: SymbolForm; path: Form[] }[] = [];
  for (const top of forms) {
    walk(top, (form) => {
      if (form.kind !== 'symbol' || form.name !== name || form.package === 'KEYWORD') return;
      // The head of 'x is not written.
      const path = pathTo([top], form.start);
      if (path.at(-1) === form) found.push({ form, path });
    });
  }
  return found;
}

/** Decides from the file's packages and includes alone, so that the books under it need not be indexed. */
function usesIn(file: string, targets: readonly Definition[], view: View): Location[] {
  const target = targets[0]!;
  const uses = symbolsNamed(target.name, view.index.forms(file));
  if (uses.length === 0) return [];
  const scope = view.scopeOf(file);
  const reached = new Set([
    file,
    ...view.index.builtInFiles,
    ...[...booksUnder(scope.book)].flatMap(({ inputs }) => inputs.map(({ path }) => path)),
  ]);
  if (!targets.some(({ at }) => reached.has(at.file))) return [];
  const names = view.index.names(file);
  return uses.flatMap(({ form, path }) => {
    const symbol = { name: form.name, package: form.package ?? names.packageAt(form.start) };
    const isUse =
      !(file === target.at.file && form.start === target.offset) &&
      scope.defines(target, symbol) !== false &&
      (target.kind === 'stobj' || !binderOf(path)) &&
      (target.until === undefined || scope.lookUp(symbol, form.start)[0]?.offset === target.offset);
    return isUse ? [locate(form)] : [];
  });
}
