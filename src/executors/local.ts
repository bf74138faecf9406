import { makeScratchDirectory } from '../system/files.js';
import { runProcess, type ProcessRequest } from '../system/process.js';
import type { Executor, Job } from './executor.js';

export const localExecutor: Executor = {
  local: true,
  makeJobDirectory: makeScratchDirectory,
  run: (job) => runProcess(processOf(job)),
};

export function processOf({
  command,
  cwd,
  env,
  input,
  log,
  directory,
  timeoutSeconds,
  signal,
  onProcess,
}: Job): ProcessRequest {
  return {
    command,
    cwd,
    env,
    input,
    output: log,
    scratch: directory,
    writesIn: [cwd, directory],
    timeoutSeconds,
    signal,
    onProcess,
  };
}
