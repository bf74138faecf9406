import { watch, type FSWatcher } from 'chokidar';
import { signatureOf, statOf } from '../system/files.js';
import type { WatchedFiles } from './watched-files.js';

/** A burst is over when no file has changed for this long. A rename leaves a longer gap. */
const QUIET_MS = { write: 15, removal: 100 };
/** Chokidar drops a second change to a file within 50 ms of the first. */
const RECHECK_MS = 80;

/** Turns chokidar's events into batches of changed inputs. */
export class FileEvents {
  #watchedFiles: WatchedFiles | undefined;
  #watcher: FSWatcher | undefined;
  #watched = '';
  readonly #batch = new Set<string>();
  #timer: NodeJS.Timeout | undefined;
  #recheck: NodeJS.Timeout | undefined;
  #following = Promise.resolve();
  #closed = false;

  constructor(
    private readonly onChange: (files: string[]) => void,
    private readonly onError: (error: unknown) => void,
  ) {}

  /** Watches what a pass depends on. Resolves once no later change can be missed. */
  follow(watchedFiles: WatchedFiles): Promise<void> {
    this.#watchedFiles = watchedFiles;
    return (this.#following = this.#following.then(async () => {
      await this.#rewatch();
      this.recheck();
    }));
  }

  /** Looks at the files themselves, for changes that raised no event. Returns whether a batch is due. */
  recheck(among?: readonly string[]): boolean {
    for (const path of this.#watchedFiles?.changed(among) ?? []) this.#note(path, QUIET_MS.write);
    return this.#batch.size > 0;
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#timer);
    clearTimeout(this.#recheck);
    await this.#following;
    await this.#watcher?.close();
  }

  /** The old watcher stays until the new one is ready, so that nothing falls between them. */
  async #rewatch(): Promise<void> {
    const watchedFiles = this.#watchedFiles!;
    const directories = [...watchedFiles.directories].sort();
    const watched = JSON.stringify([
      directories.map((path) => [path, statOf(path)?.ino]),
      watchedFiles.fingerprint,
    ]);
    if (watched === this.#watched || this.#closed) return;
    this.#watched = watched;
    const watcher = watch(directories, {
      depth: 0,
      ignoreInitial: true,
      atomic: false,
      ignorePermissionErrors: true,
      ignored: (path, stats) => stats?.isFile() === true && !this.#watchedFiles!.matters(path),
    });
    watcher.on('error', this.onError).on('all', (event, path) => this.#handle(event, path));
    await new Promise<void>((resolve) => watcher.once('ready', resolve));
    const old = this.#watcher;
    this.#watcher = watcher;
    await old?.close();
  }

  #handle(event: string, path: string): void {
    const watchedFiles = this.#watchedFiles!;
    if (event === 'addDir') {
      watchedFiles.enter(path);
      // Files may land in it before it is watched, so look again afterwards.
      void this.follow(watchedFiles).then(() =>
        watchedFiles
          .enter(path)
          .forEach((file) => watchedFiles.isUnseen(file) && this.#note(file, QUIET_MS.write)),
      );
    } else if (event === 'unlinkDir') this.recheck();
    else if (watchedFiles.matters(path) && watchedFiles.isUnseen(path)) {
      // A file that was just emptied is about to be written.
      const inFlux = (statOf(path)?.size ?? 0) === 0;
      this.#note(path, inFlux ? QUIET_MS.removal : QUIET_MS.write);
    }
  }

  #note(path: string, quietMs: number): void {
    if (this.#closed) return;
    this.#batch.add(path);
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      const files = [...this.#batch].sort();
      this.#batch.clear();
      this.#watchedFiles!.acknowledge(files);
      clearTimeout(this.#recheck);
      // The next pass may have no use for one of these, and so no signature to compare it with.
      const seen = files.map((file) => signatureOf(statOf(file)));
      const moved = (file: string, index: number): boolean => signatureOf(statOf(file)) !== seen[index];
      this.#recheck = setTimeout(() => this.recheck(files.filter(moved)), RECHECK_MS);
      this.onChange(files);
    }, quietMs);
  }
}
