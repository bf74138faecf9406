import { pathToFileURL, fileURLToPath } from 'node:url';
import { relative } from 'node:path';
import * as fs from 'node:fs';
import { expect } from 'vitest';
import {
  createMessageConnection,
  StreamMessageReader,
  StreamMessageWriter,
  type Diagnostic,
} from 'vscode-languageserver/node';
import { until } from './gate.js';
import type { Project, RunOptions } from './project.js';

const CAPABILITIES = {
  window: { workDoneProgress: true },
  workspace: { workspaceEdit: { documentChanges: true, resourceOperations: ['create'] } },
  textDocument: {
    hover: { contentFormat: ['markdown'] },
    documentSymbol: { hierarchicalDocumentSymbolSupport: true },
  },
};

export function positionOf(text: string, offset: number) {
  const lines = text.slice(0, offset).split('\n');
  return { line: lines.length - 1, character: lines.at(-1)!.length };
}

/** `cert lsp`, driven over its protocol. Files are named from the project, and places by text with `‸` at the cursor. */
export class Editor {
  readonly child;
  readonly done;
  readonly connection;
  readonly messages: string[] = [];
  readonly logs: string[] = [];
  readonly progress: { token: string; kind: string; message?: string }[] = [];
  readonly #texts = new Map<string, { text: string; version: number }>();
  readonly #published = new Map<string, { version?: number; diagnostics: Diagnostic[] }>();

  private constructor(
    readonly project: Project,
    args: string[],
    options: RunOptions,
  ) {
    const { child, done } = project.start(['lsp', ...args], options);
    // The protocol counts bytes.
    const output = child.stdout.map((text: string) => Buffer.from(text));
    const connection = createMessageConnection(
      new StreamMessageReader(output),
      new StreamMessageWriter(child.stdin),
    );
    connection.onNotification(
      'textDocument/publishDiagnostics',
      (params) => void this.#published.set(params.uri, params),
    );
    connection.onNotification('window/showMessage', ({ message }) => void this.messages.push(message));
    connection.onNotification('window/logMessage', ({ message }) => void this.logs.push(message));
    connection.onRequest('window/workDoneProgress/create', () => null);
    connection.onUnhandledProgress(({ token, value }) => this.progress.push({ token, ...value }));
    connection.listen();
    [this.child, this.done, this.connection] = [child, done, connection];
  }

  static async start(project: Project, args: string[] = [], options: RunOptions = {}) {
    const editor = new Editor(project, args, options);
    await editor.request('initialize', {
      processId: null,
      rootUri: editor.uri('.'),
      capabilities: CAPABILITIES,
    });
    await editor.connection.sendNotification('initialized', {});
    return editor;
  }

  uri(file: string) {
    return pathToFileURL(file.startsWith('/') ? file : this.project.path(file)).href;
  }

  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  request(method: string, params?: object): Promise<any> {
    return params ? this.connection.sendRequest(method, params) : this.connection.sendRequest(method);
  }

  notify(method: string, file: string, more = {}, textDocument = {}) {
    void this.connection.sendNotification(`textDocument/${method}`, {
      textDocument: { uri: this.uri(file), ...textDocument },
      ...more,
    });
  }

  text(file: string) {
    return this.#texts.get(file)!.text;
  }

  open(file: string, text = fs.readFileSync(fileURLToPath(this.uri(file)), 'utf8')) {
    this.#texts.set(file, { text, version: 1 });
    this.notify('didOpen', file, {}, { languageId: 'lisp', version: 1, text });
    return this;
  }

  /** Replaces text that must be there. */
  type(file: string, from: string, to: string) {
    const { text, version } = this.#texts.get(file)!;
    const start = text.indexOf(from);
    expect(start, from).toBeGreaterThanOrEqual(0);
    const range = { start: positionOf(text, start), end: positionOf(text, start + from.length) };
    this.#texts.set(file, { text: text.replace(from, () => to), version: version + 1 });
    this.notify('didChange', file, { contentChanges: [{ range, text: to }] }, { version: version + 1 });
    return this;
  }

  save(file: string) {
    this.project.write({ [file]: this.text(file) });
    this.notify('didSave', file);
  }

  /** Waits for the diagnostics of the latest text. */
  async diagnostics(file: string) {
    await until(() =>
      expect(this.#published.get(this.uri(file)), this.logs.join('\n')).toMatchObject({
        diagnostics: expect.anything(),
        ...(this.#texts.has(file) && { version: this.#texts.get(file)!.version }),
      }),
    );
    return this.#published.get(this.uri(file))!.diagnostics;
  }

  /** Waits until the file's diagnostics match these. */
  async shows(file: string, expected: object[]) {
    await until(async () => expect(await this.diagnostics(file)).toMatchObject(expected));
    return this.diagnostics(file);
  }

  /** Waits for the end of this many builds, and gives the last one's summary. */
  async built(count = 1) {
    const ends = () => this.messages.filter((message) => message.startsWith('Build '));
    await until(() =>
      expect(ends().length, [...this.messages, ...this.logs].join('\n')).toBeGreaterThanOrEqual(count),
    );
    return ends()[count - 1];
  }

  ask(method: string, file: string, cursor?: string, more = {}) {
    const start = this.text(file).indexOf(cursor?.replace('‸', '') ?? '');
    expect(start, cursor).toBeGreaterThanOrEqual(0);
    const position = positionOf(this.text(file), start + Math.max(cursor?.indexOf('‸') ?? 0, 0));
    return this.request(`textDocument/${method}`, {
      textDocument: { uri: this.uri(file) },
      position,
      range: { start: position, end: position },
      context: {},
      ...more,
    });
  }

  /** Each answer as `file:line text`, where the text is what its range holds. */
  async places(method: string, file: string, cursor: string, more = {}): Promise<string[]> {
    return (await this.ask(method, file, cursor, more)).map(
      ({ uri, range }: { uri: string; range: Diagnostic['range'] }) => {
        const path = fileURLToPath(uri);
        const name = relative(this.project.root, path);
        const line = (this.#texts.get(name)?.text ?? fs.readFileSync(path, 'utf8')).split('\n')[
          range.start.line
        ]!;
        return `${name.startsWith('..') ? path : name}:${range.start.line + 1} ${line.slice(range.start.character, range.end.character)}`.trim();
      },
    );
  }

  async definition(file: string, cursor: string) {
    return (await this.places('definition', file, cursor))[0];
  }
}
