import { relative } from 'node:path';
import type { Trust } from '../../diagnostics/diagnostic.js';
import { fix } from '../../engine/fix.js';
import { formatChange } from '../../reporters/change.js';
import { oneLine } from '../../reporters/style.js';
import { fixCommand } from '../../reporters/text.js';
import { count } from '../../system/units.js';
import { EXIT, type Session } from '../session.js';

export default async function fixTargets(
  session: Session<{ dryRun?: boolean; allow?: Trust[] }>,
): Promise<number> {
  const { cwd, style, flags } = session;
  const { dryRun = false, allow = [] } = flags;
  const fixed = await fix({
    ...session.options,
    dryRun,
    allow,
    // Errors wait until it is known which of them stay.
    onEvent: (event) => {
      const isProgress = event.type === 'book' && ['certified', 'restored'].includes(event.status);
      if (isProgress && !flags.json && !flags.quiet)
        session.print(`${style.green(event.status.padEnd(9))} ${oneLine(relative(cwd, event.book))}`);
    },
    onFix: ({ title, edits, widens }, changes) =>
      session.answer(
        {
          type: 'fix',
          title,
          edits: edits.map((edit) => ({ ...edit, file: relative(cwd, edit.file) })),
          widens,
          dryRun,
        },
        () =>
          [style.bold(oneLine(title)), ...changes.map((change) => formatChange(change, cwd, style))].join(
            '\n',
          ),
      ),
  });
  for (const error of fixed.remaining) session.report({ type: 'diagnostic', ...error });
  const withheld = fixed.remaining
    .flatMap((error) => error.fix?.widens ?? [])
    .filter((trust) => !allow.includes(trust));
  const ok = fixed.remaining.length === 0 && !fixed.interrupted;
  const left = fixed.interrupted ? 'interrupted' : `${count(fixed.remaining.length, 'error')} left`;
  session.answer({ type: 'done', ok, fixes: fixed.count }, () =>
    [
      `${dryRun ? 'Would make' : 'Made'} ${count(fixed.count, 'change')}${ok ? '' : `; ${left}`}.`,
      ...(withheld.length > 0
        ? [
            `To let the books rest on more, if you mean to, run: ${fixCommand([...allow, ...withheld], session.args)}`,
          ]
        : []),
    ].join('\n'),
  );
  return fixed.interrupted ? EXIT.interrupted : ok ? EXIT.ok : EXIT.failed;
}
