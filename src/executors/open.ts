import type { Workspace } from '../build/workspace.js';
import type { Executor } from './executor.js';
import { localExecutor } from './local.js';

export function openExecutor(workspace: Workspace): Executor {
  void workspace;
  return localExecutor;
}
