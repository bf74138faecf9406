#!/usr/bin/env node
import { run } from './program.js';

// A reader such as `head` may close the pipe. The build is still worth finishing.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

process.exitCode = await run(process.argv.slice(2));
