import { join } from 'node:path';
import type { Workspace } from '../build/workspace.js';
import type { Digest } from '../system/digest.js';
import { acquireLock } from '../system/lock.js';
import type { GeneratedRecord } from './record.js';

export function digestsOf(paths: readonly string[], workspace: Workspace): Record<string, Digest> {
  return Object.fromEntries(
    paths.map((path) => [workspace.portableName(path), workspace.files.facts(path).digest!]),
  );
}

export function inPlace(record: GeneratedRecord, workspace: Workspace): boolean {
  return Object.entries(record.outputs).every(
    ([name, digest]) => workspace.files.facts(workspace.pathOf(name)).digest === digest,
  );
}

/** Keeps other runs in this tree from generating the same files, and takes in what they have done. */
export async function whileLocked<T>(id: string, workspace: Workspace, work: () => Promise<T>): Promise<T> {
  const release = await acquireLock(
    join(workspace.project.stateDirectory, 'locks'),
    `generated ${id}`,
    workspace.signal,
  );
  try {
    workspace.signal.throwIfAborted();
    workspace.generated.records.refresh();
    return await work();
  } finally {
    release?.();
  }
}
