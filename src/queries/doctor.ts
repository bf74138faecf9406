import { relative } from 'node:path';
import { checkSystemBooks, type CheckOptions, type SystemBookFaults } from '../acl2/install/check-books.js';
import { INTERNALS, type InternalId } from '../acl2/internals.js';
import { readProjectDirs } from '../acl2/projects.js';
import { identifyProver, type Prover } from '../acl2/prover.js';
import { lossFrom, refusalOf, selfTest } from '../acl2/self-test/verdict.js';
import type { Stamp } from '../acl2/stamps.js';
import { describeSystemBooks, type SystemBooks } from '../acl2/system-books.js';
import type { ProjectOptions } from '../config/options.js';
import { messageOf, ProblemError } from '../diagnostics/diagnostic.js';
import type { Messages } from '../diagnostics/messages.js';
import { Workspace } from '../engine/workspace.js';
import { Project } from '../state/project.js';
import { setWriteDate } from '../state/tree.js';
import { findProgram, isSystemError, realPath } from '../system/files.js';
import { count } from '../system/units.js';
import { VERSION } from '../version.js';

/** Where doctor's findings go, besides its diagnostics. */
export interface Findings {
  fact(name: string, value: string): void;
  claim(id: InternalId, result: 'ok' | 'failed' | 'untried', claim: string): void;
  readonly onProgress?: CheckOptions['onProgress'];
}

/**
 * Tells what was found and why, and reports known faults. Changes nothing unless `fix` is set. Resolves to
 * whether all is well, and rejects with a `ProblemError` if the prover cannot be used.
 */
export async function examine(options: ProjectOptions, fix: boolean, findings: Findings): Promise<boolean> {
  const project = await Project.open({ ...options, targets: [] });
  const { env, memo } = project;
  const prover = await showProver(project, findings);
  const books = prover.systemBooks ? describeSystemBooks(prover.systemBooks) : undefined;
  findings.fact('system books', books ? describeBooks(books, project) : 'unknown');
  findings.fact('project', project.root);
  findings.fact('cache', project.cacheDirectory);
  findings.fact('cert', `${VERSION} on Node ${process.versions.node}, ${process.platform} ${process.arch}`);

  const trial = await selfTest(prover, memo, options.signal);
  for (const id of Object.keys(INTERNALS) as InternalId[]) {
    const failed = id in trial.failures;
    const loss = failed ? lossFrom(id) : undefined;
    const result = failed ? 'failed' : trial.untried.includes(id) ? 'untried' : 'ok';
    findings.claim(id, result, INTERNALS[id].claim + (loss ? ` (${loss})` : ''));
  }
  const refusal = refusalOf(prover, trial);
  if (refusal)
    throw new ProblemError({ ...refusal, help: 'To report this prover, send all of this output.' });

  // This finds what is wrong with the plugins, and with the choice of system books.
  const { messages } = await Workspace.open(project.options, { prover: true });
  if (prover.host === 'GCL' && !findProgram('gcc', '/', env.PATH)) {
    messages.error({
      code: 'no-gcc',
      message: 'gcc is not on the PATH, and GCL needs it to compile books',
      help: 'Install it with: cert setup',
    });
  }
  // In a checkout, a build certifies again whatever is wrong.
  if (books?.prebuilt) {
    const { onProgress } = findings;
    const faults = await checkSystemBooks(prover, books.directory, {
      memo,
      signal: options.signal,
      onProgress,
    });
    findings.fact('certified', count(faults.certified, 'system book'));
    reportFaults(faults, books, messages);
    repairDates(faults.repairable, books, fix, messages, findings);
  }
  return !messages.failed;
}

async function showProver(project: Project, findings: Findings): Promise<Prover> {
  const { env, memo, options } = project;
  project.checkSystemBooksChoice();
  if (env.ACL2_PROJECTS) readProjectDirs(env.ACL2_PROJECTS);
  const prover = await identifyProver(project.findLauncher(), env, memo, options.signal);
  const { launcher, host, hostVersion } = prover;
  findings.fact('ACL2', `${launcher.path} (from ${launcher.origin})`);
  findings.fact(
    'version',
    `${prover.version} on ${hostVersion.startsWith(host) ? '' : `${host} `}${hostVersion}`,
  );
  findings.fact('image', prover.images.at(-1) ?? 'unknown');
  findings.fact('identity', prover.identity);
  return prover;
}

function describeBooks({ directory, prebuilt }: SystemBooks, project: Project): string {
  const chosen = project.env.ACL2_SYSTEM_BOOKS;
  const choice = chosen && realPath(chosen) === directory ? project.systemBooksChoice : undefined;
  const kind = prebuilt
    ? 'prebuilt, so never written; the uncertified ones are built in .cert/system'
    : 'a checkout, built as needed';
  return `${directory} (from ${choice?.origin ?? 'the prover'}; ${kind})`;
}

function listOf(paths: readonly string[], ending: string, { directory }: SystemBooks): string {
  const shown = paths.slice(0, 5).map((path) => relative(directory, path) + ending);
  return [...shown, ...(paths.length > 5 ? ['...'] : [])].join('\n');
}

function reportFaults(faults: SystemBookFaults, books: SystemBooks, messages: Messages): void {
  const { altered, damaged, missing } = faults;
  const reinstall = 'ACL2 takes these books and their includers for uncertified. Reinstall the books.';
  if (missing.length > 0) {
    const message = `the system books have lost ${count(missing.length, 'certificate')}`;
    messages.error({
      code: 'missing-certificate',
      message,
      detail: listOf(missing, '.cert', books),
      help: reinstall,
    });
  }
  if (damaged.length > 0) {
    const message = `the system books have ${count(damaged.length, 'certificate')} that this ACL2 cannot use`;
    messages.error({
      code: 'damaged-certificate',
      message,
      detail: listOf(damaged, '.cert', books),
      help: reinstall,
    });
  }
  if (altered.length > 0) {
    messages.warn({
      code: 'altered-system-book',
      message: `${sourcesHave(altered.length)} been changed`,
      detail: listOf(altered, '.lisp', books),
      help: 'Their dates are left alone. Reinstall the books.',
    });
  }
}

function repairDates(
  stamps: readonly Stamp[],
  books: SystemBooks,
  fix: boolean,
  messages: Messages,
  findings: Findings,
): void {
  if (stamps.length === 0) return;
  const problem = {
    code: 'stale-system-book',
    message: `${sourcesHave(stamps.length)} the wrong write date`,
  };
  if (!fix) {
    const help =
      'ACL2 takes them and their includers for uncertified. To repair the dates, run: cert doctor --fix';
    return messages.error({
      ...problem,
      detail: listOf(
        stamps.map(([book]) => book),
        '.lisp',
        books,
      ),
      help,
    });
  }
  try {
    for (const [book, , seconds] of stamps) setWriteDate(`${book}.lisp`, seconds!);
    findings.fact('repaired', count(stamps.length, 'write date'));
  } catch (error) {
    if (!isSystemError(error)) throw error;
    const help = "Only the files' owner can repair them. Run: sudo cert doctor --fix";
    messages.error({ ...problem, detail: messageOf(error), help });
  }
}

function sourcesHave(number: number): string {
  return `${count(number, 'certified source')} in the system books ${number > 1 ? 'have' : 'has'}`;
}
