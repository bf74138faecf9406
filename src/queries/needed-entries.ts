import { buildOnce } from '../engine/build.js';
import { Builder } from '../engine/builder.js';
import type { Workspace } from '../engine/workspace.js';
import { pinnedKey } from '../key/key.js';
import { isUsable } from '../obtain/outcome.js';
import { entryKeyOf } from '../state/record.js';
import type { Digest } from '../system/digest.js';

export interface Need {
  /** A book or generated file, by its portable name. */
  readonly name: string;
  /** Absent for a book that is not certified. */
  readonly key?: Digest;
}

/**
 * The entries that would restore the targets in a new checkout. A key depends on the certificates under it,
 * so the keys are found by a build, in which no book may be certified.
 */
export async function neededEntries(workspace: Workspace): Promise<Need[]> {
  const builder = new Builder(workspace);
  builder.slots.halt('export certifies nothing');
  workspace.tree.sparesUsersFiles = true;
  const needs: Need[] = [];
  for (const [book, outcome] of await buildOnce(builder, false)) {
    if (book.prebuilt || outcome.status === 'skipped') continue;
    const name = workspace.names.portable(book.path);
    const record = isUsable(outcome) ? workspace.states.of(book.path).record : undefined;
    needs.push({ name, key: record && (record.pinnedTo ? pinnedKey(record.key, book.path) : record.key) });
    if (record && record.base !== record.key) needs.push({ name, key: record.base });
  }
  const { generated } = workspace;
  const made = [
    ...[...generated.origins.keys()].map((book) => `${book}.lisp`),
    ...generated.ruleOutputs.filter((file) => !generated.isPending(file)),
  ];
  for (const name of made.map((file) => workspace.names.portable(file))) {
    const record = generated.records.get(name);
    if (record) needs.push({ name, key: entryKeyOf(record) });
  }
  return needs;
}
