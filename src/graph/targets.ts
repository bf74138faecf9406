import { basename, join, resolve } from 'node:path';
import { baseOfGlob, bookMatcher, directoriesUnder, expandGlobs, isGlob } from '../config/globs.js';
import { listOf, locateInConfig } from '../config/load.js';
import type { Config } from '../config/schema.js';
import { defaultTargets, expandGroup, groupsOf, type WrittenTarget } from '../config/targets.js';
import { ProblemError } from '../diagnostics/diagnostic.js';
import { nearest } from '../diagnostics/nearest.js';
import type { ScannedFile } from '../scan/file-index.js';
import { isInside, realPath, statOf } from '../system/files.js';
import type { GraphContext } from './context.js';
import { EXCLUDE_MARKER, isProverSource, similarBook } from './paths.js';

/** What target expansion must know of generated books. */
export interface GeneratedBooks {
  /** The book that a plugin makes from this file. `found` means that it was not named outright. */
  bookFrom(file: string, found: boolean): string | undefined;
  /** Books that rules make, whether or not they exist yet. */
  readonly ruleBooks: readonly string[];
}

export interface Targets {
  /** Absolute, without the extension. */
  readonly books: readonly string[];
  /** Those that were named outright, rather than found in a directory or by a glob. */
  readonly named: ReadonlySet<string>;
  /** Directories in which a new file could become a target. */
  readonly searched: readonly string[];
  /** The `.lisp` files that were found, and are no books. */
  readonly passedOver: readonly ScannedFile[];
}

type TargetContext = GraphContext & {
  /** Also list the directories that globs reach into, which takes another walk. */
  readonly listsDirectories?: boolean;
  readonly config: Config;
  readonly generated: GeneratedBooks;
};

/** Turns books, directories, globs, plugins' sources and group names into books. */
export async function expandTargets(written: readonly string[], context: TargetContext): Promise<Targets> {
  const finder = new TargetFinder(context);
  const { config } = context;
  const targets =
    written.length > 0 ? written.flatMap((text) => expandGroup({ text }, config)) : defaultTargets(config);
  for (const target of targets) await finder.add(target);
  const passedOver = [...finder.passedOver.values()].filter(
    ({ path }) => !finder.books.has(path.slice(0, -5)),
  );
  return { books: [...finder.books], named: finder.named, searched: [...finder.searched], passedOver };
}

class TargetFinder {
  readonly books = new Set<string>();
  readonly named = new Set<string>();
  readonly searched = new Set<string>();
  readonly passedOver = new Map<string, ScannedFile>();
  readonly #isExcluded: (book: string) => boolean;

  constructor(private readonly context: TargetContext) {
    this.#isExcluded = bookMatcher(context.root, listOf(context.config.exclude));
  }

  async add({ text: target, place }: WrittenTarget): Promise<void> {
    const directory = place ? this.context.root : this.context.cwd;
    const path = resolve(directory, target);
    const book = path.replace(/\.(lisp|cert)$/, '');
    const isDirectory = statOf(path)?.isDirectory() === true;
    const meansDirectory = isDirectory && /(^|\/)\.{0,2}$/.test(target);
    const { files, generated } = this.context;
    const isBook = !meansDirectory && (files.exists(`${book}.lisp`) || generated.isPending(`${book}.lisp`));
    const outright = isBook ? book : files.exists(path) ? generated.bookFrom(path, false) : undefined;
    if (outright !== undefined) {
      this.books.add(outright);
      this.named.add(outright);
    } else if (isDirectory) await this.#addDirectory(realPath(path));
    else if (!isGlob(target) || !(await this.#addGlob(target, directory))) {
      const at = place && (await locateInConfig(this.context.root, ...place));
      const guess =
        similarBook(directory, target) ?? nearest(target, Object.keys(groupsOf(this.context.config)));
      const problem = isGlob(target)
        ? 'no book matches'
        : files.exists(path)
          ? 'no plugin makes a book from'
          : 'unknown target';
      throw new ProblemError({
        code: 'unknown-target',
        message: `${problem} "${target}"${guess && !isGlob(target) ? `; did you mean "${guess}"?` : ''}`,
        help: /\.[^./]*[A-Z][^./]*$/.test(target)
          ? 'Extensions are matched in lower case.'
          : "A target is a book, a directory, a glob, a plugin's source file or a group from the config.",
        at,
      });
    }
  }

  async #addGlob(pattern: string, directory: string): Promise<boolean> {
    const bare = pattern.replace(/\.cert$/, '');
    const patterns = bare.endsWith('.lisp') ? [bare] : [bare, `${bare}.lisp`];
    const found = expandGlobs(directory, patterns, false);
    for (const path of found) {
      if (statOf(path)?.isDirectory()) await this.#addDirectory(realPath(path));
      else this.#addFound(path);
    }
    const generated = this.context.generated.ruleBooks.filter(bookMatcher(directory, [pattern]));
    for (const book of generated) this.#addUnlessExcluded(book);
    const base = baseOfGlob(directory, pattern).directory;
    if (this.context.listsDirectories)
      for (const path of [base, ...directoriesUnder(base)]) this.searched.add(path);
    return found.length + generated.length > 0;
  }

  async #addDirectory(top: string): Promise<void> {
    const found: string[] = [];
    const directories = [top];
    for (const directory of directories) {
      this.searched.add(directory);
      const entries = [...this.context.snapshot.list(directory).values()];
      const excluded =
        entries.some((entry) => entry.name === EXCLUDE_MARKER) && !this.context.includeExcludes;
      for (const entry of excluded ? [] : entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
        if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
        if (entry.isDirectory()) directories.push(join(directory, entry.name));
        else found.push(directory === '/' ? `/${entry.name}` : `${directory}/${entry.name}`);
      }
    }
    await this.context.files.prefetch(found.filter((file) => file.endsWith('.lisp')));
    for (const file of found) this.#addFound(file);
    for (const book of this.context.generated.ruleBooks)
      if (isInside(top, book)) this.#addUnlessExcluded(book);
  }

  #addFound(file: string): void {
    if (!file.endsWith('.lisp')) {
      const book = this.context.generated.bookFrom(file, true);
      if (book !== undefined && !this.#isExcluded(file)) this.#addUnlessExcluded(book);
    } else if (!/^TMP1?@/.test(basename(file)) && !this.#isExcluded(file.slice(0, -5))) {
      // Scripts are often named .lisp, too. ACL2's own temporary files start with TMP@.
      const scanned = isProverSource(file, this.context) ? undefined : this.context.snapshot.scan(file);
      if (scanned?.scan.isBook) this.books.add(file.slice(0, -5));
      else if (scanned) this.passedOver.set(file, scanned);
    }
  }

  #addUnlessExcluded(book: string): void {
    if (!this.#isExcluded(book)) this.books.add(book);
  }
}
