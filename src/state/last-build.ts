import { join } from 'node:path';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { BookStatus, BuildEvent } from '../diagnostics/events.js';
import type { Names } from '../graph/names.js';
import { orNothing, readJson, writeAtomically } from '../system/files.js';

const FORMAT_VERSION = 1;

/** The last build that did anything. Books and files go by their portable names. */
export interface BuildHistory {
  readonly version: typeof FORMAT_VERSION;
  readonly startedAt: string;
  readonly seconds: number;
  /** `start` and `end` are seconds into the build, for books that ACL2 ran on. */
  readonly books: readonly {
    name: string;
    status: BookStatus;
    reason: string;
    start?: number;
    end?: number;
  }[];
  readonly diagnostics: readonly Diagnostic[];
}

const FILE = 'last-build.json';

export function readHistory(stateDirectory: string): BuildHistory | undefined {
  const history = readJson(join(stateDirectory, FILE)) as BuildHistory | null | undefined;
  return history?.version === FORMAT_VERSION &&
    Array.isArray(history.books) &&
    Array.isArray(history.diagnostics)
    ? history
    : undefined;
}

/** Keeps a build's events for `cert report` and `cert profile`. */
export class HistoryRecorder {
  readonly #startedAt = Date.now();
  readonly #starts = new Map<string, number>();
  readonly #books = new Map<string, BuildHistory['books'][number]>();
  #diagnostics: Diagnostic[] = [];

  take(event: BuildEvent): void {
    const now = (Date.now() - this.#startedAt) / 1000;
    if (event.type === 'start') this.#starts.set(event.book, now);
    if (event.type === 'change') this.#diagnostics = [];
    if (event.type === 'diagnostic') this.#diagnostics.push(event);
    if (event.type !== 'book') return;
    const start = this.#starts.get(event.book);
    this.#books.set(event.book, {
      name: event.book,
      status: event.status,
      reason: event.reason,
      start,
      end: start === undefined ? undefined : now,
    });
  }

  /** A build with nothing to do leaves the earlier history in place, unless that build failed. */
  save(stateDirectory: string, names: Names): void {
    const books = [...this.#books.values()];
    const uneventful = books.every(({ status }) => status === 'fresh' || status === 'skipped');
    if (uneventful && readHistory(stateDirectory)?.books.some(({ status }) => status === 'failed') === false)
      return;
    const portable = (path: string | undefined): string | undefined => path && names.portable(path);
    const history: BuildHistory = {
      version: FORMAT_VERSION,
      startedAt: new Date(this.#startedAt).toISOString(),
      seconds: (Date.now() - this.#startedAt) / 1000,
      books: books.map((book) => ({ ...book, name: portable(book.name)! })),
      diagnostics: this.#diagnostics.map((found) => ({
        ...found,
        related: found.related?.map((other) => ({ ...other, file: names.portable(other.file) })),
        // Edits hold only for the text as it was.
        fix: undefined,
        file: portable(found.file),
        log: portable(found.log),
      })),
    };
    orNothing(() => writeAtomically(join(stateDirectory, FILE), JSON.stringify(history)));
  }
}

export interface Run {
  readonly name: string;
  readonly status: BookStatus;
  readonly start: number;
  readonly end: number;
  /** Runs in one lane do not overlap. */
  readonly lane: number;
}

/** The times when ACL2 ran, laid out in as few lanes as will hold them. */
export function timelineOf(history: BuildHistory | undefined): Run[] {
  const runs = (history?.books ?? []).flatMap(({ name, status, start, end }) =>
    start === undefined || end === undefined ? [] : [{ name, status, start, end, lane: 0 }],
  );
  const lastIn: (typeof runs)[number][] = [];
  for (const run of runs.sort((a, b) => a.start - b.start)) {
    // A book's end is announced a moment after its place is given to the next.
    const free = lastIn.findIndex(({ start, end }) => end <= run.start + Math.min(0.25, (end - start) / 4));
    run.lane = free < 0 ? lastIn.length : free;
    const before = lastIn[run.lane];
    if (before) before.end = Math.min(before.end, run.start);
    lastIn[run.lane] = run;
  }
  return runs;
}
