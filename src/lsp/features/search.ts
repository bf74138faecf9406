import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { CancellationToken } from 'vscode-languageserver';
import { orNothing } from '../../system/files.js';
import { isLisp } from '../document.js';
import type { View } from '../view.js';

/** A folder such as a home directory may hold far more than a project. */
const MAX_DIRECTORIES = 10_000;
/** A search lets edits and other questions in this often. */
const TURN_MS = 20;

/** The Lisp files of the project, those nearest its root first. */
export function projectFiles({ workspace }: View): string[] {
  const files: string[] = [];
  // Under a broken config, the view's root is that of the file system.
  const directories = workspace.root === '/' ? [] : [workspace.root];
  for (const directory of directories) {
    for (const entry of orNothing(() => readdirSync(directory, { withFileTypes: true })) ?? []) {
      if (/^([.#]|TMP1?@|node_modules$)|@expansion\.lsp$/.test(entry.name)) continue;
      if (!entry.isDirectory()) files.push(join(directory, entry.name));
      else if (directories.length < MAX_DIRECTORIES) directories.push(join(directory, entry.name));
    }
  }
  return files.filter(isLisp);
}

/** Each file once, until the editor cancels the request. */
export async function* inTurns(files: readonly string[], token: CancellationToken): AsyncGenerator<string> {
  let began = performance.now();
  for (const file of new Set(files)) {
    if (performance.now() - began > TURN_MS) {
      await nextTurn();
      began = performance.now();
    }
    if (token.isCancellationRequested) return;
    yield file;
  }
}

/** A cheap test that saves reading the forms of most files. */
export function mentionTest(name: string, { workspace }: View): (file: string) => boolean {
  const pattern = new RegExp(Buffer.from(name).toString('latin1').replace(/[^\w]/g, '\\$&'), 'i');
  const isAscii = /^[ -~]*$/.test(name);
  return (file) =>
    !isAscii || pattern.test(orNothing(() => workspace.files.source(file))?.bytes.toString('latin1') ?? '');
}
