import { resolve } from 'node:path';
import { withGraph } from '../../engine/load-graph.js';
import { profile, type Profile } from '../../queries/profile.js';
import { oneLine } from '../../reporters/style.js';
import { readHistory, timelineOf } from '../../state/last-build.js';
import { checkReplaceable } from '../../state/tree.js';
import { count, formatDuration, formatSize } from '../../system/units.js';
import { EXIT, type Session } from '../session.js';

export default function profileCommand(session: Session<{ top: number; trace?: string }>): Promise<number> {
  return withGraph(session.options, (loaded) => {
    const result = profile(loaded, session.flags.top);
    session.answer({ type: 'profile', ...result }, () => render(result));
    if (session.flags.trace !== undefined) {
      const microseconds = (seconds: number): number => Math.round(seconds * 1e6);
      const traceEvents = timelineOf(readHistory(loaded.workspace.stateDirectory)).map(
        ({ name, status, start, end, lane }) => ({
          name,
          cat: status,
          ph: 'X',
          ts: microseconds(start),
          dur: microseconds(end - start),
          pid: 1,
          tid: lane + 1,
        }),
      );
      const file = resolve(session.flags.trace);
      checkReplaceable(file, 'trace', (start) => start.startsWith('{"traceEvents":'));
      loaded.workspace.tree.writeOne(file, JSON.stringify({ traceEvents }));
    }
    return EXIT.ok;
  });
}

function render(result: Profile): string {
  const { books, untimed, totalSeconds, criticalSeconds } = result;
  if (untimed === books) return 'No times are recorded for these books. Certify them with cert first.';
  const time = (seconds: number | undefined): string =>
    seconds === undefined ? '' : formatDuration(seconds);
  const table = (title: string, rows: readonly (readonly string[])[]): string[] => [
    '',
    title,
    ...rows.map((row) =>
      row.map((cell, index) => (index < row.length - 1 ? cell.padStart(12) : `  ${oneLine(cell)}`)).join(''),
    ),
  ];
  return [
    `${count(books, 'book')}: ${time(totalSeconds)} of work, ${time(criticalSeconds)} on the critical path, so up to ${(totalSeconds / criticalSeconds).toFixed(1)} cores help.`,
    ...(untimed > 0 ? [`${count(untimed, 'book')} with no recorded time count as taking none.`] : []),
    ...table('Critical path, and what the build would save if a book were instant or removed', [
      ['time', 'if instant', 'if removed', 'book'],
      ...result.criticalPath.map(({ seconds, savedIfInstant, savedIfRemoved, book }) => [
        time(seconds),
        time(savedIfInstant),
        time(savedIfRemoved),
        book,
      ]),
    ]),
    ...table(
      'Slowest books',
      result.slowestBooks.map(({ seconds, book }) => [time(seconds), book]),
    ),
    ...table(
      'Slowest events',
      result.slowestEvents.map(({ seconds, book, event }) => [
        `${seconds.toFixed(2)} s`,
        `${book}: ${event}`,
      ]),
    ),
    ...table(
      'Memory peaks',
      result.memoryPeaks.map(({ bytes, book }) => [formatSize(bytes), book]),
    ),
  ].join('\n');
}
