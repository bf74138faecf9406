import { spawnSync } from 'node:child_process';
import { installationPlan } from '../../queries/installation.js';
import { Project } from '../../state/project.js';
import { ProblemError } from '../../diagnostics/diagnostic.js';
import { EXIT, type Session } from '../session.js';
import { runDoctor, showProgress } from './doctor.js';

export default async function setup(session: Session<{ dryRun?: boolean }>): Promise<number> {
  const { dryRun, json } = session.flags;
  const plan = await installationPlan(await Project.open(session.options), showProgress);
  const say = (text: string): void => session.answer({ type: 'step', text }, () => text);
  for (const command of plan) say(`${dryRun ? 'Would run' : 'Will run'}: ${command.join(' ')}`);
  if (plan.length === 0) say('Nothing needs installing or repairing.');
  if (dryRun) return EXIT.ok;
  for (const [program, ...args] of plan) {
    const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
    const { status } = spawnSync(program!, args, {
      env,
      stdio: ['inherit', json ? 2 : 'inherit', 'inherit'],
    });
    if (status !== 0) {
      throw new ProblemError({
        code: 'setup-failed',
        message: `${[program, ...args].join(' ')} failed`,
        help: 'See its output above, then run cert setup again.',
      });
    }
  }
  return runDoctor(session, false);
}
