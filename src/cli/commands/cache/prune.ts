import { Project } from '../../../state/project.js';
import { DirectoryStore } from '../../../cache/directory-store.js';
import { count, formatSize } from '../../../system/units.js';
import { EXIT, type Session } from '../../session.js';

export default async function cachePrune(session: Session<{ maxSize?: number }>): Promise<number> {
  const project = await Project.open(session.options);
  const removed = new DirectoryStore(project.cacheDirectory).prune(
    session.flags.maxSize ?? project.cacheMaxBytes,
  );
  const bytes = removed.reduce((sum, entry) => sum + entry.bytes, 0);
  session.answer(
    { type: 'pruned', entries: removed.length, bytes },
    () => `Removed ${count(removed.length, 'entry', 'entries')}, ${formatSize(bytes)}.`,
  );
  return EXIT.ok;
}
