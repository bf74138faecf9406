import { relative } from 'node:path';
import { status } from '../../engine/plan.js';
import { oneLine } from '../../reporters/style.js';
import { count, formatDuration } from '../../system/units.js';
import { EXIT, type Session } from '../session.js';

export default async function statusCommand(session: Session): Promise<number> {
  let failed = false;
  const plans = await status({
    ...session.options,
    onEvent(event) {
      failed ||= event.type === 'diagnostic' && event.severity === 'error';
      session.report(event);
    },
  });
  for (const { book: path, ...plan } of plans) {
    const book = relative(session.cwd, path);
    if (plan.action === 'none' && !session.flags.json && !session.flags.verbose) continue;
    session.answer(
      { type: 'plan', book, ...plan },
      () => `${plan.action.padEnd(8)} ${oneLine(book)}: ${oneLine(plan.reason)}`,
    );
  }
  const pending = plans.filter(({ action }) => action !== 'none' && action !== 'skip');
  const toCertify = pending.filter(({ action }) => action === 'certify');
  const known = toCertify.length > 0 && toCertify.every(({ seconds }) => seconds !== undefined);
  const cost = known
    ? `; certifying took ${formatDuration(toCertify.reduce((sum, { seconds = 0 }) => sum + seconds, 0))} last time`
    : '';
  const ok = pending.length === 0 && !failed;
  session.answer(
    { type: 'done', ok },
    () => `${pending.length} of ${count(plans.length, 'book')} out of date${cost}.`,
  );
  return ok ? EXIT.ok : EXIT.failed;
}
