import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { removeProvers } from '../../../acl2/install/pinned.js';
import { ProblemError } from '../../../diagnostics/diagnostic.js';
import { Project } from '../../../state/project.js';
import { statOf } from '../../../system/files.js';
import { formatSize } from '../../../system/units.js';
import { EXIT, type Session } from '../../session.js';

export default async function cacheProvers(session: Session<{ remove?: string[] }>): Promise<number> {
  const { provers } = await Project.open({ ...session.options, targets: [] });
  const kept = provers.list();
  const { remove } = session.flags;
  if (remove) {
    const unknown = remove.find((id) => id !== 'all' && !kept.some((prover) => prover.id === id));
    if (unknown !== undefined)
      throw new ProblemError({
        code: 'usage',
        message: `no prover "${unknown}" is kept`,
        help: 'To list them, run: cert cache provers',
      });
    const ids = kept.map(({ id }) => id).filter((id) => remove.includes('all') || remove.includes(id));
    const say = (text: string): void => session.answer({ type: 'step', text }, () => text);
    await removeProvers(provers, ids, { say, signal: session.signal });
    for (const id of ids) session.answer({ type: 'removed', id }, () => `removed ${id}`);
    return EXIT.ok;
  }
  for (const { id, directory, from, source, lisp } of kept) {
    const bytes = readdirSync(directory, { recursive: true, encoding: 'utf8' }).reduce(
      (sum, name) => sum + (statOf(join(directory, name))?.size ?? 0),
      0,
    );
    session.answer(
      { type: 'prover', id, directory, from, source, lisp: lisp.name, bytes },
      () => `${id}  ${formatSize(bytes).padStart(7)}  ${from} at ${source.slice(0, 12)}`,
    );
  }
  if (kept.length === 0 && !session.flags.json) session.print(`No prover is kept in ${provers.directory}.`);
  return EXIT.ok;
}
