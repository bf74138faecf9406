import { resolve } from 'node:path';
import { ProblemError } from '../diagnostics/diagnostic.js';
import type { GraphContext } from './context.js';
import { similarBook } from './paths.js';

/** The book that a user means: named from the current directory, or else from the system books. */
export function findBook(
  name: string,
  { cwd, systemBooks, files, generated, snapshot }: GraphContext,
): string {
  const bare = name.replace(/\.(lisp|cert)$/, '').replace(/^\[system\]\//, '');
  const candidates = [cwd, ...(systemBooks ? [systemBooks.directory] : [])].map(
    (directory) => `${resolve(directory, bare)}.lisp`,
  );
  const found = candidates.find((file) => files.exists(file) || generated.isPending(file));
  if (found !== undefined) return snapshot.inRealDirectory(found.slice(0, -5));
  const guess = similarBook(cwd, bare);
  throw new ProblemError({
    code: 'unknown-target',
    message: `there is no book "${name}"${guess ? `; did you mean "${guess}"?` : ''}`,
  });
}
