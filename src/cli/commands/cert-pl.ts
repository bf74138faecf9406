import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { join, resolve } from 'node:path';
import { IDLE_FLAGS, type CertPlFlags } from '../../compat/flags.js';
import { MAKEFILE_MARK, renderMakefile, type MakefileRequest } from '../../compat/makefile.js';
import { renderSMakefile, S_MAKEFILE_MARK } from '../../compat/s-makefile.js';
import { listAndRun, removeCertificates, touchCertificates } from '../../compat/side-effects.js';
import { paramsKey, readParams, readTargets, type LabelledTargets } from '../../compat/targets.js';
import type { BuildOptions } from '../../config/options.js';
import { isError, ProblemError } from '../../diagnostics/diagnostic.js';
import { build } from '../../engine/build.js';
import { withGraph, type LoadedGraph } from '../../engine/load-graph.js';
import { statusAfter } from '../../engine/plan.js';
import { expandTargets } from '../../graph/targets.js';
import { checkReplaceable, writeFile } from '../../state/tree.js';
import { realPath } from '../../system/files.js';
import { killGroup, startSupervised } from '../../system/process.js';
import { DISTRIBUTION } from '../../version.js';
import { exitStatusOf, type Session } from '../session.js';
import { sharingOptions, type SharingFlags } from '../sharing-flags.js';

type CertPlSession = Session<CertPlFlags & SharingFlags>;

const STEP_FILE = /\.(acl2x|pcert[01])$/;
const asBooks = (targets: readonly string[]): string[] =>
  targets.map((target) => target.replace(STEP_FILE, '.cert'));

/** A build that uses flags or kinds of target that come from cert.pl. */
export default async function certPlCommand(session: CertPlSession): Promise<number> {
  const { flags } = session;
  noteIdleFlags(session);
  const noBuild = flags.build === false || flags.cleanAll === true;
  const throughMake = (flags.include ?? flags.includeAfter ?? flags.makeArgs) !== undefined;
  const onlyMakefile = flags.makefileOnly === true || flags.staticMakefile !== undefined;
  const makefile = noBuild
    ? undefined
    : (flags.staticMakefile ?? flags.o ?? (onlyMakefile || throughMake ? 'Makefile-tmp' : undefined));
  const base = realPath(resolve(flags.relativePaths ?? '.'));
  const buildsHere = !noBuild && !onlyMakefile && !throughMake;

  const dropped = (['affected', 'junit', 'github'] as const).find((name) => flags[name]);
  if (!buildsHere && dropped) {
    const help = 'Build with cert itself: leave out the flags that write a makefile or stop the build.';
    throw new ProblemError({
      code: 'usage',
      message: `--${dropped} needs a build that cert runs itself`,
      help,
    });
  }
  const { options, listed } = await readOptions(session);
  // No targets at all would mean every book, which an empty list must not.
  if (listed.all.length + listed.images.length === 0 && session.args.length > 0) {
    session.report({
      type: 'diagnostic',
      severity: 'warning',
      code: 'no-books',
      message: 'the targets name no book',
    });
    return finish(session, true);
  }

  const sound = await withGraph({ ...options, generates: !noBuild }, async (loaded) => {
    const nodes = [...loaded.books, ...loaded.images.map(({ source }) => source!)];
    const diagnostics = nodes.flatMap((node) => node.diagnostics);
    if (!buildsHere) diagnostics.forEach((diagnostic) => loaded.workspace.messages.report(diagnostic));
    if (flags.cleanCerts ?? flags.cleanAll) removeCertificates(loaded);
    await listAndRun(loaded, flags, base, options);
    if (diagnostics.some(isError)) return false;
    if (flags.smakefile && !noBuild) writeSMakefile(`${makefile ?? 'Makefile-tmp'}.lsp`, loaded, base, flags);
    if (makefile === undefined) return true;
    // Dates cannot show all that is in a key, and make's exit status is about to be ours.
    const plans =
      throughMake && !onlyMakefile
        ? await statusAfter(loaded.workspace, { ...options, onEvent: undefined })
        : [];
    const forced = new Set(plans.filter(({ action }) => action !== 'none').map(({ book }) => book));
    await writeMakefile(makefile, session, loaded, listed, { base, forced });
    return true;
  });
  if (!buildsHere)
    return finish(session, sound && (noBuild || onlyMakefile || (await runMake(makefile!, session, base))));

  // Whoever removes certificates first wants them proved again.
  const result = await build(flags.cleanCerts ? { ...options, cache: false } : options);
  if (result.ok && flags.touch) {
    const vouchedFor = new Set(
      result.books.filter(({ status }) => status !== 'skipped').map(({ book }) => book),
    );
    await withGraph({ ...options, onEvent: undefined }, (loaded) => touchCertificates(loaded, vouchedFor));
  }
  return exitStatusOf(result);
}

async function readOptions(
  session: CertPlSession,
): Promise<{ options: BuildOptions; listed: LabelledTargets }> {
  const { flags, cwd } = session;
  const given = await sharingOptions(session);
  const env =
    flags.acl2Projects === undefined
      ? given.env
      : { ...process.env, ACL2_PROJECTS: resolve(flags.acl2Projects) };
  const params = flags.params === undefined ? {} : readParams(flags.params, cwd);
  const listed = await readTargets(session.args, { ...given, env, params });
  for (const target of listed.all) {
    const step =
      STEP_FILE.exec(target)?.[1] ??
      (target.endsWith('.cert') ? 'cert' : flags.targetExt?.replace('.', '')) ??
      'cert';
    if (step === 'cert') continue;
    const key = paramsKey(target, cwd);
    params[key] = { ...params[key], [step === 'acl2x' ? 'acl2x' : 'pcert']: '1' };
    note(session, `${key} is built all the way to its certificate, by way of its .${step} file`);
  }
  const relocationWarnings = given.relocationWarnings !== false || flags.printRelocs === true;
  const targets = asBooks(listed.all);
  return {
    listed,
    options: {
      ...given,
      env,
      params,
      targets,
      images: listed.images,
      relocationWarnings,
      skipUnmet: flags.skipUnmet,
    },
  };
}

function note(session: CertPlSession, message: string): void {
  session.report({ type: 'diagnostic', severity: 'note', code: 'cert-pl-flag', message });
}

function noteIdleFlags(session: CertPlSession): void {
  for (const [spelling, why] of Object.entries(IDLE_FLAGS)) {
    const flag = /--[\w-]+/.exec(spelling)![0];
    const name = flag.slice(2).replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
    if (name in session.flags) note(session, `${flag.replace('scan-', '')} has no effect: ${why}`);
  }
}

function finish(session: CertPlSession, ok: boolean): number {
  if (session.flags.json) session.report({ type: 'done', ok, seconds: process.uptime() });
  return exitStatusOf({ ok, interrupted: session.signal.aborted });
}

function prefixOf({ varPrefix = 'CERT_PL' }: CertPlFlags): string {
  if (/^[\w.-]+$/.test(varPrefix)) return varPrefix;
  throw new ProblemError({
    code: 'usage',
    message: `--var-prefix needs a variable name, not "${varPrefix}"`,
  });
}

function writeSMakefile(name: string, loaded: LoadedGraph, base: string, flags: CertPlFlags): void {
  const isEarlier = (start: string): boolean =>
    [S_MAKEFILE_MARK, '; This file contains most of'].some((mark) => start.startsWith(mark));
  checkReplaceable(resolve(name), 'generated makefile', isEarlier);
  writeFile(resolve(name), renderSMakefile(loaded, base, prefixOf(flags)));
}

async function writeMakefile(
  name: string,
  session: CertPlSession,
  loaded: LoadedGraph,
  listed: LabelledTargets,
  request: Pick<MakefileRequest, 'base' | 'forced'>,
): Promise<void> {
  const [{ flags }, { workspace, books }] = [session, loaded];
  const file = resolve(name);
  checkReplaceable(
    file,
    'generated makefile',
    (start) =>
      start.startsWith(MAKEFILE_MARK) || start.slice(0, 200).includes('# This makefile was generated by'),
  );
  const labels = new Map<string, LoadedGraph['books']>();
  for (const [label, targets] of listed.labels) {
    const found = targets.length > 0 ? (await expandTargets(asBooks(targets), workspace)).books : [];
    const paths = new Set(found.map((path) => workspace.graph.paths.canonical(path)));
    labels.set(
      label,
      books.filter(({ path }) => paths.has(path)),
    );
  }
  if (flags.stopEarly)
    throw new ProblemError({
      code: 'usage',
      message: '--stop-early cannot go with a makefile, as make needs every certificate',
    });
  const command = flags.boilerplate === false ? undefined : recipeCommand(session, loaded);
  workspace.tree.writeOne(
    file,
    renderMakefile(loaded, {
      ...request,
      prefix: prefixOf(flags),
      labels,
      before: flags.include ?? [],
      after: flags.includeAfter ?? [],
      command,
    }),
  );
}

/** This program, with those of the present flags that bear on each book. */
function recipeCommand({ flags }: CertPlSession, { workspace }: LoadedGraph): string[] {
  const paths = {
    '--acl2': flags.acl2 && workspace.project.findLauncher().path,
    '--acl2-books': flags.acl2Books,
    '--bin': workspace.binDirectory,
    '--image-sources': workspace.imageSources,
    '--cache-dir': flags.cacheDir,
    '--params': flags.params,
    '--acl2-projects': workspace.env.ACL2_PROJECTS,
  };
  const switches = {
    '--pcert-all': flags.pcertAll,
    '--no-cache': flags.cache === false,
    '--include-excludes': flags.includeExcludes,
    '--no-tuning': flags.tuning === false,
    '--share-includes': flags.shareIncludes,
    '--no-share-includes': flags.shareIncludes === false,
    '--remote-write': flags.remoteWrite === true,
    '--no-remote-write': flags.remoteWrite === false,
  };
  const remote = flags.remoteCache;
  const values = {
    '--remote-cache': remote === undefined || /^(off$|~|\w+:\/)/.test(remote) ? remote : resolve(remote),
    '--executor': flags.executor,
    '--recheck': flags.recheck?.toFixed(6),
    '--timeout': flags.timeout,
    '--memory': flags.memory && `${Math.ceil(flags.memory / 1024)}K`,
  };
  return [
    ...[process.execPath, join(DISTRIBUTION, 'cli.cjs'), 'build'],
    ...Object.entries(paths).flatMap(([flag, path]) => (path ? [flag, resolve(path)] : [])),
    ...Object.entries(switches).flatMap(([flag, on]) => (on ? [flag] : [])),
    ...Object.entries(values).flatMap(([flag, value]) => (value === undefined ? [] : [flag, String(value)])),
  ];
}

/** Included makefiles and make's own arguments can only mean something to make. */
async function runMake(makefile: string, { flags, signal }: CertPlSession, base: string): Promise<boolean> {
  const args = [
    '-j',
    String(flags.jobs ?? availableParallelism()),
    '-f',
    resolve(makefile),
    '--no-builtin-rules',
    ...(flags.keepGoing ? ['-k'] : []),
  ];
  // As in cert.pl, the shell splits --make-args.
  const script = `\${MAKE:-make} "$@" ${(flags.makeArgs ?? []).join(' ')} all-cert-pl-certs all-cert-pl-images`;
  const request = { command: '/bin/sh', args: ['-c', script, 'cert', ...args], cwd: base, env: process.env };
  const make = startSupervised(request, ['ignore', flags.json ? 2 : 1, 2]);
  signal.addEventListener('abort', () => killGroup(make.pid));
  const [exitStatus] = (await once(make, 'exit')) as [number | null];
  make.stdio[3]?.destroy();
  return exitStatus === 0;
}
