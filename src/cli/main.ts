// The command. dist/cli.cjs loads it, once scripts/check-node.cjs has passed.
import { run } from './program.js';

// A reader such as `head` may close the pipe. The build is still worth finishing.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

// If the event loop ever ran dry before the command was done, that must not look like success.
process.exitCode = 2;
void run(process.argv.slice(2)).then((status) => (process.exitCode = status));
