import { resolve } from 'node:path';
import { Workspace } from '../../../engine/workspace.js';
import { startsLikeBundle, writeBundle, type Packed } from '../../../cache/bundle.js';
import { neededEntries } from '../../../queries/needed-entries.js';
import { ProblemError } from '../../../diagnostics/diagnostic.js';
import type { Reporter } from '../../../diagnostics/events.js';
import { checkReplaceable } from '../../../state/tree.js';
import { count, formatSize } from '../../../system/units.js';
import { EXIT, type Session } from '../../session.js';

export default async function cacheExport(session: Session): Promise<number> {
  const [file, ...targets] = session.args as [string, ...string[]];
  if (session.flags.cache === false)
    throw new ProblemError({ code: 'usage', message: 'export needs the cache' });
  checkReplaceable(resolve(file), 'bundle', startsLikeBundle);
  const onEvent: Reporter = (event) => {
    if (event.type === 'diagnostic') session.report(event);
  };
  const options = { ...session.options, targets, onEvent, keepGoing: true, remoteWrite: false };
  const workspace = await Workspace.open(options, { prover: true });
  const missing = new Set<string>();
  let [entries, bytes] = [0, 0];
  async function* found(): AsyncGenerator<Packed> {
    for (const { name, key } of await neededEntries(workspace)) {
      session.signal.throwIfAborted();
      const hit = key && (await (await workspace.cache()!).get(key));
      if (!hit) {
        missing.add(name);
        continue;
      }
      entries++;
      bytes += hit.packed.length;
      yield hit;
    }
  }
  try {
    await writeBundle(resolve(file), found());
  } finally {
    await workspace.close();
  }
  if (missing.size > 0) {
    workspace.messages.report({
      severity: 'error',
      code: 'export-incomplete',
      message: `the bundle lacks ${count(missing.size, 'result')} that the cache does not hold`,
      detail: [...missing].sort().join('\n'),
      help: 'Run cert first. If a book is up to date but was adopted or pruned, remove its certificate and build it.',
    });
  }
  session.answer(
    { type: 'exported', file, entries, bytes, missing: missing.size },
    () => `Wrote ${count(entries, 'entry', 'entries')}, ${formatSize(bytes)}, to ${file}.`,
  );
  return workspace.messages.failed ? EXIT.failed : EXIT.ok;
}
