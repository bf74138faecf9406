import type { Position } from 'vscode-languageserver';
import { locate, type Location } from '../../diagnostics/source.js';
import { itemsOf, headOf, type Form, type SymbolForm } from '../../lisp/form.js';
import type { Document } from '../document.js';
import { binderOf, pathTo } from '../names/cursor.js';
import type { Definition } from '../names/file-names.js';
import type { Written } from '../names/scope.js';
import type { View } from '../view.js';
import { linksIn } from './links.js';

/** What the symbol under the cursor stands for. */
export interface Meaning {
  readonly form: SymbolForm;
  readonly path: readonly Form[];
  readonly symbol: Written;
  /** Where it is bound, if it is a variable. */
  readonly binder: SymbolForm | undefined;
  /** Likeliest first. */
  readonly definitions: readonly Definition[];
}

export function meaningAt(document: Document, position: Position, view: View): Meaning | undefined {
  const { file } = document;
  const path = pathTo(document.recovered.forms, document.byteOffset(position));
  const form = path.at(-1);
  if (form?.kind !== 'symbol' || form.package === 'KEYWORD') return undefined;
  const symbol = { name: form.name, package: form.package ?? view.index.names(file).packageAt(form.start) };
  const scope = view.scopeOf(file);
  const binder = binderOf(path);
  const named = scope.lookUp(symbol, form.start);
  // A stobj is passed under its own name.
  const definitions = binder ? named.filter(({ kind }) => kind === 'stobj') : named;
  // In (b* (((when x) ...)) ...), the macro behind `when` is patbind-when.
  const isPattern =
    headOf(path.at(-5)) === 'B*' && [1, 2].every((up) => itemsOf(path.at(-up - 1))[0] === path.at(-up));
  if (definitions.length === 0 && isPattern)
    definitions.push(...scope.lookUp({ name: `PATBIND-${symbol.name}`, package: 'ACL2' }, form.start));
  return { form, path, symbol, binder: definitions.length > 0 ? undefined : binder, definitions };
}

export function definitionAt(document: Document, position: Position, view: View): Location | undefined {
  const meaning = meaningAt(document, position, view);
  if (meaning) return meaning.binder ? locate(meaning.binder) : meaning.definitions[0]?.at;
  const link = linksIn(document, view).find(
    ({ range: { start, end } }) =>
      start.line === position.line &&
      start.character <= position.character &&
      position.character <= end.character,
  );
  return link && { file: link.file };
}
