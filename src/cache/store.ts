import type { Digest } from '../system/digest.js';

/** Lets the caller watch a transfer, and give it up. */
export interface Transfer {
  readonly signal: AbortSignal;
  moved(bytes: number): void;
}

/** A place that keeps packed entries by key. It knows nothing of what they hold. */
export interface Store {
  /** For messages, so it holds no secret. */
  readonly name: string;
  get(key: Digest, transfer?: Transfer): Promise<Buffer | undefined>;
  has(key: Digest, transfer?: Transfer): Promise<boolean>;
  /** All or nothing, even if several runs put the same key at once. */
  put(key: Digest, bytes: Buffer, transfer?: Transfer): Promise<void>;
  close?(): void;
}

/** A fault of a store. The message completes "The store ...". */
export class StoreError extends Error {
  constructor(
    message: string,
    readonly traits: {
      readonly help?: string;
      /** Whether a second try may work. */
      readonly transient?: boolean;
      /** Whether other entries may still go through. */
      readonly oneEntry?: boolean;
    } = {},
  ) {
    super(message);
  }
}

/** Small enough that a slow link still shows progress. */
const PIECE_BYTES = 64 * 1024;

export function* piecesOf(bytes: Buffer, transfer?: Transfer): Generator<Buffer> {
  for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
    const piece = bytes.subarray(start, start + PIECE_BYTES);
    yield piece;
    transfer?.moved(piece.length);
  }
}

export async function gather(
  pieces: AsyncIterable<Buffer>,
  maxBytes: number,
  transfer?: Transfer,
): Promise<Buffer> {
  const all: Buffer[] = [];
  let total = 0;
  for await (const piece of pieces) {
    if ((total += piece.length) > maxBytes) throw new StoreError('sent more than an entry can hold');
    all.push(piece);
    transfer?.moved(piece.length);
  }
  return Buffer.concat(all);
}
