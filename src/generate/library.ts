import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { BookLibrary } from '../plugin/api/plugin.js';
import { callHook, type LoadedPlugin } from '../plugin/hooks.js';
import type { Diagnostic } from '../report/diagnostic.js';
import { statOf, writeIfChanged } from '../system/files.js';

const BUILD_PRODUCT = /\.(cert|cert\.out|port|o|fasl|lx64fsl)$/;

/** Copies a plugin's books into the project, since an installation must never be written to. */
export function copyLibrary(loaded: LoadedPlugin, library: BookLibrary, directory: string): Diagnostic[] {
  callHook(loaded, 'books', undefined, () => {
    const from =
      typeof library.path === 'string' && !library.path.startsWith('file:')
        ? library.path
        : fileURLToPath(library.path);
    for (const name of readdirSync(from, { recursive: true, encoding: 'utf8' })) {
      if (!BUILD_PRODUCT.test(name) && statOf(join(from, name))?.isFile())
        writeIfChanged(join(directory, name), readFileSync(join(from, name)));
    }
  });
  return [];
}
