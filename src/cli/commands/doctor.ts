import { examine } from '../../queries/doctor.js';
import { EXIT, type Session } from '../session.js';

export default async function doctor(session: Session<{ fix?: boolean }>): Promise<number> {
  return runDoctor(session, session.flags.fix === true);
}

export async function runDoctor(session: Session, fix: boolean): Promise<number> {
  let heading = 'self-test:\n';
  const ok = await examine(session.options, fix, {
    fact: (name, value) =>
      session.answer({ type: 'fact', name, value }, () => `${`${name}:`.padEnd(14)}${value}`),
    claim(name, result, claim) {
      const mark = result === 'failed' ? 'FAILED' : result;
      session.answer(
        { type: 'self-test', name, result, claim },
        () => `${heading}  ${mark.padEnd(8)}${name.padEnd(14)}${claim}`,
      );
      heading = '';
    },
    onProgress: showProgress,
  });
  session.answer({ type: 'done', ok }, () => (ok ? 'No faults found.' : 'There are faults to repair.'));
  return ok ? EXIT.ok : EXIT.failed;
}

/** On standard error, so that standard output can go into a bug report as it is. */
export function showProgress(done: number, total: number): void {
  const line = `Reading the system books' certificates: ${done} of ${total}`;
  process.stderr.write(!process.stderr.isTTY ? `${line}\n` : `\r\x1b[K${done < total ? line : ''}`);
}
