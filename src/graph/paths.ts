import { readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { nearest } from '../diagnostics/nearest.js';
import type { BookReference } from '../plugin/api/book.js';
import { coreProblem } from '../plugin/hooks.js';
import type { Directive } from '../scan/directive.js';
import { isInside, orNothing, realPath, statOf } from '../system/files.js';
import type { Book } from './book.js';
import type { GraphContext, Overlay } from './context.js';

export const EXCLUDE_MARKER = 'cert_pl_exclude';

/** Resolves a name as ACL2 does. */
export function resolveName(directory: string, name: string): string {
  return name.startsWith('~/') ? join(homedir(), name.slice(2)) : resolve(directory, name);
}

type Directories = Pick<GraphContext, 'systemBooks' | 'providedDirs'>;

/** The directory of a `:dir` keyword that a plugin uses. */
export function directoryOfKeyword(
  dir: string | undefined,
  { systemBooks, providedDirs }: Directories,
): string | undefined {
  const keyword = dir?.toUpperCase();
  return keyword === 'SYSTEM' ? systemBooks?.directory : providedDirs.get(keyword ?? '');
}

/** The book that a plugin names, from a directory. */
export function resolveReference(
  { book, dir }: BookReference,
  directory: string,
  known: Directories,
): string {
  const base = dir === undefined ? directory : directoryOfKeyword(dir, known);
  if (base === undefined) throw coreProblem({ code: 'unknown-dir', message: `unknown :dir :${dir}` });
  return resolveName(base, book);
}

/** ACL2's own source files start with `in-package` too, and compiling one as a book would replace a part of ACL2. */
export function isProverSource(file: string, { systemBooks, snapshot }: GraphContext): boolean {
  const directory = dirname(file);
  if (!systemBooks || directory !== dirname(systemBooks.directory)) return false;
  return ['axioms.lisp', 'init.lisp'].every((name) => snapshot.list(directory).has(name));
}

/** Answers questions about paths, asking the file system once for each. */
export class Paths {
  readonly #resolved = new Map<string, Map<string, string>>();
  readonly #excluded = new Map<string, boolean>();
  /** Books that only ACL2 was seen to include, in places where nobody asked us to write. */
  readonly strays = new Set<string>();

  constructor(
    private readonly context: GraphContext,
    private readonly overlay?: Overlay,
  ) {}

  /**
   * The one path of a book. ACL2 resolves links to directories, and from 8.6 links to files. An uncertified system
   * book is in the overlay, unless it is only `perhaps` included by the project, which is not worth proving it for.
   */
  canonical(book: string, perhaps = false): string {
    const [{ snapshot, followsLinks }, { overlay }] = [this.context, this];
    const linked = snapshot.inRealDirectory(book);
    const target = followsLinks && snapshot.isLink(`${linked}.lisp`) ? realPath(`${linked}.lisp`) : '';
    const path = target.endsWith('.lisp') ? target.slice(0, -5) : linked;
    const installed = overlay?.installedPathOf(path);
    if (installed === undefined) return path;
    const isWanted = !perhaps || overlay!.holdsAll;
    const stays = !isWanted || snapshot.isFile(`${installed}.cert`) || this.#isExcluded(dirname(installed));
    return stays || !snapshot.isFile(`${installed}.lisp`) ? installed : overlay!.prepare(installed);
  }

  /** The one path of a file that ACL2 loads with `ld`. Its includes must lead to where those books are certified. */
  loadedFile(file: string, loader: string): string {
    const [path, { overlay }] = [this.context.snapshot.inRealDirectory(file), this];
    const installed = overlay?.installedPathOf(path);
    if (installed === undefined) return path;
    return overlay!.holdsAll || (overlay!.installedPathOf(loader) ?? loader) !== loader
      ? overlay!.prepare(installed)
      : installed;
  }

  /** For a package file that the prebuilt system books lack, the certified book whose portcullis holds its commands. */
  bookWithCommandsOf(file: string): string | undefined {
    const { systemBooks, snapshot } = this.context;
    const path = this.context.overlay?.installedPathOf(file) ?? file;
    if (!systemBooks?.prebuilt || !isInside(systemBooks.directory, path)) return undefined;
    const book = join(dirname(path), 'portcullis');
    const loadsIt = (directive: Directive): boolean =>
      directive.kind === 'ld' && !directive.dir && directive.name === basename(path);
    const isPackageFile =
      basename(path) === 'package.lsp' || snapshot.scan(`${book}.acl2`)?.scan.directives.some(loadsIt);
    return isPackageFile && snapshot.isFile(`${book}.cert`) ? book : undefined;
  }

  /** `resolveName`, remembered, as many books include the same ones by the same names. */
  resolve(directory: string, name: string): string {
    let names = this.#resolved.get(directory);
    if (!names) this.#resolved.set(directory, (names = new Map<string, string>()));
    let path = names.get(name);
    if (path === undefined) names.set(name, (path = resolveName(directory, name)));
    return path;
  }

  isPrebuilt(book: string): boolean {
    const { systemBooks, includeExcludes } = this.context;
    if (systemBooks?.prebuilt && isInside(systemBooks.directory, book)) return true;
    if (this.strays.has(book) || isProverSource(book, this.context)) return true;
    return !includeExcludes && this.#isExcluded(dirname(book));
  }

  /** Whether the project leads to a path. `books` are an includer and all under it. */
  isWithinReach(path: string, books: readonly Book[]): boolean {
    const { root, providedDirs, projectDirs, systemBooks } = this.context;
    const own = books.filter(({ prebuilt }) => !prebuilt);
    const trees = [
      ...[
        root,
        ...providedDirs.values(),
        ...projectDirs.values(),
        ...(systemBooks ? [systemBooks.directory] : []),
      ],
      ...own.flatMap(({ namedDirs }) => namedDirs ?? []),
    ];
    return (
      [...new Set(trees)].some((tree) => isInside(realPath(tree), path)) ||
      own.some((book) => dirname(book.path) === dirname(path))
    );
  }

  #isExcluded(directory: string): boolean {
    // As in cert.pl, a marker above the place that one builds from does not count.
    if (directory !== this.context.root && isInside(directory, this.context.root)) return false;
    let excluded = this.#excluded.get(directory);
    if (excluded === undefined) {
      const parent = dirname(directory);
      excluded =
        !!statOf(join(directory, EXCLUDE_MARKER)) || (parent !== directory && this.#isExcluded(parent));
      this.#excluded.set(directory, excluded);
    }
    return excluded;
  }
}

/** The existing book that `name` is probably a misspelling of, named from the same directory. */
export function similarBook(directory: string, name: string): string | undefined {
  const steps = relative(directory, resolveName(directory, name)).split('/');
  let found = directory;
  for (const [index, step] of steps.entries()) {
    const last = index === steps.length - 1;
    const entries = orNothing(() => readdirSync(found)) ?? [];
    const names = last
      ? entries.filter((entry) => entry.endsWith('.lisp')).map((entry) => entry.slice(0, -5))
      : entries;
    const choice =
      step === '..' || names.includes(step) ? step : nearest(step.replace(/\.(lisp|cert)$/, ''), names);
    if (choice === undefined) return undefined;
    found = join(found, choice);
  }
  return relative(directory, found);
}
