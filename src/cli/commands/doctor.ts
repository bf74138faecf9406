import { examine } from '../../queries/doctor.js';
import { Workspace } from '../../engine/workspace.js';
import { EXIT, type Session } from '../session.js';

export default async function doctor(session: Session<{ fix?: boolean }>): Promise<number> {
  return runDoctor(session, session.flags.fix === true);
}

export async function runDoctor(session: Session, fix: boolean): Promise<number> {
  const workspace = await Workspace.open({ ...session.options, targets: [] }, { prover: true });
  await examine(workspace, fix, (name, value) =>
    session.answer({ type: 'fact', name, value }, () => `${`${name}:`.padEnd(14)}${value}`),
  );
  session.answer({ type: 'done', ok: !workspace.messages.failed }, () =>
    workspace.messages.failed ? 'There are faults to repair.' : 'No faults found.',
  );
  return workspace.messages.failed ? EXIT.failed : EXIT.ok;
}
