import type { Ora } from 'ora';
import { formatDuration } from '../system/units.js';
import type { BuildEvent, Reporter } from '../diagnostics/events.js';
import type { Style } from './style.js';
import type { TextLines } from './text.js';

const MAX_RUNNING_SHOWN = 8;
const REFRESH_MS = 250;

/** Prints lines above a spinner that shows the running books, the counts and the time left. */
export function liveReporter(lines: TextLines, stream: NodeJS.WriteStream, style: Style): Reporter {
  const running = new Map<string, number>();
  let progress: (BuildEvent & { type: 'progress'; at: number }) | undefined;
  let spinner: Ora | undefined;
  let timer: NodeJS.Timeout | undefined;

  const refresh = (): void => {
    if (!spinner || !progress) return;
    const since = (time: number): number => (performance.now() - time) / 1000;
    const left = Math.ceil((progress.secondsLeft ?? 0) - since(progress.at));
    const books = [...running]
      .slice(0, MAX_RUNNING_SHOWN)
      .map(([book, start]) => `  ${lines.nameOf(book)} ${style.dim(formatDuration(since(start)))}`);
    const more = running.size > books.length ? [`  and ${running.size - books.length} more`] : [];
    const estimate = left > 0 ? `, about ${left < 60 ? `${left} s` : formatDuration(left)} left` : '';
    spinner.text = [`${progress.finished}/${progress.total} books${estimate}`, ...books, ...more].join('\n');
  };

  // Loaded only once a prover runs, so that a build with nothing to do stays quick.
  const spin = async (): Promise<void> => {
    const own = (timer = setInterval(refresh, REFRESH_MS).unref());
    const { default: ora } = await import('ora');
    if (timer !== own) return;
    spinner = ora({
      stream,
      discardStdin: false,
      isEnabled: true,
      color: style.isColorSupported ? 'cyan' : false,
    }).start();
    refresh();
  };

  return (event) => {
    if (event.type === 'start') running.set(event.book, performance.now());
    if (event.type === 'start' && !timer) void spin();
    if (event.type === 'book') running.delete(event.book);
    if (event.type === 'progress') progress = { ...event, at: performance.now() };
    if (event.type === 'done') {
      clearInterval(timer);
      spinner?.stop();
      [spinner, timer] = [undefined, undefined];
    }
    const text = lines.render(event);
    if (text === undefined) return;
    spinner?.clear();
    stream.write(`${text}\n`);
    refresh();
  };
}
