import { dirname, join, resolve } from 'node:path';
import { bookMatcher } from '../config/globs.js';
import type { ProjectOptions } from '../config/options.js';
import { BUILD_ENDINGS } from '../state/book-files.js';
import { Journal } from '../state/journal.js';
import { Project } from '../state/project.js';
import type { BookState, GeneratedRecord } from '../state/record.js';
import { removeOutputs } from '../state/tree.js';
import { digestOfFile, type Digest } from '../system/digest.js';
import { statOf } from '../system/files.js';

export interface Cleaned {
  readonly removed: readonly string[];
  /** Recorded outputs that someone has changed since. */
  readonly kept: readonly string[];
}

/**
 * Removes what builds have recorded as their outputs, below the targets or the current directory. It needs
 * neither a prover nor a graph, so it also finds the outputs of books that are gone.
 */
export async function clean(options: ProjectOptions & { readonly dryRun?: boolean } = {}): Promise<Cleaned> {
  const { root, cwd, stateDirectory } = await Project.open(options);
  const matches = bookMatcher(cwd, options.targets?.length ? options.targets : ['.']);
  const [removed, kept] = [new Set<string>(), new Set<string>()];
  const consider = (file: string, digest: Digest): void => {
    const stats = statOf(file);
    if (stats && !removed.has(file))
      (stats.isFile() && digestOfFile(file, stats.size) === digest ? removed : kept).add(file);
  };

  const books = new Journal<BookState>(join(stateDirectory, 'books.jsonl'));
  const cleanedBooks = books
    .entries()
    .filter(([name]) => !name.startsWith('[') && matches(resolve(root, name)));
  for (const [name, { record, steps }] of cleanedBooks) {
    const book = resolve(root, name);
    for (const ending of BUILD_ENDINGS) if (statOf(book + ending)?.isFile()) removed.add(book + ending);
    for (const [output, digest] of Object.entries({ ...record?.outputs, ...steps?.outputs }))
      consider(resolve(dirname(book), output), digest);
  }
  for (const [, { outputs }] of new Journal<GeneratedRecord>(
    join(stateDirectory, 'generated.jsonl'),
  ).entries()) {
    const files = Object.entries(outputs).map(([name, digest]) => [resolve(root, name), digest] as const);
    if (files.some(([file]) => matches(file.replace(/\.lisp$/, ''))))
      for (const [file, digest] of files) consider(file, digest);
  }
  if (!options.dryRun) {
    removeOutputs(removed);
    // Times and peaks still serve the scheduler.
    for (const [name, { seconds, peakBytes, record, steps }] of cleanedBooks)
      if (record ?? steps) books.set(name, { seconds, peakBytes });
  }
  return { removed: [...removed].sort(), kept: [...kept].sort() };
}
