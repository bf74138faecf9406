import type { Digest } from '../system/digest.js';

/** A place that keeps packed entries by key. It knows nothing of what they hold. */
export interface Store {
  /** For messages. */
  readonly name: string;
  get(key: Digest): Promise<Buffer | undefined>;
  /** All or nothing, even if several runs put the same key at once. */
  put(key: Digest, bytes: Buffer): Promise<void>;
}
