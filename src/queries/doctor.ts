import { relative } from 'node:path';
import { findDateFaults } from '../acl2/dates.js';
import { messageOf, type Problem } from '../diagnostics/diagnostic.js';
import type { Workspace } from '../engine/workspace.js';
import { setWriteDate } from '../state/tree.js';
import { findProgram, isSystemError } from '../system/files.js';
import { count } from '../system/units.js';

/** Tells what was found and why, and reports known faults. Changes nothing unless `fix` is set. */
export async function examine(
  workspace: Workspace,
  fix: boolean,
  tell: (name: string, value: string) => void,
): Promise<void> {
  const { project, env, signal } = workspace;
  const { memo } = project;
  const [prover, books] = [workspace.prover!, workspace.systemBooks!];
  const fault = (problem: Problem): void => workspace.messages.error(problem);
  const choice =
    env.ACL2_SYSTEM_BOOKS && relative(env.ACL2_SYSTEM_BOOKS, books.directory) === ''
      ? project.systemBooksChoice
      : undefined;
  tell('ACL2', `${prover.launcher.path} (from ${prover.launcher.origin})`);
  tell(
    'version',
    `${prover.version} on ${prover.hostVersion.startsWith(prover.host) ? '' : `${prover.host} `}${prover.hostVersion}`,
  );
  tell('image', prover.images.at(-1) ?? 'unknown');
  tell('identity', prover.identity);
  tell(
    'system books',
    `${books.directory} (from ${choice?.origin ?? 'the prover'}; ${books.prebuilt ? 'prebuilt, so never written' : 'a checkout, built as needed'})`,
  );
  tell('project', project.root);
  tell('cache', project.cacheDirectory);

  if (prover.host === 'GCL' && !findProgram('gcc', '/', env.PATH)) {
    fault({
      code: 'no-gcc',
      message: 'gcc is not on the PATH, and GCL needs it to compile books',
      help: 'Install it with: cert setup',
    });
  }
  // In a checkout a changed date is an edit, and the cure is to certify the book again.
  if (!books.prebuilt) return;
  const { certified, repairable, altered } = await findDateFaults(prover, books.directory, memo, signal);
  tell('certified', count(certified, 'system book'));
  const list = (paths: readonly string[]): string =>
    [
      ...paths.slice(0, 5).map((path) => `${relative(books.directory, path)}.lisp`),
      ...(paths.length > 5 ? ['...'] : []),
    ].join('\n');
  if (altered.length > 0) {
    const message = `${count(altered.length, 'certified source')} in the system books ${altered.length > 1 ? 'have' : 'has'} been changed`;
    workspace.messages.warn({
      code: 'altered-system-book',
      message,
      detail: list(altered),
      help: 'Their dates are left alone. Reinstall the books.',
    });
  }
  if (repairable.length === 0) return;
  const message = `${count(repairable.length, 'certified source')} in the system books ${repairable.length > 1 ? 'have' : 'has'} the wrong write date`;
  if (!fix) {
    const help =
      'ACL2 takes them and their includers for uncertified. To repair the dates, run: cert doctor --fix';
    return fault({
      code: 'stale-system-book',
      message,
      detail: list(repairable.map(([book]) => book)),
      help,
    });
  }
  try {
    for (const [book, , seconds] of repairable) setWriteDate(`${book}.lisp`, seconds!);
    tell('repaired', count(repairable.length, 'write date'));
  } catch (error) {
    if (!isSystemError(error)) throw error;
    fault({
      code: 'stale-system-book',
      message,
      detail: messageOf(error),
      help: "Only the files' owner can repair them. Run: sudo cert doctor --fix",
    });
  }
}
