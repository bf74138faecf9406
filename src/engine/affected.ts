import { join, resolve } from 'node:path';
import { fileMatcher, isGlob } from '../config/globs.js';
import { CONFIG_FILE, listOf } from '../config/load.js';
import { toolOf } from '../config/settings.js';
import { isError, ProblemError } from '../diagnostics/diagnostic.js';
import type { Tools } from '../executors/tools.js';
import type { Book } from '../graph/book.js';
import { closureOf } from '../graph/queries.js';
import { walk } from '../lisp/form.js';
import { readForms } from '../lisp/reader.js';
import { libraryPath } from '../plugin/load.js';
import type { FileIndex } from '../scan/file-index.js';
import { LOCK_FILE } from '../state/pin.js';
import { ancestorsOf, isInside, realPath, statOf } from '../system/files.js';
import type { Workspace } from './workspace.js';

/** The targets that the changes since a git revision can touch. In doubt, a target counts. */
export async function affectedBy(
  revision: string,
  targets: readonly Book[],
  workspace: Workspace,
): Promise<readonly Book[]> {
  const changed = await changedFiles(revision, workspace.tools);
  if (touchesEverything([...changed], workspace)) return targets;
  // Git names a submodule by its directory.
  const hasChanged = (file: string): boolean =>
    [file, realPath(file)].flatMap((path) => ancestorsOf(path)).some((path) => changed.has(path));
  const { generated, states, config, root } = workspace;
  const ruleTools = (config.rules ?? []).flatMap(({ command, tools = [] }) => [
    ...(typeof command === 'string' ? command.split(/[\s<>;&|'"]+/) : command),
    ...tools.map((tool) => toolOf(root, tool).command),
  ]);
  const generatorsReadBooks =
    [...generated.inputs].some((file) => file.endsWith('.cert')) ||
    [...generated.origins.keys()].some((book) =>
      generated.records
        .get(workspace.names.portable(`${book}.lisp`))
        ?.observations?.some(([kind]) => kind === 'book'),
    );
  const generationChanged =
    [...generated.inputs, ...ruleTools.map((name) => resolve(root, name))].some(hasChanged) ||
    (changed.size > 0 && (generatorsReadBooks || [...changed].some((file) => !statOf(file))));

  const includers = new Map<Book, Book[]>();
  const affected = new Set<Book>();
  const books = new Set(closureOf(targets));
  for (const book of books) {
    // A deleted .acl2 or .image file is no input any more, but its going is a change.
    const files = [
      ...['.acl2', '.image'].flatMap((extension) => [
        book.path + extension,
        join(book.path, `../cert${extension}`),
      ]),
      ...book.inputs.map((file) => file.path),
      ...(book.image ? [book.image.file] : []),
      ...book.tools.map(({ command }) => resolve(root, command)),
    ];
    const touched = files.some((file) => hasChanged(file) || (generationChanged && generated.makes(file)));
    if (touched || book.diagnostics.some(isError)) affected.add(book);
    const learned = states.learnedBy(book.path);
    const present = learned.filter((path) => workspace.files.exists(`${path}.lisp`));
    if (present.length < learned.length) affected.add(book);
    const hidden = present.length > 0 ? await workspace.graph.addLearned(present, book) : [];
    for (const under of [...book.edges.map((edge) => edge.book), ...book.sourcesOf, ...hidden]) {
      books.add(under);
      if (!includers.has(under)) includers.set(under, []);
      includers.get(under)!.push(book);
    }
  }
  // Only a build can tell what a macro includes. So a book above such a macro counts, until it has been built.
  const nearMacro = new Set(
    changed.size > 0 ? [...books].filter((book) => hidesIncludes(book, workspace.files)) : [],
  );
  for (const book of nearMacro) {
    if (!states.of(book.path).record) affected.add(book);
    for (const includer of includers.get(book) ?? []) nearMacro.add(includer);
  }
  for (const book of affected) for (const includer of includers.get(book) ?? []) affected.add(includer);
  return targets.filter((book) => affected.has(book));
}

/** Whether its code says `include-book` anywhere that the scan made no edge of. */
function hidesIncludes(book: Book, files: FileIndex): boolean {
  if (book.prebuilt || !book.source) return false;
  return [book.source, ...book.portcullis].some(({ path, scan }) => {
    const source = files.source(path);
    const edges = scan.directives.filter(({ kind }) => kind === 'include-book');
    const mentions = source.bytes.toString('latin1').match(/include-book(?![\w-])/gi) ?? [];
    if (scan.error || mentions.length <= edges.length) return false;
    const offsets = new Set(edges.map(({ offset }) => offset));
    let found = false;
    for (const top of readForms(source)) {
      walk(top, (form) => {
        found ||= form.kind === 'symbol' && form.name === 'INCLUDE-BOOK';
        return !offsets.has(form.start);
      });
    }
    return found;
  });
}

/** Whether the change is to something whose reach the graph does not show. */
function touchesEverything(
  changed: readonly string[],
  {
    root,
    config,
    prover,
    plugins,
    graph,
  }: Pick<Workspace, 'root' | 'config' | 'prover' | 'plugins' | 'graph'>,
): boolean {
  const globs = (config.books ?? []).flatMap(({ inputs }) => listOf(inputs).filter(isGlob));
  const matchers = globs.map((glob) => fileMatcher(root, glob));
  const libraries = plugins.flatMap(({ plugin }) => plugin.books ?? []).map(({ path }) => libraryPath(path));
  return changed.some(
    (file) =>
      [CONFIG_FILE, LOCK_FILE].some((name) => file === join(root, name)) ||
      file.endsWith('/cert_pl_exclude') ||
      // Prebuilt books are not scanned, so their inputs are not known.
      graph.paths.isPrebuilt(file) ||
      (prover !== undefined && isInside(file, prover.launcher.path)) ||
      (plugins.length > 0 && /(\.[cm]?[jt]s|\/package(-lock)?\.json)$/.test(file)) ||
      libraries.some((directory) => isInside(directory, file)) ||
      (!statOf(file) && matchers.some((matches) => matches(file))),
  );
}

async function changedFiles(revision: string, tools: Tools): Promise<Set<string>> {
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
