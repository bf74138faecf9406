import { relative, resolve } from 'node:path';
import type { BuildOptions } from '../config/options.js';
import type { LoadedGraph } from '../engine/load-graph.js';
import { status } from '../engine/plan.js';
import type { Book } from '../graph/book.js';
import { BUILD_ENDINGS } from '../state/book-files.js';
import { checkReplaceable, removeOutputs, setWriteDate, writeFile } from '../state/tree.js';
import type { CertPlFlags } from './flags.js';
import { inventoryOf } from './inventory.js';
import { runOnName, shellQuote } from './shell.js';

/** cert.pl's `--cc`: for every book in the graph, whoever certified it. */
export function removeCertificates({ books }: LoadedGraph): void {
  for (const book of books.filter(({ prebuilt }) => !prebuilt)) {
    removeOutputs(
      [...BUILD_ENDINGS, ...(book.has('acl2x') ? ['.acl2x'] : [])].map((ending) => book.path + ending),
    );
  }
}

/** Writes the lists of files, and runs the commands on them, that the flags ask for. */
export async function listAndRun(
  loaded: LoadedGraph,
  flags: CertPlFlags & { json?: boolean },
  base: string,
  options: BuildOptions,
): Promise<void> {
  const { certs, sources, others } = inventoryOf(loaded.books);
  const names = (paths: readonly string[]): string[] => paths.map((path) => relative(base, path)).sort();
  for (const [file, paths] of [
    [flags.writeCerts, certs],
    [flags.writeSources, sources],
    [flags.writeOtherdeps, others],
  ] as const) {
    if (file === undefined) continue;
    // A list has no mark of its own, so only what may be an input is refused.
    const isInput = /\.(lisp|lsp|acl2|yaml)$/.test(file) || [...sources, ...others].includes(resolve(file));
    checkReplaceable(resolve(file), 'list', () => !isInput);
    writeFile(
      resolve(file),
      names(paths)
        .map((name) => `${name}\n`)
        .join(''),
    );
  }
  const runAll = (templates: readonly string[] | undefined, paths: readonly string[]): void => {
    // Under --json, standard output carries nothing else.
    for (const template of templates ?? [])
      for (const name of names(paths)) runOnName(template, name, base, flags.json ? 2 : 1);
  };
  const tags = flags.tagsFile === undefined ? [] : [`etags -a -o ${shellQuote(resolve(flags.tagsFile))} {}`];
  if (flags.tagsFile !== undefined) {
    checkReplaceable(resolve(flags.tagsFile), 'tags file', (start) => start.startsWith('\f'));
    loaded.workspace.tools.locate({ command: 'etags', install: 'It comes with Emacs.' });
  }
  runAll(
    [...(flags.sourceCmd ?? []), ...tags, ...(flags.svnStatus ? ['svn status --no-ignore {}'] : [])],
    sources,
  );
  runAll(flags.otherdepCmd, others);

  if (!(flags.upToDateCmd ?? flags.outOfDateCmd ?? flags.allUpToDateCmd ?? flags.allOutOfDateCmd)) return;
  const plans = await status({ ...options, onEvent: undefined });
  const stalePaths = new Set(plans.filter(({ action }) => action !== 'none').map(({ book }) => book));
  const isStale = (book: Book): boolean => stalePaths.has(book.path);
  const [stale, current] = [loaded.books.filter(isStale), loaded.books.filter((book) => !isStale(book))];
  const covered = new Set(current.flatMap(({ edges }) => edges.map((edge) => edge.book)));
  const pathsOf = (books: readonly Book[]): string[] => books.map(({ path }) => path);
  runAll(flags.outOfDateCmd, pathsOf(stale.filter(({ edges }) => !edges.some((edge) => isStale(edge.book)))));
  runAll(flags.upToDateCmd, pathsOf(current.filter((book) => !covered.has(book))));
  runAll(flags.allOutOfDateCmd, pathsOf(stale));
  runAll(flags.allUpToDateCmd, pathsOf(current));
}

/** For make, which goes by dates. Only for books that a build has just vouched for. */
export function touchCertificates(
  { targets, workspace }: LoadedGraph,
  vouchedFor: ReadonlySet<string>,
): void {
  const now = new Date();
  for (const { path } of targets.filter((book) => vouchedFor.has(book.path))) {
    // The compiled file first, as it must never be the older.
    for (const file of [`${path}.${workspace.prover?.extension}`, `${path}.cert`]) setWriteDate(file, now);
  }
}
