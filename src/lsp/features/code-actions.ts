import {
  CodeActionKind,
  type CodeAction,
  type Command,
  type Position,
  type Range,
  type TextEdit,
  type WorkspaceEdit,
} from 'vscode-languageserver';
import { statOf } from '../../system/files.js';
import { isLisp, rangeOf, type Document } from '../document.js';
import type { Documents } from '../documents.js';
import type { Published } from '../publisher.js';
import type { EditorSession } from '../session.js';

export const COMMANDS = { certify: 'cert.certify', cancel: 'cert.cancel' } as const;

const isBefore = (a: Position, b: Position): boolean =>
  a.line < b.line || (a.line === b.line && a.character < b.character);

/** The fixes of the diagnostics in a range. The commands come too, so that no editor needs code for them. */
export function codeActions(
  document: Document,
  range: Range,
  only: readonly string[] | undefined,
  { publisher, documents, isBuilding }: Pick<EditorSession, 'publisher' | 'documents' | 'isBuilding'>,
  canCreate: boolean,
): (CodeAction | Command)[] {
  const fixes = publisher.in(document.file).flatMap((published): CodeAction[] => {
    const { fix } = published.diagnostic;
    const lastLine = { line: published.range.end.line + 1, character: 0 };
    const isHere = isBefore(range.start, lastLine) && range.end.line >= published.range.start.line;
    const edit = fix && isHere && editOf(published, documents, canCreate);
    if (!edit) return [];
    const title = fix.widens?.length ? `${fix.title} (widens trust: ${fix.widens.join(', ')})` : fix.title;
    return [
      {
        title,
        kind: CodeActionKind.QuickFix,
        diagnostics: [published.shown],
        isPreferred: !fix.widens?.length,
        edit,
      },
    ];
  });
  if (only?.length) return only.includes(CodeActionKind.QuickFix) ? fixes : [];
  const certify = { title: 'Certify the saved file', command: COMMANDS.certify, arguments: [document.uri] };
  const cancel = { title: 'Cancel the build', command: COMMANDS.cancel, arguments: [] };
  return [...fixes, ...(isBuilding ? [cancel] : /\.ya?ml$/.test(document.file) ? [] : [certify])];
}

/** `undefined` if the user has since changed text that the fix would replace. */
function editOf(
  { diagnostic, origin }: Published,
  documents: Documents,
  canCreate: boolean,
): WorkspaceEdit | undefined {
  const changes: Record<string, TextEdit[]> = {};
  const created = new Set<string>();
  for (const edit of diagnostic.fix!.edits) {
    const open = documents.byFile(edit.file);
    const now = origin === 'static' && isLisp(edit.file) ? undefined : documents.follow(edit);
    if (now?.touched) return undefined;
    const uri = documents.uriOf(edit.file);
    // Emacs holds a CRLF file with line feeds alone, and would keep our carriage returns as text.
    const newText = open
      ? edit.text.replace(/\r?\n/g, open.text.getText().includes('\r\n') ? '\r\n' : '\n')
      : edit.text.replaceAll('\r\n', '\n');
    (changes[uri] ??= []).push({ range: now?.range ?? rangeOf(edit), newText });
    if (!open && !statOf(edit.file)) created.add(uri);
  }
  // Emacs and Neovim open an empty buffer for a file that does not exist. Other editors must be told to make it.
  if (!canCreate || created.size === 0) return { changes };
  return {
    documentChanges: [
      ...[...created].map((uri) => ({ kind: 'create' as const, uri, options: { ignoreIfExists: true } })),
      ...Object.entries(changes).map(([uri, edits]) => ({ textDocument: { uri, version: null }, edits })),
    ],
  };
}
