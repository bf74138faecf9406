// dist/cli.cjs tries this before it loads the command, which takes longer than a run with nothing to do.
import { thisInvocation } from './format.js';
import { replay } from './replay.js';

/** Whether an earlier run stood for this one. */
export function repeated(): boolean {
  const invocation = thisInvocation();
  const status = invocation && replay(invocation);
  process.exitCode = status;
  return status !== undefined;
}
