import { directoryOfKeyword, resolveName } from '../graph/paths.js';
import type { BookReference } from '../plugin/api/book.js';
import { coreProblem } from '../plugin/hooks.js';
import type { Workspace } from './workspace.js';

/** The book that a plugin names, from a directory. */
export function resolveReference(
  { book, dir }: BookReference,
  directory: string,
  workspace: Workspace,
): string {
  const base = dir === undefined ? directory : directoryOfKeyword(dir, workspace);
  if (base === undefined) throw coreProblem({ code: 'unknown-dir', message: `unknown :dir :${dir}` });
  return resolveName(base, book);
}
