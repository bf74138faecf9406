// The command. dist/cli.cjs loads it, unless an earlier run can be repeated.
import { run } from './program.js';
import { thisInvocation } from './repeat/format.js';
import { recorded } from './repeat/record.js';

// A reader such as `head` may close the pipe. The build is still worth finishing.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

// If the event loop ever ran dry before the command was done, that must not look like success.
process.exitCode = 2;
const invocation = thisInvocation();
const command = (): Promise<number> => run(process.argv.slice(2));
const streams = [[1, process.stdout] as const, [2, process.stderr] as const];
void (invocation ? recorded(invocation, streams, command) : command()).then(
  (status) => (process.exitCode = status),
);
