import type { Problem } from '../diagnostics/diagnostic.js';
import type { Digest } from '../system/digest.js';
import { TransferQueue } from './transfer-queue.js';
import type { Store, StoreError } from './store.js';

const DOWNLOADS = 8;
const UPLOADS = 4;

export interface RemoteSettings {
  readonly writable: boolean;
  readonly patienceSeconds: number;
  readonly signal?: AbortSignal;
}

/** A shared store that cannot hold up a build. Uploads run in the background, and a fault costs one warning. */
export class Remote {
  readonly name: string;
  readonly #downloads: TransferQueue;
  readonly #uploads: TransferQueue;
  readonly #pending: Promise<unknown>[] = [];
  #warned = false;

  constructor(
    private readonly store: Store,
    private readonly settings: RemoteSettings,
    private readonly warn: (problem: Problem) => void,
  ) {
    this.name = store.name;
    this.#downloads = new TransferQueue(DOWNLOADS, settings.patienceSeconds, (fault) => {
      this.#stop();
      this.#report(fault, 'The build goes on without it.');
    });
    // Credentials that may not write often may read.
    this.#uploads = new TransferQueue(UPLOADS, settings.patienceSeconds, (fault) =>
      this.#report(fault, fault.traits.oneEntry ? 'Such entries stay local.' : 'Nothing more is uploaded.'),
    );
    if (settings.signal?.aborted) this.#stop();
    settings.signal?.addEventListener('abort', this.#stop);
  }

  get(key: Digest): Promise<Buffer | undefined> {
    return this.#downloads.run((transfer) => this.store.get(key, transfer));
  }

  /** Queues an upload. `read` is called when its turn comes, so that a long queue holds no entries. */
  offer(key: Digest, read: () => Buffer | undefined, { replace }: { replace: boolean }): void {
    if (!this.settings.writable) return;
    const upload = this.#uploads.run(async (transfer) => {
      if (!replace && (await this.store.has(key, transfer))) return;
      const bytes = read();
      if (bytes) await this.store.put(key, bytes, transfer);
    });
    // `close` reports a bug; until then it must not count as unhandled.
    upload.catch(() => {});
    this.#pending.push(upload);
  }

  /** Waits for the uploads. */
  async close(): Promise<void> {
    try {
      await Promise.all(this.#pending.splice(0));
    } finally {
      this.settings.signal?.removeEventListener('abort', this.#stop);
      this.store.close?.();
    }
  }

  readonly #stop = (): void => {
    this.#downloads.stop();
    this.#uploads.stop();
  };

  #report({ message, traits }: StoreError, consequence: string): void {
    if (this.#warned) return;
    this.#warned = true;
    this.warn({
      code: 'cache-remote',
      message: `the remote cache ${this.name} ${message}`,
      help: [consequence, traits.help].filter(Boolean).join(' '),
    });
  }
}
