import { lstatSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { orNothing, removeFile, statOf, writeAtomically } from '../system/files.js';

/** Each set of arguments and variables has a run of its own. */
const MAX_RUNS = 8;

/** Saves a run for `cert` to repeat, and drops the oldest. Losing one costs only time. */
export function saveKeptRun(directory: string, id: string, content: Buffer): void {
  orNothing(() => {
    // A checkout can hold a link under this name.
    if (lstatSync(directory, { throwIfNoEntry: false })?.isSymbolicLink()) return;
    writeAtomically(join(directory, id), content, 0o600);
    const runs = readdirSync(directory)
      .filter((name) => /^[0-9a-f]{24}$/.test(name))
      .map((name) => ({ file: join(directory, name), savedAt: statOf(join(directory, name))?.mtimeMs ?? 0 }));
    for (const { file } of runs.sort((a, b) => b.savedAt - a.savedAt).slice(MAX_RUNS)) removeFile(file);
  });
}
