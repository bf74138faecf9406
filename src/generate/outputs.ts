import { copyFileSync, mkdirSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import type { Workspace } from '../build/workspace.js';
import type { Digest } from '../system/digest.js';
import { removeFile } from '../system/files.js';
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

/** An output that is not as it was generated may be the user's work, so a copy stays if `replace` changes it. */
export async function keepingEdits(
  outputs: readonly string[],
  record: GeneratedRecord | undefined,
  workspace: Workspace,
  replace: () => Promise<void>,
): Promise<void> {
  const copies = outputs.flatMap((file) => {
    const { digest } = workspace.files.facts(file);
    if (!digest || digest === record?.outputs[workspace.portableName(file)]) return [];
    const copy = join(workspace.project.stateDirectory, 'replaced', digest.slice(0, 12), basename(file));
    mkdirSync(dirname(copy), { recursive: true });
    const isNew = !workspace.files.exists(copy);
    if (isNew) copyFileSync(file, copy);
    return [{ file, digest, copy, isNew }];
  });
  try {
    await replace();
  } finally {
    for (const { file, digest, copy, isNew } of copies) {
      if (workspace.files.facts(file).digest !== digest) {
        const message = 'this file was not as its rule had left it, and has been generated again';
        const help = `What it held is in ${relative(workspace.cwd, copy)}.`;
        workspace.warn({ code: 'replaced', message, help, at: { file } });
      } else if (isNew) removeFile(copy);
    }
  }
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
