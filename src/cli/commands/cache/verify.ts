import { Project } from '../../../state/project.js';
import { DirectoryStore } from '../../../cache/directory-store.js';
import { DamagedEntry, unpackEntry } from '../../../cache/entry.js';
import { count } from '../../../system/units.js';
import { EXIT, type Session } from '../../session.js';

export default async function cacheVerify(session: Session): Promise<number> {
  const store = new DirectoryStore((await Project.open(session.options)).cacheDirectory);
  const entries = store.list();
  let damaged = 0;
  for (const { key } of entries) {
    const bytes = store.peek(key);
    try {
      if (bytes) unpackEntry(key, bytes);
    } catch (error) {
      if (!(error instanceof DamagedEntry)) throw error;
      store.remove(key);
      damaged++;
      session.report({
        type: 'diagnostic',
        severity: 'error',
        code: 'cache-damaged',
        message: `entry ${key} was removed, as ${error.message}`,
      });
    }
  }
  session.answer(
    { type: 'verified', entries: entries.length, damaged },
    () => `Checked ${count(entries.length, 'entry', 'entries')}: ${damaged} damaged.`,
  );
  return damaged > 0 ? EXIT.failed : EXIT.ok;
}
