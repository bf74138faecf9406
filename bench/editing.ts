import { spawn } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import {
  createMessageConnection,
  StreamMessageReader,
  StreamMessageWriter,
  type PublishDiagnosticsParams,
} from 'vscode-languageserver/node';
import { peakOfTree } from '../src/system/process-tree.js';
import { formatSize } from '../src/system/units.js';
import { book, CLI, compare, measure, newDirectory, printCells, type Setting } from './measure.js';

const RUNS = 21;
const DEFINITIONS = 100;

const TEXT = book(
  '(include-book "centaur/fty/top" :dir :system)',
  '(fty::defprod point ((x natp) (y natp)))',
  ...Array.from(
    { length: DEFINITIONS },
    (_, n) => `(define f${n} ((p point-p))\n  (loop$ for i from 0 to (point->x p) sum (+ i ${n})))`,
  ),
);

/** A writable copy of the sources, so that no book is taken as prebuilt. The portcullis certificates hold Debian's packages. */
function copyOfSources(systemBooks: string): string {
  const copy = newDirectory({ 'cert.config.yaml': 'plugins: [loop, defdata]\n', 'mine.lisp': TEXT });
  const filter = (path: string): boolean =>
    /\.(lisp|lsp|acl2)$|\/portcullis\.cert$/.test(path) || fs.statSync(path).isDirectory();
  fs.cpSync(systemBooks, copy, { recursive: true, filter });
  return copy;
}

/** `cert lsp` on a book over centaur/fty/top, with two plugins' checks, against starting Node with nothing to do. */
export async function editing({ systemBooks }: Setting): Promise<void> {
  const root = copyOfSources(systemBooks);
  const server = spawn(process.execPath, [CLI, 'lsp', '--no-certify-on-save', '--acl2-books', root], {
    env: { ...process.env, CERT_CACHE_DIR: newDirectory() },
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const connection = createMessageConnection(
    new StreamMessageReader(server.stdout),
    new StreamMessageWriter(server.stdin),
  );
  const uri = pathToFileURL(join(root, 'mine.lisp')).href;
  let onDiagnostics = (params: PublishDiagnosticsParams): void => void params;
  connection.onNotification('textDocument/publishDiagnostics', (params: PublishDiagnosticsParams) =>
    onDiagnostics(params),
  );
  connection.listen();

  let version = 1;
  /** Types a letter into a `loop$` keyword or takes it out again, and waits for the plugin's error to come or go. */
  const keystroke = (): Promise<void> =>
    new Promise((settle, reject) => {
      const breaks = ++version % 2 === 0;
      onDiagnostics = ({ version: answered, diagnostics }) => {
        if (answered !== version) return;
        if (diagnostics.some(({ code }) => String(code).startsWith('loop/')) === breaks) settle();
        else reject(new Error(`unexpected diagnostics: ${JSON.stringify(diagnostics)}`));
      };
      const range = { start: { line: 4, character: 10 }, end: { line: 4, character: breaks ? 10 : 11 } };
      void connection.sendNotification('textDocument/didChange', {
        textDocument: { uri, version },
        contentChanges: [{ range, text: breaks ? 'x' : '' }],
      });
    });
  const definition = async (): Promise<void> => {
    const found = await connection.sendRequest<{ uri: string }[]>('textDocument/definition', {
      textDocument: { uri },
      position: { line: 2, character: 8 },
    });
    if (!found[0]?.uri.includes('/centaur/fty/'))
      throw new Error(`unexpected definition: ${JSON.stringify(found)}`);
  };
  const timed = async (work: () => Promise<void>): Promise<{ seconds: number; peakBytes: number }> => {
    const started = performance.now();
    await work();
    return { seconds: (performance.now() - started) / 1000, peakBytes: 0 };
  };
  // These would make Node slower to start, and so flatter us.
  const bare = { NODE_OPTIONS: undefined, NODE_EXTRA_CA_CERTS: undefined };
  const bareNode = async (): ReturnType<typeof timed> => ({
    ...(await measure([process.execPath, '-e', ''], root, bare)),
    peakBytes: 0,
  });

  try {
    await connection.sendRequest('initialize', {
      processId: null,
      rootUri: pathToFileURL(root).href,
      capabilities: {},
    });
    await connection.sendNotification('textDocument/didOpen', {
      textDocument: { uri, languageId: 'lisp', version, text: TEXT },
    });
    await connection.sendNotification('textDocument/didSave', { textDocument: { uri } });
    printCells('Editor: first definition, with a cold index', [
      1,
      `${(await timed(definition)).seconds.toPrecision(3)} s`,
    ]);
    await compare('Editor: keystroke to diagnostics, against node', RUNS, () => timed(keystroke), bareNode);
    // After an edit, as the book's own names must then be read again.
    await compare(
      'Editor: definition, against node',
      RUNS,
      () => keystroke().then(() => timed(definition)),
      bareNode,
    );
    printCells('Editor: peak memory', [1, formatSize(peakOfTree(server.pid))]);
  } finally {
    connection.dispose();
    server.stdin.end();
  }
}
