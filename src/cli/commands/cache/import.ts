import { Project } from '../../../state/project.js';
import { readBundle } from '../../../cache/bundle.js';
import { openCache } from '../../../cache/open.js';
import { ProblemError, toDiagnostic } from '../../../diagnostics/diagnostic.js';
import { count } from '../../../system/units.js';
import { EXIT, type Session } from '../../session.js';

export default async function cacheImport(session: Session): Promise<number> {
  if (session.flags.cache === false)
    throw new ProblemError({ code: 'usage', message: 'import needs the cache' });
  const project = await Project.open({ ...session.options, targets: [], remoteCache: 'off' });
  const cache = await openCache(project, (problem) =>
    session.report({ type: 'diagnostic', ...toDiagnostic({ ...problem, severity: 'warning' }) }),
  );
  let [entries, refused] = [0, 0];
  try {
    for (const file of session.args) {
      for (const { key, packed } of readBundle(file)) {
        if (await cache.admit(key, packed, file)) entries++;
        else refused++;
      }
    }
  } finally {
    await cache.close();
  }
  session.answer(
    { type: 'imported', entries, refused },
    () => `Imported ${count(entries, 'entry', 'entries')}${refused > 0 ? `, and refused ${refused}` : ''}.`,
  );
  return refused > 0 ? EXIT.failed : EXIT.ok;
}
