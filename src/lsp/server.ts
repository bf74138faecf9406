import type { Readable, Writable } from 'node:stream';
import {
  CodeActionKind,
  createConnection,
  ErrorCodes,
  ResponseError,
  type CancellationToken,
  type DidChangeWorkspaceFoldersParams,
  MarkupKind,
  StreamMessageReader,
  StreamMessageWriter,
  TextDocumentSyncKind,
  type ClientCapabilities,
  type Connection,
  type ServerCapabilities,
} from 'vscode-languageserver/node';
import { VERSION } from '../version.js';
import { isLisp, type Document } from './document.js';
import { codeActions, COMMANDS } from './features/code-actions.js';
import { completions } from './features/completion.js';
import { definitionAt } from './features/definition.js';
import { hoverAt } from './features/hover.js';
import { linksIn } from './features/links.js';
import { referencesAt } from './features/references.js';
import { flatOutline, outlineOf, workspaceSymbols } from './features/symbols.js';
import { EditorSession, type ServerOptions } from './session.js';
import type { View } from './view.js';

const CAPABILITIES: ServerCapabilities = {
  textDocumentSync: {
    openClose: true,
    change: TextDocumentSyncKind.Incremental,
    save: { includeText: false },
  },
  definitionProvider: true,
  referencesProvider: true,
  hoverProvider: true,
  completionProvider: { triggerCharacters: ['"', '/', ':'] },
  documentSymbolProvider: true,
  workspaceSymbolProvider: true,
  documentLinkProvider: { resolveProvider: false },
  codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix] },
  executeCommandProvider: { commands: Object.values(COMMANDS) },
  workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
};

/** Serves one editor. Resolves to the exit status once the input has ended or the signal aborts, and no prover is left. */
export async function serve(input: Readable, output: Writable, options: ServerOptions): Promise<number> {
  const connection = createConnection(new StreamMessageReader(input), new StreamMessageWriter(output));
  const session = new EditorSession(connection, options);
  const client: { can: ClientCapabilities } = { can: {} };
  let isShutDown = false;

  connection.onInitialize(({ capabilities, workspaceFolders, rootUri }) => {
    client.can = capabilities;
    session.hasProgressBars = capabilities.window?.workDoneProgress === true;
    for (const uri of workspaceFolders?.map((folder) => folder.uri) ?? (rootUri ? [rootUri] : []))
      session.documents.addFolder(uri);
    return { capabilities: CAPABILITIES, serverInfo: { name: 'cert', version: VERSION } };
  });
  connection.onShutdown(() => ((isShutDown = true), session.close()));
  // The library exits by itself when it is told to, and when the editor's process has gone.
  process.once('exit', () => void session.close());
  followEdits(connection, session);
  answerQuestions(connection, session, client);
  connection.listen();

  await new Promise((settle) => {
    input.once('end', settle).once('close', settle);
    options.signal?.addEventListener('abort', settle);
  });
  await session.close();
  return isShutDown ? 0 : 1;
}

function followEdits(connection: Connection, session: EditorSession): void {
  const { documents } = session;
  const ifOpen = (uri: unknown, use: (document: Document) => unknown): void => {
    const document = documents.byUri(String(uri));
    if (document) use(document);
  };
  connection.onDidOpenTextDocument(({ textDocument: { uri, version, text } }) => {
    ifOpen(uri, (earlier) => session.closed(earlier));
    const document = documents.open(uri, version, text);
    if (document) session.opened(document);
  });
  connection.onDidChangeTextDocument(({ textDocument: { uri, version }, contentChanges }) =>
    ifOpen(uri, (document) => {
      document.change(contentChanges, version);
      session.changed(document);
    }),
  );
  connection.onDidSaveTextDocument(({ textDocument }) =>
    ifOpen(textDocument.uri, (document) => session.certify(document, false)),
  );
  connection.onDidCloseTextDocument(({ textDocument }) =>
    ifOpen(textDocument.uri, (document) => session.closed(document)),
  );
  connection.onDidChangeWatchedFiles(() => void session.refresh());
  connection.onNotification(
    'workspace/didChangeWorkspaceFolders',
    ({ event }: DidChangeWorkspaceFoldersParams) => {
      for (const { uri } of event.removed) documents.removeFolder(uri);
      for (const { uri } of event.added) documents.addFolder(uri);
    },
  );
  connection.onExecuteCommand(async ({ command, arguments: given }) => {
    if (command === COMMANDS.cancel) await session.cancelBuilds();
    else if (command === COMMANDS.certify && documents.byUri(String(given?.[0])))
      ifOpen(given?.[0], (document) => session.certify(document, true));
    else
      throw new ResponseError(
        ErrorCodes.InvalidParams,
        `The commands are ${COMMANDS.cancel}, and ${COMMANDS.certify} with the URI of an open file.`,
      );
    return null;
  });
}

function answerQuestions(
  connection: Connection,
  session: EditorSession,
  client: { can: ClientCapabilities },
): void {
  const { documents } = session;
  /** Other files, such as a plugin's sources, are left to their own servers. */
  const inLisp =
    <P extends { textDocument: { uri: string } }, R>(
      answer: (params: P, document: Document, view: View, token: CancellationToken) => R,
    ) =>
    async (params: P, token: CancellationToken): Promise<Awaited<R> | null> => {
      const document = documents.byUri(params.textDocument.uri);
      return document && isLisp(document.file)
        ? await answer(params, document, (await session.viewOf(document)).sync(), token)
        : null;
    };

  connection.onDefinition(
    inLisp(({ position }, document, view) => {
      const found = definitionAt(document, position, view);
      return found ? [documents.placeOf(found)] : [];
    }),
  );
  connection.onReferences(
    inLisp(async ({ position, context }, document, view, token) =>
      (await referencesAt(document, position, view, context?.includeDeclaration !== false, token)).map(
        (found) => documents.placeOf(found),
      ),
    ),
  );
  connection.onHover(
    inLisp(({ position }, document, view) =>
      hoverAt(
        document,
        position,
        view,
        client.can.textDocument?.hover?.contentFormat?.includes(MarkupKind.Markdown) === true,
      ),
    ),
  );
  connection.onCompletion(inLisp(({ position }, document, view) => completions(document, position, view)));
  connection.onDocumentLinks(
    inLisp((_, document, view) =>
      linksIn(document, view).map(({ range, file }) => ({ range, target: documents.uriOf(file) })),
    ),
  );
  connection.onDocumentSymbol(
    inLisp((_, document, view) => {
      const outline = outlineOf(document, view);
      return client.can.textDocument?.documentSymbol?.hierarchicalDocumentSymbolSupport
        ? outline
        : flatOutline(outline, document.uri);
    }),
  );
  connection.onWorkspaceSymbol(async ({ query }, token) =>
    workspaceSymbols(query, await session.views(), documents, token),
  );
  connection.onCodeAction(async ({ textDocument, range, context }) => {
    const document = documents.byUri(textDocument.uri);
    if (!document) return null;
    await session.checked();
    const canCreate = client.can.workspace?.workspaceEdit?.resourceOperations?.includes('create') === true;
    return codeActions(document, range, context?.only, session, canCreate);
  });
}
