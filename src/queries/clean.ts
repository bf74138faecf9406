import { join, resolve } from 'node:path';
import { bookMatcher, expandGlobs, isGlob } from '../config/globs.js';
import type { ProjectOptions } from '../config/options.js';
import { expandGroup, groupsOf, isForeignFile } from '../config/targets.js';
import { ProblemError } from '../diagnostics/diagnostic.js';
import { Messages } from '../diagnostics/messages.js';
import { nearest } from '../diagnostics/nearest.js';
import { BUILD_ENDINGS } from '../state/book-files.js';
import { Journal } from '../state/journal.js';
import { Project } from '../state/project.js';
import { recordedOutputs, type BookState, type GeneratedRecord } from '../state/record.js';
import { UserTree } from '../state/tree.js';
import type { Digest } from '../system/digest.js';
import { realPath, statOf } from '../system/files.js';

export interface Cleaned {
  readonly removed: readonly string[];
  /** Files under the names of outputs that are not as cert wrote them. */
  readonly kept: readonly string[];
}

/**
 * Removes what builds have recorded as their outputs, below the targets or the current directory. It needs
 * neither a prover nor a graph, so it also finds the outputs of books that are gone.
 */
export async function clean(options: ProjectOptions & { readonly dryRun?: boolean } = {}): Promise<Cleaned> {
  const project = await Project.open(options);
  const { root, stateDirectory } = project;
  const tree = new UserTree(project, new Messages());
  const books = new Journal<BookState>(join(stateDirectory, 'books.jsonl'));
  const generated = new Journal<GeneratedRecord>(join(stateDirectory, 'generated.jsonl')).entries();
  const outputsOf = ({ outputs }: GeneratedRecord): [string, Digest][] =>
    Object.entries(outputs).map(([name, digest]) => [resolve(root, name), digest]);
  const known = [
    ...books.entries().map(([name]) => resolve(root, name)),
    ...generated.flatMap(([, record]) => outputsOf(record).map(([file]) => file.replace(/\.lisp$/, ''))),
  ];
  const matches = await targetMatcher(project, known);

  const recorded: Record<string, Digest> = {};
  const candidates = new Set<string>();
  const claimed = tree.claimedByBook();
  const cleanedBooks = books
    .entries()
    .filter(([name]) => !name.startsWith('[') && matches(resolve(root, name)));
  for (const [name, state] of cleanedBooks) {
    const book = resolve(root, name);
    Object.assign(recorded, recordedOutputs(book, state));
    for (const file of [...BUILD_ENDINGS.map((ending) => book + ending), ...(claimed.get(book) ?? [])])
      candidates.add(file);
  }
  for (const outputs of generated.map(([, record]) => outputsOf(record)))
    if (outputs.some(([file]) => matches(file.replace(/\.lisp$/, ''))))
      Object.assign(recorded, Object.fromEntries(outputs));

  const present = [...new Set([...candidates, ...Object.keys(recorded)])].filter(statOf).sort();
  const removed = present.filter((file) => tree.isOurs(file, recorded) || tree.isUnrecordedLog(file));
  if (!options.dryRun) {
    tree.clear(removed, recorded);
    // Times and peaks still serve the scheduler.
    for (const [name, { seconds, peakBytes, record, steps }] of cleanedBooks)
      if (record ?? steps) books.set(name, { seconds, peakBytes });
  }
  const gone = new Set(removed);
  return { removed, kept: present.filter((file) => !gone.has(file)) };
}

/** Tests books against the targets, which may name groups, plugins' sources, and books that are gone. */
async function targetMatcher(project: Project, known: readonly string[]): Promise<(book: string) => boolean> {
  const { root, cwd, config, options } = project;
  const groups = groupsOf(config);
  const targets = options.targets?.length ? options.targets : ['.'];
  const paths = targets.flatMap((target) => {
    const found = expandGroup({ text: target }, config)
      .map(({ text, place }) => resolve(place ? root : cwd, text))
      .flatMap((path) => [path, ...(isGlob(path) ? expandGlobs(root, [path]).filter(isForeignFile) : [])]);
    const exists = (path: string): boolean =>
      [path, `${path}.lisp`, path.replace(/\.cert$/, '.lisp')].some(statOf) ||
      (isGlob(path) && expandGlobs(root, [path, `${path}.lisp`], false).length > 0);
    if (Object.hasOwn(groups, target) || known.some(bookMatcher(root, found)) || found.some(exists))
      return found;
    const guess = nearest(target, Object.keys(groups));
    const message = `unknown target "${target}"${guess ? `; did you mean "${guess}"?` : ''}`;
    throw new ProblemError({ code: 'unknown-target', message, help: 'Nothing was removed.' });
  });
  const plugins = paths.some(isForeignFile)
    ? await (await import('../config/plugins.js')).loadPlugins(project)
    : [];
  const made = plugins
    .flatMap(({ plugin }) => plugin.generators ?? [])
    .flatMap(({ extensions, suffix }) =>
      extensions.flatMap((extension) =>
        paths.flatMap((path) => (path.endsWith(extension) ? path.slice(0, -extension.length) + suffix : [])),
      ),
    );
  return bookMatcher(root, [...paths.map(realPath), ...made]);
}
