import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { BookLibrary } from '../plugin/api/plugin.js';
import { callHook, type LoadedPlugin } from '../plugin/hooks.js';
import { libraryPath } from '../plugin/load.js';
import { writeFile } from '../state/tree.js';
import { readIfPresent } from '../system/files.js';

const BUILD_PRODUCT = /\.(cert|cert\.out|port|o|fasl|lx64fsl)$/;

/** Copies a plugin's books into the project, since an installation must never be written to. */
export function copyLibrary(loaded: LoadedPlugin, library: BookLibrary, directory: string): Diagnostic[] {
  callHook(loaded, 'books', undefined, () => {
    const from = libraryPath(library.path);
    for (const name of readdirSync(from, { recursive: true, encoding: 'utf8' })) {
      const content = BUILD_PRODUCT.test(name) ? undefined : readIfPresent(join(from, name));
      // A copy that is right keeps its date.
      if (content && !readIfPresent(join(directory, name))?.equals(content))
        writeFile(join(directory, name), content);
    }
  });
  return [];
}
