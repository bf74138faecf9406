import { Project } from '../../../state/project.js';
import { DirectoryStore } from '../../../cache/directory-store.js';
import { count, formatSize } from '../../../system/units.js';
import { EXIT, type Session } from '../../session.js';

export default async function cacheStats(session: Session): Promise<number> {
  const { cacheDirectory: directory, cacheMaxBytes: maxBytes } = await Project.open(session.options);
  const entries = new DirectoryStore(directory).list();
  const bytes = entries.reduce((sum, entry) => sum + entry.bytes, 0);
  session.answer(
    { type: 'cache', directory, entries: entries.length, bytes, maxBytes },
    () =>
      `${directory}: ${count(entries.length, 'entry', 'entries')}, ${formatSize(bytes)} of ${formatSize(maxBytes)}`,
  );
  return EXIT.ok;
}
