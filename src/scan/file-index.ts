import { readFileSync, type Stats } from 'node:fs';
import { messageOf } from '../diagnostics/diagnostic.js';
import { Source } from '../diagnostics/source.js';
import { digestOf, digestOfFile, digestOfValue, type Digest } from '../system/digest.js';
import {
  couldChangeUnseen,
  orNothing,
  readIfPresent,
  signatureOf,
  statOf,
  writeAtomically,
} from '../system/files.js';
import { unobserved } from '../system/observer.js';
import { formatSize } from '../system/units.js';
import { BUILD_ID } from '../version.js';
import { inputNamesIn } from './directories.js';
import { findingsIn, mayHaveFindings, scanFile, type FileScan, type Findings } from './scan-file.js';

const MAX_SOURCE_BYTES = 256 * 1024 * 1024;

const MAX_UNUSED_ENTRIES = 50_000;

/** A file as it was when we looked. */
export interface FileFacts {
  readonly path: string;
  /** Empty if it was missing. */
  readonly signature: string;
  readonly digest: Digest | undefined;
}

export interface ScannedFile extends FileFacts {
  readonly scan: FileScan;
}

type Entry = [signature: string, digest: Digest, scan?: FileScan, findings?: Findings];

/** Digests and scans of files, reused for as long as `stat` says that a file is untouched. */
export class FileIndex {
  #entries = new Map<string, Entry>();
  readonly #used = new Set<string>();
  /** Entries read so soon after a write that a second write could leave the same timestamps. */
  readonly #racy = new Set<string>();
  readonly #virtual = new Map<string, Buffer>();
  readonly #stamp: string;
  #dirty = false;

  constructor(
    private readonly file: string,
    readonly watchedWords: readonly string[],
  ) {
    this.#stamp = digestOfValue([BUILD_ID, watchedWords]);
    const stored = unobserved(() => readIfPresent(file));
    const body = stored?.subarray(stored.indexOf('\n') + 1);
    if (!stored || !body || stored.toString('latin1', 0, stored.length - body.length) !== this.#header(body))
      return;
    this.#entries = new Map(JSON.parse(body.toString()) as [string, Entry][]);
  }

  /** Takes an index that this process has open already, if it is the same one. */
  static open(file: string, watchedWords: readonly string[], earlier: FileIndex | undefined): FileIndex {
    const isSame = earlier?.file === file && earlier.watchedWords.join() === watchedWords.join();
    // What the other pretends is no part of the tree.
    return isSame && earlier.#virtual.size === 0 ? earlier : new FileIndex(file, watchedWords);
  }

  /** Makes a file appear to have this content, without writing it. */
  pretend(path: string, content: Buffer): void {
    this.#virtual.set(path, content);
  }

  stopPretending(path: string): void {
    this.#virtual.delete(path);
  }

  /** Whether scans record if a file holds this word, which is in lower case. */
  watches(word: string): boolean {
    return this.watchedWords.includes(word);
  }

  pretends(path: string): boolean {
    return this.#virtual.size > 0 && this.#virtual.has(path);
  }

  exists(path: string): boolean {
    return this.#virtual.has(path) || statOf(path)?.isFile() === true;
  }

  source(path: string): Source {
    return new Source(path, this.#virtual.get(path) ?? readFileSync(path));
  }

  /** A directory's digest is that of the names in it. */
  facts(path: string): FileFacts {
    const virtual = this.#virtual.get(path);
    if (virtual) return { path, signature: '', digest: digestOf(virtual) };
    const stats = statOf(path);
    const signature = signatureOf(stats);
    if (!stats) return { path, signature, digest: undefined };
    if (stats.isDirectory()) return { path, signature: '', digest: digestOfValue(inputNamesIn(path)) };
    let digest = this.#lookUp(path, signature)?.[1];
    if (!digest && stats.isFile()) {
      digest = orNothing(() => digestOfFile(path, stats.size));
      if (digest) this.#keep(path, stats, [signature, digest]);
    }
    return { path, signature, digest };
  }

  /** `undefined` if there is no such file. */
  scan(path: string): ScannedFile | undefined {
    const virtual = this.#virtual.get(path);
    if (virtual) {
      return {
        path,
        signature: '',
        digest: digestOf(virtual),
        scan: scanFile(this.source(path), this.watchedWords),
      };
    }
    const stats = statOf(path);
    if (!stats?.isFile()) return undefined;
    const signature = signatureOf(stats);
    const known = this.#lookUp(path, signature);
    if (known?.[2]) return { path, signature, digest: known[1], scan: known[2] };
    const source = this.#read(path, stats);
    if (typeof source === 'string') {
      const error = { severity: 'error', code: 'unreadable', file: path, message: source } as const;
      return {
        path,
        signature,
        digest: undefined,
        scan: { directives: [], isBook: true, mentions: [], error },
      };
    }
    const digest = digestOf(source.bytes);
    const earlier = this.#entries.get(path);
    const scan = (earlier?.[1] === digest && earlier[2]) || scanFile(source, this.watchedWords);
    this.#keep(path, stats, [signature, digest, scan]);
    return { path, signature, digest, scan };
  }

  /** They are worked out when first asked for. None if the file has changed since its scan. */
  findings({ path, digest, scan }: ScannedFile): Findings {
    if (!mayHaveFindings(path, scan)) return {};
    const known = this.#entries.get(path);
    const entry = known?.[1] === digest ? known : undefined;
    if (entry?.[3]) return entry[3];
    const source = orNothing(() => this.source(path));
    if (!source || digestOf(source.bytes) !== digest) return {};
    const findings = findingsIn(source, scan);
    if (entry) [entry[3], this.#dirty] = [findings, true];
    return findings;
  }

  /** Whether a file is still as it was. */
  unchanged(facts: FileFacts): boolean {
    const now = this.facts(facts.path);
    return now.signature === facts.signature && now.digest === facts.digest;
  }

  /** Scans many new files at once. Threads take long enough to start that a few hundred are not worth it. */
  async prefetch(paths: readonly string[]): Promise<void> {
    const unknown = paths.filter((path) => !this.#entries.has(path));
    if (unknown.length > 500) await (await import('./parallel.js')).scanInParallel(this, unknown);
  }

  serialize(): string {
    const keepUnused = this.#entries.size - this.#used.size < MAX_UNUSED_ENTRIES;
    const entries = [...this.#entries].filter(([path]) => keepUnused || this.#used.has(path));
    return JSON.stringify(
      entries.map(([path, entry]) => [path, this.#racy.has(path) ? entry.with(0, '') : entry]),
    );
  }

  absorb(serialized: string): void {
    for (const [path, entry] of JSON.parse(serialized) as [string, Entry][]) this.#entries.set(path, entry);
    this.#dirty = true;
  }

  save(): void {
    if (!this.#dirty) return;
    const body = Buffer.from(this.serialize());
    const content = Buffer.concat([Buffer.from(this.#header(body)), body]);
    unobserved(() => orNothing(() => writeAtomically(this.file, content)));
    this.#dirty = false;
  }

  #header(body: Buffer): string {
    return `${this.#stamp} ${digestOf(body)}\n`;
  }

  #read(path: string, stats: Stats): Source | string {
    if (stats.size > MAX_SOURCE_BYTES) {
      return `this file has ${formatSize(stats.size)}, and the limit is ${formatSize(MAX_SOURCE_BYTES)}: split it`;
    }
    try {
      return this.source(path);
    } catch (error) {
      return `cannot read this file: ${messageOf(error)}`;
    }
  }

  #lookUp(path: string, signature: string): Entry | undefined {
    this.#used.add(path);
    const entry = this.#entries.get(path);
    return entry?.[0] === signature && !this.#racy.has(path) ? entry : undefined;
  }

  #keep(path: string, stats: Stats, entry: Entry): void {
    // The age is taken after the read, so allow for the read itself.
    const readMs = stats.size / 100_000;
    if (couldChangeUnseen(stats, Date.now() - readMs)) this.#racy.add(path);
    else this.#racy.delete(path);
    this.#entries.set(path, entry);
    this.#dirty = true;
  }
}
