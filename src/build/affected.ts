import { join } from 'node:path';
import { CONFIG_FILE } from '../config/load.js';
import type { Book } from '../graph/book.js';
import { closureOf } from '../graph/queries.js';
import { isError, ProblemError } from '../report/diagnostic.js';
import type { Workspace } from './workspace.js';

/** The targets that the changes since a git revision can touch. In doubt, a target counts. */
export async function affectedBy(
  revision: string,
  targets: readonly Book[],
  workspace: Workspace,
): Promise<readonly Book[]> {
  const changed = await changedFiles(revision, workspace);
  if (changed.has(join(workspace.root, CONFIG_FILE))) return targets;
  const generationChanged = [...workspace.generated.inputs].some((file) => changed.has(file));
  const affected = new Set<Book>();
  for (const book of closureOf(targets)) {
    // A deleted .acl2 file is no input any more, but its going is a change.
    const files = [
      `${book.path}.acl2`,
      join(book.path, '../cert.acl2'),
      ...book.inputs.map((file) => file.path),
    ];
    const touched = files.some(
      (file) => changed.has(file) || (generationChanged && workspace.generated.makes(file)),
    );
    if (touched || book.diagnostics.some(isError) || book.edges.some((edge) => affected.has(edge.book)))
      affected.add(book);
  }
  return targets.filter((book) => affected.has(book));
}

async function changedFiles(revision: string, { tools }: Workspace): Promise<Set<string>> {
  const git = async (...args: string[]): Promise<string> => {
    const { status, stdout, stderr } = await tools.runInTurn([tools.locate({ command: 'git' }), ...args], {});
    if (status === 0) return stdout;
    const help = 'In CI, fetch the history back to where the branches parted.';
    throw new ProblemError({
      code: 'affected',
      message: `git cannot compare with ${revision}`,
      detail: stderr.trim(),
      help,
    });
  };
  const top = (await git('rev-parse', '--show-toplevel')).replace(/\n$/, '');
  const base = (await git('merge-base', '--end-of-options', revision, 'HEAD')).trim();
  const names =
    (await git('-C', top, 'diff', '--name-only', '--no-renames', '-z', base)) +
    (await git('-C', top, 'ls-files', '--others', '--exclude-standard', '-z'));
  return new Set(
    names
      .split('\0')
      .filter(Boolean)
      .map((name) => join(top, name)),
  );
}
