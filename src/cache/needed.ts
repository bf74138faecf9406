import { buildOnce } from '../build/build.js';
import { pinnedKey } from '../build/key.js';
import { isUsable } from '../build/outcome.js';
import { Site } from '../build/site.js';
import type { Workspace } from '../build/workspace.js';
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
  const site = new Site(workspace);
  site.halt('export certifies nothing');
  const needs: Need[] = [];
  for (const [book, outcome] of await buildOnce(site, false)) {
    if (book.prebuilt || outcome.status === 'skipped') continue;
    const name = workspace.portableName(book.path);
    const record = isUsable(outcome) ? workspace.state.get(name)?.record : undefined;
    needs.push({ name, key: record && (record.pinnedTo ? pinnedKey(record.key, book) : record.key) });
    if (record && record.base !== record.key) needs.push({ name, key: record.base });
  }
  const { generated } = workspace;
  const made = [
    ...[...generated.origins.keys()].map((book) => `${book}.lisp`),
    ...generated.ruleOutputs.filter((file) => !generated.isPending(file)),
  ];
  for (const name of made.map((file) => workspace.portableName(file))) {
    const record = generated.records.get(name);
    if (record) needs.push({ name, key: record.key });
  }
  return needs;
}
