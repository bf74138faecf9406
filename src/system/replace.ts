import { ProblemError } from '../report/diagnostic.js';
import { startOf, statOf } from './files.js';

/**
 * Throws unless a file that the user named for output is new, empty, or starts like an earlier `kind`.
 * A flag that takes a file is easily mistaken for a switch, and then given a book.
 */
export function checkReplaceable(file: string, kind: string, isEarlier: (start: string) => boolean): void {
  const stats = statOf(file);
  if (!stats || (!stats.isDirectory() && (stats.size === 0 || isEarlier(startOf(file))))) return;
  throw new ProblemError({
    code: 'would-overwrite',
    message: `this would be overwritten, and is not an earlier ${kind}`,
    help: `Name a new file for the ${kind}, or remove this one.`,
    at: { file },
  });
}
