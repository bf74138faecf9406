import { relative } from 'node:path';
import type { BuildEvent, Reporter } from '../diagnostics/events.js';

/** An event as `--json` prints it: with paths relative to `cwd`, and times to the millisecond. */
function eventAsJson(event: BuildEvent, cwd: string): string {
  return JSON.stringify(event, (key, value: unknown) => {
    if (typeof value === 'string' && ['book', 'file', 'log'].includes(key)) return relative(cwd, value);
    if (['files', 'passedOver'].includes(key) && Array.isArray(value))
      return value.map((file: string) => relative(cwd, file));
    return typeof value === 'number' && key === 'seconds' ? Math.round(value * 1000) / 1000 : value;
  });
}

export function jsonReporter(write: (text: string) => void, cwd: string): Reporter {
  return (event) => {
    if (event.type !== 'progress') write(`${eventAsJson(event, cwd)}\n`);
  };
}
