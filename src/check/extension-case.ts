import { join } from 'node:path';
import { toDiagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { Snapshot } from '../scan/snapshot.js';

const EXTENSION = /\.(lisp|acl2|image)$/i;

/** Warns of each file in these directories that would count if its extension were in lower case. */
export function miscasedFiles(directories: Iterable<string>, snapshot: Pick<Snapshot, 'list'>): Diagnostic[] {
  const found: Diagnostic[] = [];
  for (const directory of directories) {
    const entries = snapshot.list(directory);
    for (const [name, entry] of entries) {
      const meant = name.replace(EXTENSION, (extension) => extension.toLowerCase());
      if (meant === name || entry.isDirectory() || entries.has(meant)) continue;
      found.push(
        toDiagnostic({
          severity: 'warning',
          code: 'extension-case',
          message: 'this file is not used, as its extension is not in lower case',
          help: `Rename it to ${meant}.`,
          at: { file: join(directory, name) },
        }),
      );
    }
  }
  return found;
}
