import { setImmediate as nextTurn } from 'node:timers/promises';
import { Progress } from '../src/engine/progress.js';
import { Scheduler } from '../src/engine/scheduler.js';
import { withGraph } from '../src/engine/load-graph.js';
import type { Book } from '../src/graph/book.js';
import { criticalPath } from '../src/graph/critical-path.js';
import { seeded } from '../tests/support/random.js';
import { newDirectory, printCells, type Setting } from './measure.js';

/** Replays the real scheduler on the community's graph, in simulated time. */
export function scheduling({ sources }: Setting): Promise<void> {
  return withGraph({ cwd: sources, cacheDir: newDirectory() }, async ({ books }) => {
    const { next } = seeded(1);
    // Log-normal with a median of 4 s: most books take seconds, and a few take many minutes.
    const normal = (): number => Math.sqrt(-2 * Math.log(1 - next())) * Math.cos(2 * Math.PI * next());
    const durations = new Map(books.map((book) => [book, 4 * Math.exp(1.3 * normal())]));
    const secondsOf = (book: Book): number => durations.get(book)!;
    const work = books.reduce((sum, book) => sum + secondsOf(book), 0);
    for (const workers of [8, 64, 512]) {
      const bound = Math.max(work / workers, criticalPath(books, secondsOf).seconds);
      const span = await makespan(books, secondsOf, workers);
      printCells(`Simulated, ${workers} workers, against the bound`, [
        1,
        `${span.toFixed(0)} s`,
        `${bound.toFixed(0)} s`,
        (span / bound).toFixed(3),
      ]);
    }
  });
}

async function makespan(
  books: readonly Book[],
  secondsOf: (book: Book) => number,
  workers: number,
): Promise<number> {
  const scheduler = new Scheduler(workers, Infinity);
  const progress = new Progress(workers, secondsOf);
  // As in a checkout, where system books are built like any other.
  progress.add(books.map((book) => Object.assign(book, { prebuilt: false })));
  const { signal } = new AbortController();
  const running: { end: number; finish: () => void }[] = [];
  const done = new Map<Book, Promise<void>>();
  let now = 0;
  const run = async (book: Book): Promise<void> => {
    await Promise.all(book.edges.map((edge) => done.get(edge.book)!));
    const release = await scheduler.acquire({ priority: progress.rankOf(book), bytes: 0, locks: [] }, signal);
    await new Promise<void>((finish) => running.push({ end: now + secondsOf(book), finish }));
    release!();
  };
  for (const book of books) done.set(book, run(book));
  for (let finished = 0; finished < books.length; finished++) {
    await nextTurn();
    await nextTurn();
    const first = running.sort((a, b) => b.end - a.end).pop()!;
    now = first.end;
    first.finish();
  }
  return now;
}
