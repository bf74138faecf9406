import type { Reporter } from '../../diagnostics/events.js';
import { build } from '../../engine/build.js';
import { stopObserving } from '../../system/observer.js';
import { printingTime } from '../repeat/record.js';
import { exitStatusOf, type Session } from '../session.js';
import { sharingOptions, type SharingFlags } from '../sharing-flags.js';

export const isRepeatable = true;

export default async function buildCommand(session: Session<SharingFlags>): Promise<number> {
  const options = await sharingOptions(session);
  // Reports for CI hold times and tokens of their own.
  if (options.onEvent !== session.report) stopObserving();
  const onEvent: Reporter = (event) => {
    const report = (): void => options.onEvent?.(event);
    if (event.type === 'done') printingTime(event.seconds, session.flags.json ? 'json' : 'text', report);
    else report();
  };
  return exitStatusOf(await build({ ...options, onEvent }));
}
