import { basename, dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Location as Place, Range } from 'vscode-languageserver';
import type { Location } from '../diagnostics/source.js';
import { isInside, realPath, signatureOf, statOf } from '../system/files.js';
import { Document, rangeOf } from './document.js';

/** `undefined` for a buffer that has no local file. */
function pathOf(uri: string): string | undefined {
  try {
    return fileURLToPath(uri);
  } catch {
    return undefined;
  }
}

/** The open files and folders. The core names a file by its real directory; the editor may go through a link. */
export class Documents {
  readonly #byUri = new Map<string, Document>();
  /** Each folder's real path, by the path that the editor uses. */
  readonly #folders = new Map<string, string>();
  readonly #signatures = new WeakMap<Location, string>();

  get all(): Document[] {
    return [...this.#byUri.values()];
  }

  get folders(): string[] {
    return [...this.#folders.values()];
  }

  addFolder(uri: string): void {
    const path = pathOf(uri);
    if (path !== undefined) this.#folders.set(path, realPath(path));
  }

  removeFolder(uri: string): void {
    this.#folders.delete(pathOf(uri) ?? '');
  }

  open(uri: string, version: number, text: string): Document | undefined {
    const path = pathOf(uri);
    if (path === undefined) return undefined;
    const document = new Document(uri, join(realPath(dirname(path)), basename(path)), version, text);
    this.#byUri.set(uri, document);
    return document;
  }

  close(document: Document): void {
    this.#byUri.delete(document.uri);
  }

  byUri(uri: string): Document | undefined {
    return this.#byUri.get(uri);
  }

  byFile(file: string): Document | undefined {
    for (const document of this.#byUri.values()) if (document.file === file) return document;
    return undefined;
  }

  uriOf(file: string): string {
    const [written, real] = [...this.#folders].find(([, path]) => isInside(path, file)) ?? ['', ''];
    return this.byFile(file)?.uri ?? pathToFileURL(real ? join(written, file.slice(real.length)) : file).href;
  }

  /**
   * Where a place on disk is now, and whether its text may have changed. Changes count from the first
   * time that the place is asked about.
   */
  follow(place: Location): { range: Range; touched: boolean } {
    const open = this.byFile(place.file);
    if (open) return open.follow(place);
    const signature = signatureOf(statOf(place.file));
    if (!this.#signatures.has(place)) this.#signatures.set(place, signature);
    return { range: rangeOf(place), touched: this.#signatures.get(place) !== signature };
  }

  placeOf(location: Location): Place {
    return { uri: this.uriOf(location.file), range: rangeOf(location) };
  }
}
