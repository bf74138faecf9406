import { relative } from 'node:path';
import { clean } from '../../queries/clean.js';
import { oneLine } from '../../reporters/style.js';
import { count } from '../../system/units.js';
import { EXIT, type Session } from '../session.js';

export default async function cleanCommand(session: Session<{ dryRun?: boolean }>): Promise<number> {
  const { dryRun = false, json, verbose } = session.flags;
  const { removed, kept } = await clean({ ...session.options, dryRun });
  for (const file of dryRun || json || verbose ? removed.map((path) => relative(session.cwd, path)) : []) {
    session.answer(
      { type: 'removed', file, dryRun },
      () => `${dryRun ? 'would remove' : 'removed'} ${oneLine(file)}`,
    );
  }
  for (const file of kept) {
    session.report({
      type: 'diagnostic',
      severity: 'warning',
      code: 'kept',
      file,
      message: 'this file is not as a build left it, so it is kept',
    });
  }
  const hint = removed.length === 0 ? " For another tool's certificates, run: cert -c TARGET" : '';
  session.answer(
    { type: 'done', ok: true },
    () => `${dryRun ? 'Would remove' : 'Removed'} ${count(removed.length, 'file')}.${hint}`,
  );
  return EXIT.ok;
}
