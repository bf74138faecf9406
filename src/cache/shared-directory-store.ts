import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { mkdir, rename, rm, stat, utimes, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Digest } from '../system/digest.js';
import { errorCode, isSystemError, TEMPORARY_SUFFIX } from '../system/files.js';
import { entryPath } from './directory-store.js';
import { MAX_ENTRY_BYTES } from './entry.js';
import { gather, piecesOf, StoreError, type Store, type Transfer } from './store.js';

/** A directory laid out like a local cache. No call blocks, since it may be on a slow file server. */
export class SharedDirectoryStore implements Store {
  constructor(
    readonly name: string,
    private readonly writable: boolean,
  ) {}

  get(key: Digest, transfer?: Transfer): Promise<Buffer | undefined> {
    return this.#read(key, async (path) => {
      const bytes = await gather(
        createReadStream(path, { signal: transfer?.signal }),
        MAX_ENTRY_BYTES,
        transfer,
      );
      // Pruning goes by the last use. Another user's file may refuse the date.
      if (this.writable) await utimes(path, new Date(), new Date()).catch(() => {});
      return bytes;
    });
  }

  async has(key: Digest): Promise<boolean> {
    return (await this.#read(key, (path) => stat(path))) !== undefined;
  }

  async put(key: Digest, bytes: Buffer, transfer?: Transfer): Promise<void> {
    const path = entryPath(this.name, key);
    const temporary = join(dirname(path), `.${randomUUID()}${TEMPORARY_SUFFIX}`);
    try {
      await mkdir(dirname(path), { recursive: true });
      await writeFile(temporary, piecesOf(bytes, transfer), { signal: transfer?.signal });
      await rename(temporary, path);
    } catch (error) {
      await rm(temporary, { force: true }).catch(() => {});
      throw faultOf(error, 'written');
    }
  }

  async #read<T>(key: Digest, read: (path: string) => Promise<T>): Promise<T | undefined> {
    try {
      return await read(entryPath(this.name, key));
    } catch (error) {
      // ESTALE: another machine replaced or pruned the entry while we read it.
      if (errorCode(error) !== 'ENOENT' && errorCode(error) !== 'ESTALE') throw faultOf(error, 'read');
    }
    await stat(this.name).catch(() => {
      throw new StoreError('does not exist', { help: 'Mount it, or make the directory.' });
    });
    return undefined;
  }
}

function faultOf(error: unknown, verb: string): unknown {
  return isSystemError(error) ? new StoreError(`cannot be ${verb} (${error.code})`) : error;
}
