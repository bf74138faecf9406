import { readdirSync, type Dirent } from 'node:fs';
import { orNothing, realPath } from '../system/files.js';
import type { FileIndex, ScannedFile } from './file-index.js';

/**
 * The files as one resolution of the graph sees them. A graph asks about each file many times, and about
 * many that do not exist, so each directory is listed once and each file scanned once.
 */
export class Snapshot {
  readonly #listings = new Map<string, ReadonlyMap<string, Dirent>>();
  readonly #realDirectories = new Map<string, string>();
  readonly #scans = new Map<string, ScannedFile | undefined>();

  constructor(private readonly files: FileIndex) {}

  /** Call it after files have been written. */
  forget(): void {
    for (const known of [this.#listings, this.#realDirectories, this.#scans]) known.clear();
  }

  /** Call it after one file's content has changed. */
  forgetScan(path: string): void {
    this.#scans.delete(path);
  }

  list(directory: string): ReadonlyMap<string, Dirent> {
    let listing = this.#listings.get(directory);
    if (!listing) {
      const entries = directory.includes('\0')
        ? []
        : (orNothing(() => readdirSync(directory || '/', { withFileTypes: true })) ?? []);
      this.#listings.set(directory, (listing = new Map(entries.map((entry) => [entry.name, entry]))));
    }
    return listing;
  }

  isFile(path: string): boolean {
    const entry = this.#entryOf(path);
    return entry?.isSymbolicLink() ? this.files.exists(path) : (entry?.isFile() ?? this.files.pretends(path));
  }

  isLink(path: string): boolean {
    return this.#entryOf(path)?.isSymbolicLink() ?? false;
  }

  /** The path with the links in its directory resolved. */
  inRealDirectory(path: string): string {
    const slash = path.lastIndexOf('/');
    const directory = path.slice(0, slash);
    let real = this.#realDirectories.get(directory);
    if (real === undefined)
      this.#realDirectories.set(directory, (real = realPath(directory || '/').replace(/\/$/, '')));
    return real === directory ? path : real + path.slice(slash);
  }

  scan(path: string): ScannedFile | undefined {
    if (!this.#scans.has(path)) this.#scans.set(path, this.files.scan(path));
    return this.#scans.get(path);
  }

  #entryOf(path: string): Dirent | undefined {
    const slash = path.lastIndexOf('/');
    return this.list(path.slice(0, slash)).get(path.slice(slash + 1));
  }
}
