import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

/** With these variables, `wasRepeated` can tell whether a kept run stood in for the command. */
export const SAYS_REPEATED = { NODE_OPTIONS: `--require "${join(import.meta.dirname, 'say-repeated.cjs')}"` };

export const wasRepeated = ({ stderr }: { stderr: string }) => stderr.endsWith('repeated\n');

/** A run is not kept if it sees a file that was written within the last tick of the clock. */
export const nextTick = () => sleep(25);
