import { relative, resolve } from 'node:path';
import type { BuildOptions } from '../config/options.js';
import type { LoadedGraph } from '../engine/load-graph.js';
import { statusAfter } from '../engine/plan.js';
import type { Book } from '../graph/book.js';
import { BUILD_ENDINGS } from '../state/book-files.js';
import { recordedOutputs } from '../state/record.js';
import { checkReplaceable, removeProducts, setWriteDate } from '../state/tree.js';
import { realPath } from '../system/files.js';
import { shellQuote } from '../system/text.js';
import type { CertPlFlags } from './flags.js';
import { inventoryOf } from './inventory.js';
import { runOnName } from './shell.js';

/** cert.pl's `--cc`: for every book in the graph, whoever certified it. */
export function removeCertificates({ books, workspace: { tree, states, messages } }: LoadedGraph): void {
  for (const book of books.filter(({ prebuilt }) => !prebuilt)) {
    const files = [...BUILD_ENDINGS, ...(book.has('acl2x') ? ['.acl2x'] : [])].map(
      (ending) => book.path + ending,
    );
    const recorded = recordedOutputs(book.path, states.of(book.path));
    for (const file of removeProducts(files, (path) => tree.isOurs(path, recorded)))
      messages.warn({
        code: 'kept',
        message: 'this does not look like the output of a certification, so it is kept',
        at: { file },
      });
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
    loaded.workspace.tree.writeOne(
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

  const commands = flags.upToDateCmd ?? flags.outOfDateCmd ?? flags.allUpToDateCmd ?? flags.allOutOfDateCmd;
  if (!commands && !flags.debugUpToDate) return;
  const reasons = await staleBooks(loaded, flags, options);
  const { messages, names: shown } = loaded.workspace;
  for (const [{ path }, reason] of flags.debugUpToDate ? reasons : [])
    messages.note({ code: 'cert-pl-flag', message: `${shown.fromCwd(path)} is out of date: ${reason}` });
  const isStale = (book: Book): boolean => reasons.has(book);
  const [stale, current] = [loaded.books.filter(isStale), loaded.books.filter((book) => !isStale(book))];
  const covered = new Set(current.flatMap(({ edges }) => edges.map((edge) => edge.book)));
  const pathsOf = (books: readonly Book[]): string[] => books.map(({ path }) => path);
  runAll(flags.outOfDateCmd, pathsOf(stale.filter(({ edges }) => !edges.some((edge) => isStale(edge.book)))));
  runAll(flags.upToDateCmd, pathsOf(current.filter((book) => !covered.has(book))));
  runAll(flags.allOutOfDateCmd, pathsOf(stale));
  runAll(flags.allUpToDateCmd, pathsOf(current));
}

/** Why each book that is out of date is so, with cert.pl's two `--force` flags applied. */
async function staleBooks(
  { books, workspace }: LoadedGraph,
  flags: CertPlFlags,
  options: BuildOptions,
): Promise<Map<Book, string>> {
  const plans = await statusAfter(workspace, { ...options, onEvent: undefined });
  const planned = new Map(
    plans.flatMap(({ book, action, reason }) => (action === 'none' ? [] : [[book, reason]])),
  );
  const pathsOf = (files: readonly string[] = []): Set<string> =>
    new Set(files.map((file) => realPath(resolve(file))));
  const [current, changed] = [pathsOf(flags.forceUpToDate), pathsOf(flags.forceOutOfDate)];
  const reasons = new Map<Book, string>();
  for (const book of books) {
    const names = [book.path, `${book.path}.cert`, `${book.path}.lisp`];
    if (names.some((name) => current.has(name))) continue;
    const isForced = [...names, ...book.inputs.map(({ path }) => path)].some((name) => changed.has(name));
    const isAbove = book.edges.some((edge) => reasons.has(edge.book));
    const reason = isForced
      ? '--force-out-of-date says so'
      : (planned.get(book.path) ?? (isAbove && 'a book under it is'));
    if (reason) reasons.set(book, reason);
  }
  return reasons;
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
