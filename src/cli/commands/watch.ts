import { readLog } from '../../acl2/log.js';
import type { BuildEvent } from '../../diagnostics/events.js';
import { WatchScreen } from '../../reporters/screen.js';
import { watch, type Watching, type WatchOptions } from '../../watch/watch.js';
import { EXIT, type Session } from '../session.js';

const REDRAW_MS = 100;
const ESCAPES = {
  enter: '\x1b[?1049h\x1b[?25l',
  leave: '\x1b[?25h\x1b[?1049l',
  home: '\x1b[H',
  toLineEnd: '\x1b[K',
  toScreenEnd: '\x1b[J',
};

export default async function watchCommand(
  session: Session<{ previewSessions?: number; previewMemory?: number }>,
): Promise<number> {
  const { flags } = session;
  const options: WatchOptions = {
    ...session.options,
    previewSessions: flags.previewSessions,
    previewMemoryBytes: flags.previewMemory,
  };
  const interactive =
    process.stdout.isTTY && process.stdin.isTTY && !flags.json && process.env.TERM !== 'dumb';
  if (interactive) return onScreen(session, options);
  let report = session.report;
  const onEvent = (event: BuildEvent): void => {
    report(event);
    if (event.type === 'done') report = session.makeReporter();
  };
  await watch({ ...options, onEvent }).closed;
  return EXIT.interrupted;
}

async function onScreen(session: Session, options: WatchOptions): Promise<number> {
  const { stdin, stdout } = process;
  const screen = new WatchScreen(session.cwd, session.style);
  let log: string | undefined;
  let due: NodeJS.Timeout | undefined;
  let status: number = EXIT.interrupted;

  const draw = (): void => {
    clearTimeout(due);
    const [rows, columns] = [stdout.rows || 24, stdout.columns || 80];
    const lines = log === undefined ? screen.lines(rows, columns) : screen.logLines(log, rows, columns);
    stdout.write(
      ESCAPES.home + lines.map((line) => ESCAPES.toLineEnd + line).join('\r\n') + ESCAPES.toScreenEnd,
    );
    due = screen.busy ? setTimeout(draw, REDRAW_MS) : undefined;
  };
  const onEvent = (event: BuildEvent): void => {
    screen.take(event);
    if (event.type === 'change') log = undefined;
    if (!due || event.type === 'preview' || event.type === 'done') draw();
  };
  const watching: Watching = watch({ ...options, onEvent });
  const onKeys = (keys: Buffer): void => {
    for (const key of keys.toString()) {
      if (key === 'r') watching.rerun();
      if (key === 'l') log = log === undefined && screen.failingLog ? readLog(screen.failingLog) : undefined;
      if (key === 'q') status = EXIT.ok;
      // In raw mode, Ctrl-C arrives as a key.
      if (key === 'q' || key === '\x03') watching.close().catch(() => {});
    }
    draw();
  };

  stdout.write(ESCAPES.enter);
  stdout.on('resize', draw);
  stdin.setRawMode(true).on('data', onKeys);
  draw();
  try {
    await watching.closed;
    return status;
  } finally {
    clearTimeout(due);
    stdout.off('resize', draw);
    stdin.off('data', onKeys).setRawMode(false).pause();
    stdout.write(ESCAPES.leave);
  }
}
