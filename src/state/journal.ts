import { appendFileSync, closeSync, lstatSync, mkdirSync, openSync, readSync, unlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { digestOf } from '../system/digest.js';
import { orNothing, statOf, writeAtomically } from '../system/files.js';

const FORMAT_VERSION = 1;
const CHECK_LENGTH = 12;

/**
 * A map kept as a file of lines, `<checksum> [version, name, value]`, of which the last for a name counts.
 * Appending makes each result last as soon as it is known, and lets several runs share the file. A damaged
 * line is skipped, which only costs the work that it stood for.
 */
export class Journal<Value> {
  readonly #values = new Map<string, Value>();
  #lines = 0;
  #read = { inode: 0, bytes: 0 };

  constructor(private readonly file: string) {
    this.refresh();
  }

  get(name: string): Value | undefined {
    return this.#values.get(name);
  }

  entries(): [string, Value][] {
    return [...this.#values];
  }

  /** `undefined` forgets the name. */
  set(name: string, value: Value | undefined): void {
    this.#apply(name, value);
    orNothing(() => {
      mkdirSync(dirname(this.file), { recursive: true });
      // A checkout can hold a link under this name, and appending would write through it.
      if (lstatSync(this.file, { throwIfNoEntry: false })?.isSymbolicLink()) unlinkSync(this.file);
      // The first newline ends any line that a killed run left unfinished.
      appendFileSync(this.file, `\n${lineFor(name, value)}`);
    });
  }

  /** Takes in what other runs have added. */
  refresh(): void {
    const stats = statOf(this.file);
    if (!stats?.isFile()) return;
    const from = stats.ino === this.#read.inode && stats.size >= this.#read.bytes ? this.#read.bytes : 0;
    if (from > 0 && from === stats.size) return;
    const bytes = Buffer.alloc(stats.size - from);
    orNothing(() => {
      const descriptor = openSync(this.file, 'r');
      try {
        readSync(descriptor, bytes, 0, bytes.length, from);
      } finally {
        closeSync(descriptor);
      }
    });
    const whole = bytes.lastIndexOf('\n') + 1;
    this.#read = { inode: stats.ino, bytes: from + whole };
    for (const line of bytes.toString('utf8', 0, whole).split('\n')) {
      const json = line.slice(CHECK_LENGTH + 1);
      if (json === '') continue;
      this.#lines++;
      if (!digestOf(json).startsWith(line.slice(0, CHECK_LENGTH))) continue;
      const [version, name, value] = JSON.parse(json) as [number, string, Value | null];
      if (version === FORMAT_VERSION) this.#apply(name, value ?? undefined);
    }
  }

  /** Drops outdated lines once they are the majority. */
  compact(): void {
    this.refresh();
    if (this.#lines < 2 * this.#values.size + 100) return;
    const lines = this.entries().map(([name, value]) => lineFor(name, value));
    orNothing(() => writeAtomically(this.file, lines.join('')));
    this.#lines = 0;
  }

  #apply(name: string, value: Value | undefined): void {
    if (value === undefined) this.#values.delete(name);
    else this.#values.set(name, value);
  }
}

function lineFor(name: string, value: unknown): string {
  const json = JSON.stringify([FORMAT_VERSION, name, value ?? null]);
  return `${digestOf(json).slice(0, CHECK_LENGTH)} ${json}\n`;
}
