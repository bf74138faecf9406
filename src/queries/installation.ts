import { constants } from 'node:fs';
import { join } from 'node:path';
import { checkSystemBooks, type CheckOptions } from '../acl2/install/check-books.js';
import { identifyProver } from '../acl2/prover.js';
import { describeSystemBooks } from '../acl2/system-books.js';
import { ProblemError } from '../diagnostics/diagnostic.js';
import type { Project } from '../state/project.js';
import { canAccess, findProgram, statOf } from '../system/files.js';
import { DISTRIBUTION } from '../version.js';

/** The commands that would give this machine a working ACL2. */
export async function installationPlan(
  project: Project,
  onProgress?: CheckOptions['onProgress'],
): Promise<string[][]> {
  const { env, cwd, memo, options, config } = project;
  const has = (program: string): boolean => findProgram(program, cwd, env.PATH) !== undefined;
  // One that the user named is not ours to replace.
  const launcher =
    options.acl2 || env.ACL2 || config.acl2 ? project.findLauncher() : project.findLauncherIfAny();
  const prover = launcher && (await identifyProver(launcher, env, memo, options.signal));
  const isDebians = !prover || prover.systemBooks.startsWith('/usr/share/acl2-');
  const lacksBooks = isDebians && !(prover && statOf(join(prover.systemBooks, 'arithmetic/top.cert')));
  const packages = [
    ...(prover ? [] : ['acl2']),
    ...(lacksBooks ? ['acl2-books'] : []),
    // GCL compiles each book through gcc, which its package does not depend on.
    ...((!prover || prover.host === 'GCL') && !has('gcc') ? ['gcc', 'libc6-dev'] : []),
  ];
  const asRoot = process.getuid?.() === 0 ? [] : ['sudo'];
  const repair = [
    process.execPath,
    join(DISTRIBUTION, 'cli.cjs'),
    'doctor',
    '--fix',
    ...(launcher ? ['--acl2', launcher.path] : []),
  ];

  if (packages.length === 0) {
    const books = describeSystemBooks(prover!.systemBooks);
    const faults = books.prebuilt
      ? await checkSystemBooks(prover!, books.directory, { memo, signal: options.signal, onProgress })
      : undefined;
    if (!faults?.repairable.length) return [];
    return [[...(canAccess(books.directory, constants.W_OK) ? [] : asRoot), ...repair]];
  }
  if (has('apt-get')) {
    const install = ['apt-get', 'install', '--yes', '--no-install-recommends', ...packages];
    return [['apt-get', 'update'], install, repair].map((command) => [...asRoot, ...command]);
  }
  if (has('brew') && !prover) return [['brew', 'install', 'acl2']];
  throw new ProblemError({
    code: 'no-package-manager',
    message: `cert setup needs apt-get or brew to install ${packages.join(', ')}`,
    help: 'Build ACL2 with: cert setup --from SOURCE. Or name your own with --acl2 PATH or $ACL2.',
  });
}
