import { makeScratchDirectory } from '../system/files.js';
import { runProcess } from '../system/process.js';
import type { Executor } from './executor.js';

export const localExecutor: Executor = {
  local: true,
  makeJobDirectory: makeScratchDirectory,
  run: ({ command, cwd, env, input, log, directory, timeoutSeconds, signal }) =>
    runProcess({
      command,
      cwd,
      env,
      input,
      output: log,
      scratch: directory,
      writesIn: [cwd, directory],
      timeoutSeconds,
      signal,
    }),
};
