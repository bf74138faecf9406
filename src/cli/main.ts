#!/usr/bin/env node
import * as crypto from 'node:crypto';

// A reader such as `head` may close the pipe. The build is still worth finishing.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

// If the event loop ever ran dry before the command was done, that must not look like success.
process.exitCode = 2;
// An old Node would otherwise fail in the middle of a build.
if (Number.parseInt(process.versions.node, 10) < 20 || !('hash' in crypto)) {
  process.stderr.write(
    `cert: error: cert needs Node 20.19 or later, and this is Node ${process.versions.node}\n`,
  );
} else {
  void import('./program.js').then(async ({ run }) => (process.exitCode = await run(process.argv.slice(2))));
}
