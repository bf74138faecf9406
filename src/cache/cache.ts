import { messageOf, type Problem } from '../diagnostics/diagnostic.js';
import type { Digest } from '../system/digest.js';
import { isSystemError, orNothing } from '../system/files.js';
import type { DirectoryStore } from './directory-store.js';
import { DamagedEntry, MAX_ENTRY_BYTES, packEntry, unpackEntry, type Entry } from './entry.js';
import type { Remote } from './remote.js';
import { Trust, UntrustedEntry } from './trust.js';

export interface Hit<Data = unknown> extends Entry<Data> {
  /** The name of the store that had it. */
  readonly store: string;
  readonly packed: Buffer;
  /** Whether others with the same trusted keys would believe it. */
  readonly shareable: boolean;
}

/** Verified entries by key. Trouble with a store is a warning and a miss, never a failed build. */
export class Cache {
  readonly #warned = new Set<string>();
  /** What the remote store is known to hold, or has been offered. */
  readonly #shared = new Set<Digest>();
  #stored = false;

  constructor(
    private readonly local: DirectoryStore,
    private readonly maxBytes: number,
    private readonly warn: (problem: Problem) => void,
    private readonly trust: Trust = new Trust(),
    private readonly remote?: Remote,
  ) {}

  /** Looks in the local cache first. Trust is checked wherever an entry lies, as a cache can be copied. */
  async get<Data>(key: Digest, wellFormed?: (data: Data) => boolean): Promise<Hit<Data> | undefined> {
    const { local, remote } = this;
    const near = this.#open(key, await local.get(key), local.name, wellFormed);
    if (!remote) return near;
    if (near) {
      if (near.shareable && !this.#shared.has(key))
        remote.offer(key, this.#readerOf(key), { replace: false });
      this.#shared.add(key);
      return near;
    }
    const far = this.#open(key, await remote.get(key), remote.name, wellFormed);
    if (far) {
      this.#shared.add(key);
      await this.#keep(key, far.packed);
    }
    return far;
  }

  async put(entry: Entry): Promise<void> {
    const { key, label, files } = entry;
    if (files.reduce((sum, file) => sum + file.content.length, 0) > MAX_ENTRY_BYTES)
      return this.warn({
        code: 'cache-limit',
        message: `${label} is not cached, as its outputs exceed 2 GB`,
      });
    const packed = packEntry(entry, this.trust.signer);
    const read = (await this.#keep(key, packed)) ? this.#readerOf(key) : (): Buffer => packed;
    this.#shared.add(key);
    // It replaces what is there, which was no use to this run.
    this.remote?.offer(key, read, { replace: true });
  }

  /** Takes a packed entry from elsewhere into the local cache. Returns whether it was good, and is kept. */
  async admit(key: Digest, packed: Buffer, origin: string): Promise<boolean> {
    return this.#open(key, packed, origin) !== undefined && this.#keep(key, packed);
  }

  /** From the local cache only. */
  evict(key: Digest): void {
    orNothing(() => this.local.remove(key));
  }

  /** Call it when a build ends. It waits for uploads. */
  async close(): Promise<void> {
    await this.remote?.close();
    if (this.#stored) orNothing(() => this.local.prune(this.maxBytes));
    this.#stored = false;
  }

  #readerOf(key: Digest): () => Buffer | undefined {
    return () => this.local.peek(key);
  }

  #open<Data>(
    key: Digest,
    packed: Buffer | undefined,
    store: string,
    wellFormed?: (data: Data) => boolean,
  ): Hit<Data> | undefined {
    if (!packed) return undefined;
    try {
      const shareable = this.trust.check(packed);
      const entry = unpackEntry(key, packed) as Entry<Data>;
      if (wellFormed?.(entry.data) === false) throw new DamagedEntry('its data is malformed');
      return { ...entry, store, packed, shareable };
    } catch (error) {
      const damaged = error instanceof DamagedEntry;
      if (!damaged && !(error instanceof UntrustedEntry)) throw error;
      const isLocal = store === this.local.name;
      // An untrusted one stays, since another project may trust it.
      if (damaged && isLocal) this.evict(key);
      this.#warnOnce(store, {
        code: damaged ? 'cache-damaged' : 'cache-untrusted',
        message: `cache entry ${key.slice(0, 12)} in ${store} is not used, as ${error.message}`,
        help: `The work is done again, as for any more like it.${damaged && isLocal ? ' To check the rest, run: cert cache verify' : ''}`,
      });
      return undefined;
    }
  }

  async #keep(key: Digest, packed: Buffer): Promise<boolean> {
    try {
      await this.local.put(key, packed);
      return (this.#stored = true);
    } catch (error) {
      if (!isSystemError(error)) throw error;
      this.#warnOnce(this.local.name, {
        code: 'cache-unwritable',
        message: `cannot write to the cache in ${this.local.name}: ${messageOf(error)}`,
        help: 'The build goes on without it. Name another place with --cache-dir, or pass --no-cache.',
      });
      return false;
    }
  }

  #warnOnce(store: string, problem: Problem): void {
    const id = `${problem.code} ${store}`;
    if (!this.#warned.has(id)) this.warn(problem);
    this.#warned.add(id);
  }
}
