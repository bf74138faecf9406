import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { kindOf, withoutPassword } from '../../acl2/install/fetch-source.js';
import { identifyProver, withoutOwnVariables } from '../../acl2/prover.js';
import { testedProver } from '../../acl2/self-test/verdict.js';
import { CONFIG_FILE } from '../../config/load.js';
import { ProblemError } from '../../diagnostics/diagnostic.js';
import { Messages } from '../../diagnostics/messages.js';
import { installationPlan } from '../../queries/installation.js';
import { LOCK_FILE, Pin } from '../../state/pin.js';
import { Project } from '../../state/project.js';
import { EXIT, type Session } from '../session.js';
import { runDoctor, showProgress } from './doctor.js';

type SetupSession = Session<{
  dryRun?: boolean;
  from?: string;
  rev?: string;
  lisp?: string;
  update?: boolean;
}>;

export default async function setup(session: SetupSession): Promise<number> {
  const { from, rev, lisp, update } = session.flags;
  const project = await Project.open(session.options);
  const say = (text: string): void => session.answer({ type: 'step', text }, () => text);
  const { acl2 } = project.config;
  const refuse = (message: string): never => {
    throw new ProblemError({ code: 'usage', message, help: 'See: cert setup --help' });
  };
  if (from === undefined && (rev ?? lisp) !== undefined) refuse('--rev and --lisp need --from');
  if (from === '' || !/^[^\s:+-][^\s:]*$/.test(rev ?? 'HEAD'))
    refuse('--from needs a source, and --rev a branch, tag or commit');
  if (from !== undefined)
    return buildPinned(session, project, new Pin({ from, rev, lisp }, session.cwd, project.provers), say);
  if (typeof acl2 === 'object')
    return buildPinned(
      session,
      project,
      new Pin(acl2, project.root, project.provers, join(project.root, LOCK_FILE)),
      say,
    );
  if (update) refuse(`--update needs a prover that ${CONFIG_FILE} pins`);
  return installPackages(session, project, say);
}

async function buildPinned(
  session: SetupSession,
  project: Project,
  pin: Pin,
  say: (text: string) => void,
): Promise<number> {
  const { dryRun, update, from, rev, lisp } = session.flags;
  if (dryRun) {
    say(
      pin.launcher && !update
        ? `The prover is built already: ${pin.launcher}`
        : `Would build ACL2 from ${withoutPassword(pin.from)} on ${pin.lisp}, in ${project.provers.directory}`,
    );
    return EXIT.ok;
  }
  const env = { ...withoutOwnVariables(project.env), ACL2_SYSTEM_BOOKS: undefined };
  const { launcher, source } = await pin.install({ env, say, signal: session.signal }, update);
  const identified = await identifyProver(
    { path: launcher, origin: 'cert setup' },
    env,
    project.memo,
    session.signal,
  );
  const prover = await testedProver(identified, project.memo, new Messages(session.report), session.signal);
  const { version, host } = prover;
  session.answer(
    { type: 'prover', launcher, source, version, host },
    () => `ACL2 ${version} on ${host} is ready: ${launcher}`,
  );
  if (from !== undefined) {
    const settings = {
      from: withoutPassword(pin.from),
      rev: kindOf(pin.from, rev) === 'git' ? source : undefined,
      lisp: lisp && pin.lisp,
    };
    const lines = Object.entries(settings).flatMap(([key, value]) =>
      value ? `  ${key}: ${JSON.stringify(value)}` : [],
    );
    session.answer({ type: 'pin', acl2: settings }, () =>
      [`To pin it, put these lines in ${CONFIG_FILE}:`, '', 'acl2:', ...lines].join('\n'),
    );
  } else if (!project.pin) say('$ACL2 or --acl2 overrides the pinned prover. Unset it to use this one.');
  return EXIT.ok;
}

async function installPackages(
  session: SetupSession,
  project: Project,
  say: (text: string) => void,
): Promise<number> {
  const { dryRun, json } = session.flags;
  const plan = await installationPlan(project, showProgress);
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
