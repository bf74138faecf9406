import { messageOf, type Problem } from '../report/diagnostic.js';
import type { Digest } from '../system/digest.js';
import { isSystemError, orNothing } from '../system/files.js';
import type { DirectoryStore } from './directory-store.js';
import { DamagedEntry, MAX_ENTRY_BYTES, packEntry, unpackEntry, type Entry } from './entry.js';

/** Verified entries by key. Trouble with a store is a warning and a miss, never a failed build. */
export class Cache {
  #stored = false;
  #unwritable = false;

  constructor(
    private readonly local: DirectoryStore,
    private readonly maxBytes: number,
    private readonly warn: (problem: Problem) => void,
  ) {}

  async get<Data>(key: Digest): Promise<Entry<Data> | undefined> {
    const bytes = await this.local.get(key);
    try {
      return bytes && (unpackEntry(key, bytes) as Entry<Data>);
    } catch (error) {
      if (!(error instanceof DamagedEntry)) throw error;
      const message = `cache entry ${key.slice(0, 12)} in ${this.local.name} is not used, as ${error.message}`;
      this.warn({
        code: 'cache-damaged',
        message,
        help: 'The work is done again. To check the rest, run: cert cache verify',
      });
      orNothing(() => this.local.remove(key));
      return undefined;
    }
  }

  async put(entry: Entry): Promise<void> {
    if (entry.files.reduce((sum, file) => sum + file.content.length, 0) > MAX_ENTRY_BYTES) {
      return this.warn({
        code: 'cache-limit',
        message: `${entry.label} is not cached, as its outputs exceed 2 GB`,
      });
    }
    try {
      await this.local.put(entry.key, packEntry(entry));
      this.#stored = true;
    } catch (error) {
      if (!isSystemError(error)) throw error;
      const help = 'The build goes on without it. Name another place with --cache-dir, or pass --no-cache.';
      const message = `cannot write to the cache in ${this.local.name}: ${messageOf(error)}`;
      if (!this.#unwritable) this.warn({ code: 'cache-unwritable', message, help });
      this.#unwritable = true;
    }
  }

  /** Call it when a build ends. */
  close(): Promise<void> {
    if (this.#stored) orNothing(() => this.local.prune(this.maxBytes));
    this.#stored = false;
    return Promise.resolve();
  }
}
