import { existsSync, readdirSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import type { Digest } from '../system/digest.js';
import {
  orNothing,
  readIfPresent,
  removeFile,
  statOf,
  TEMPORARY_SUFFIX,
  writeAtomically,
} from '../system/files.js';
import type { Store } from './store.js';

export interface StoredEntry {
  readonly key: Digest;
  readonly bytes: number;
  readonly usedMs: number;
}

/** Long enough that no running build can still be writing it. */
const ABANDONED_MS = 60 * 60 * 1000;

export function entryPath(directory: string, key: Digest): string {
  return join(directory, 'entries', key.slice(0, 2), key);
}

/** One file an entry, so a rename publishes it and no lock is needed. Its date is that of its last use. */
export class DirectoryStore implements Store {
  readonly #entries: string;

  constructor(readonly name: string) {
    this.#entries = join(name, 'entries');
  }

  get(key: Digest): Promise<Buffer | undefined> {
    const bytes = this.peek(key);
    const now = new Date();
    if (bytes) orNothing(() => utimesSync(this.#pathOf(key), now, now));
    return Promise.resolve(bytes);
  }

  has(key: Digest): Promise<boolean> {
    return Promise.resolve(statOf(this.#pathOf(key)) !== undefined);
  }

  /** Reads without counting as a use. */
  peek(key: Digest): Buffer | undefined {
    // A read that fails takes several times as long, and a first build has only misses.
    const path = this.#pathOf(key);
    return existsSync(path) ? readIfPresent(path) : undefined;
  }

  put(key: Digest, bytes: Buffer): Promise<void> {
    return new Promise((resolve) => resolve(writeAtomically(this.#pathOf(key), bytes)));
  }

  remove(key: Digest): void {
    removeFile(this.#pathOf(key));
  }

  list(): StoredEntry[] {
    return this.#files().flatMap(({ name, path }) => {
      const stats = /^[0-9a-f]{64}$/.test(name) ? statOf(path) : undefined;
      return stats ? [{ key: name as Digest, bytes: stats.size, usedMs: stats.mtimeMs }] : [];
    });
  }

  /** Removes the least recently used entries until the rest fit, and what killed runs left half written. */
  prune(maxBytes: number): StoredEntry[] {
    for (const { name, path } of this.#files()) {
      if (name.endsWith(TEMPORARY_SUFFIX) && Date.now() - (statOf(path)?.mtimeMs ?? Infinity) > ABANDONED_MS)
        removeFile(path);
    }
    let total = 0;
    const newestFirst = this.list().sort((a, b) => b.usedMs - a.usedMs);
    const removed = newestFirst.filter((entry) => (total += entry.bytes) > maxBytes);
    for (const entry of removed) this.remove(entry.key);
    return removed;
  }

  #files(): { name: string; path: string }[] {
    const namesIn = (directory: string): string[] => orNothing(() => readdirSync(directory)) ?? [];
    return namesIn(this.#entries).flatMap((shard) =>
      namesIn(join(this.#entries, shard)).map((name) => ({ name, path: join(this.#entries, shard, name) })),
    );
  }

  #pathOf(key: Digest): string {
    return entryPath(this.name, key);
  }
}
