import { basename } from 'node:path';
import { MarkupKind, type Hover, type Position } from 'vscode-languageserver';
import { locate, textOf } from '../../diagnostics/source.js';
import { itemsOf, keywordName, type Form } from '../../lisp/form.js';
import { splitAtSlashes } from '../../plugin/toolkit/events.js';
import { orNothing } from '../../system/files.js';
import { rangeOf, type Document } from '../document.js';
import { pathTo } from '../names/cursor.js';
import type { Definition } from '../names/file-names.js';
import { readEventAt } from '../names/recover.js';
import type { View } from '../view.js';
import { meaningAt } from './definition.js';
import { builtInDocumentation, commentBefore, documentationIn } from './documentation.js';

const MAX_LINES = 24;
const MAX_LINE_LENGTH = 200;

export function hoverAt(
  document: Document,
  position: Position,
  view: View,
  isMarkdown: boolean,
): Hover | null {
  const meaning = meaningAt(document, position, view);
  const definition = meaning?.definitions[0];
  const event = definition && eventOf(definition, view);
  if (!meaning || !definition || !event) return null;
  const { file, line } = definition.at;
  const isBuiltIn = view.index.builtInFiles.includes(file);
  const topics = meaning.definitions
    .filter(({ kind }) => kind === 'topic')
    .flatMap((topic) => eventOf(topic, view) ?? []);
  const documentation = isBuiltIn
    ? builtInDocumentation(definition.name, file)
    : ([event, ...topics].map(documentationIn).find(Boolean) ?? commentBefore(event));
  const isPrimitive = isBuiltIn && definition.kind === 'function' && textOf(event).startsWith('(defconst');
  const code = excerptOf(isPrimitive ? pathTo([event], definition.offset).at(-2)! : event);
  const fence = '`'.repeat(Math.max(3, ...[...code.matchAll(/`+/g)].map(([run]) => run.length + 1)));
  const where = `${isBuiltIn ? `[acl2]/${basename(file)}` : view.workspace.names.display(file)}:${line}`;
  const parts = isMarkdown
    ? [`${fence}lisp\n${code}\n${fence}`, documentation && escaped(documentation), `\`${where}\``]
    : [code, documentation, where];
  return {
    contents: {
      kind: isMarkdown ? MarkupKind.Markdown : MarkupKind.PlainText,
      value: parts.filter(Boolean).join('\n\n'),
    },
    range: rangeOf(locate(meaning.form)),
  };
}

function eventOf({ at, form }: Definition, { index, workspace }: View): Form | undefined {
  if (workspace.files.pretends(at.file))
    return pathTo(index.forms(at.file), form.start).find(({ start }) => start === form.start);
  const source = orNothing(() => workspace.files.source(at.file));
  return source && readEventAt(source, form.start, form.end);
}

/** The start of an event's text, without its documentation, its comment lines and the events after `///`. */
function excerptOf(event: Form): string {
  const { source, start, end } = event;
  const [items, after] = splitAtSlashes(itemsOf(event));
  let [text, from] = ['', start];
  items.forEach((item, index) => {
    const value = items[index + 1];
    if (!value || index === 0 || !['SHORT', 'LONG', 'PARENTS'].includes(keywordName(item) ?? '')) return;
    text += source.text(from, Math.max(from, items[index - 1]!.end));
    from = value.end;
  });
  text += after.length > 0 ? `${source.text(from, items.at(-1)!.end)} ...)` : source.text(from, end);
  const indent = new RegExp(`^ {0,${source.position(start).column - 1}}`);
  const lines = text
    .split(/\r?\n/)
    .filter((line) => !/^\s*(;|$)/.test(line))
    .map((line) => line.replace(indent, '').slice(0, MAX_LINE_LENGTH));
  return (lines.length > MAX_LINES ? [...lines.slice(0, MAX_LINES), '  ...'] : lines).join('\n');
}

/** Names such as `*table*` must not turn into emphasis. */
function escaped(text: string): string {
  return text.replace(/`[^`]*`|[*_<[\\]/g, (piece) => (piece.length > 1 ? piece : `\\${piece}`));
}
