import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Workspace } from '../engine/workspace.js';
import { baseOfGlob, directoriesUnder, fileMatcher, isGlob } from '../config/globs.js';
import { CONFIG_FILE, listOf } from '../config/load.js';
import { EXCLUDE_MARKER } from '../graph/paths.js';
import type { FileFacts } from '../scan/file-index.js';
import { digestOfValue } from '../system/digest.js';
import { ancestorsOf, isInside, orNothing, signatureOf, statOf } from '../system/files.js';

/** Emacs lock, auto-save and backup files, Vim's swap files, and ACL2's own temporary files. */
const NOISE = /^[.#]|~$|^TMP1?@/;

/** Which files bear on a build, and so which directories to watch. */
export class WatchedFiles {
  readonly directories = new Set<string>();
  /** With the signature that each had when it was read. */
  readonly #files = new Map<string, string>();
  /** Where any new book is a target. */
  readonly #searched = new Set<string>();
  /** Where the globs of inputs start, and whether they reach below. */
  #globBases: { directory: string; deep: boolean }[] = [];
  #tests: ((file: string) => boolean)[] = [];
  #isOutput: (file: string) => boolean = () => false;
  #sourceEndings: readonly string[] = ['.lisp'];
  /** Set when the targets could not be worked out, so that any new book might be the cure. */
  #anyBook = false;

  constructor(root: string, configSignature: string) {
    this.#addFile({ path: join(root, CONFIG_FILE), signature: configSignature });
  }

  /** Takes in what a pass looked at. */
  add(workspace: Workspace, searched: readonly string[]): this {
    const { generated, graph, config, root, files, project } = workspace;
    const outputs = new Set(graph.books.flatMap((book) => book.outputs.map(({ file }) => file)));
    const isOutput = (file: string): boolean =>
      isInside(project.stateDirectory, file) || outputs.has(file) || generated.makes(file);
    const add = (file: Pick<FileFacts, 'path' | 'signature'>): void => {
      if (!this.#files.has(file.path) && !isOutput(file.path)) this.#addFile(file);
    };
    const books = graph.books.filter(({ prebuilt }) => !prebuilt);
    for (const book of books) book.inputs.forEach(add);
    for (const book of books) {
      // These would be inputs if they existed.
      const companions = ['acl2', 'image'].flatMap((ending) => [
        `${book.path}.${ending}`,
        join(dirname(book.path), `cert.${ending}`),
      ]);
      for (const path of [`${book.path}.lisp`, ...companions, ...(book.missing ?? [])]) {
        if (!this.#files.has(path)) add({ path, signature: signatureOf(statOf(path)) });
      }
    }
    for (const file of generated.inputFacts.values()) if (!file.path.endsWith('.cert')) add(file);
    for (const { file } of workspace.plugins) if (file && isInside(root, file)) add(files.facts(file));
    const patterns = [...(config.rules ?? []), ...(config.books ?? [])].flatMap(({ inputs }) =>
      listOf(inputs),
    );
    this.#tests = patterns.filter(isGlob).map((pattern) => fileMatcher(root, pattern));
    this.#globBases = patterns.filter(isGlob).map((pattern) => baseOfGlob(root, pattern));
    for (const { directory, deep } of this.#globBases) {
      this.directories.add(ancestorsOf(directory).find(statOf)!);
      for (const below of deep ? directoriesUnder(directory) : []) this.directories.add(below);
    }
    for (const directory of searched) this.#search(directory);
    this.#isOutput = isOutput;
    this.#sourceEndings = [
      '.lisp',
      ...workspace.plugins.flatMap(({ plugin }) =>
        (plugin.generators ?? []).flatMap(({ extensions }) => extensions),
      ),
    ];
    return this;
  }

  /** After a pass that could not begin, any new book may be the cure. */
  widen(): this {
    this.#anyBook = true;
    return this;
  }

  /** Changes when `matters` would answer otherwise for a file that exists. */
  get fingerprint(): string {
    const present = [...this.#files].flatMap(([path, signature]) =>
      signature && !this.#isSource(path) ? [path] : [],
    );
    return digestOfValue([present.sort(), [...this.#searched].sort(), this.#sourceEndings, this.#anyBook]);
  }

  /** Notes that a pass is about to look at these files as they are now. */
  acknowledge(paths: readonly string[]): void {
    for (const path of paths) this.#files.set(path, signatureOf(statOf(path)));
  }

  /** Whether a change at this path can change the build. */
  matters(path: string): boolean {
    if (this.#files.has(path) || this.#files.has(dirname(path))) return true;
    if (NOISE.test(basename(path)) || this.#isOutput(path)) return false;
    return (
      basename(path) === EXCLUDE_MARKER || this.#isSource(path) || this.#tests.some((test) => test(path))
    );
  }

  #isSource(path: string): boolean {
    const couldBeTarget = this.#anyBook || this.#searched.has(dirname(path));
    return couldBeTarget && this.#sourceEndings.some((ending) => path.endsWith(ending));
  }

  /** Follows a new directory, if books in it could matter. Returns what it already holds that does. */
  enter(directory: string): string[] {
    if (NOISE.test(basename(directory)) || basename(directory) === 'node_modules') return [];
    if (this.#searched.has(dirname(directory))) this.#search(directory);
    else if (
      [...this.#files.keys()].some((file) => isInside(directory, file)) ||
      this.#globBases.some(
        (base) => isInside(directory, base.directory) || (base.deep && isInside(base.directory, directory)),
      )
    )
      this.directories.add(directory);
    else return [];
    return (orNothing(() => readdirSync(directory, { withFileTypes: true })) ?? []).flatMap((entry) => {
      const path = join(directory, entry.name);
      return entry.isDirectory() ? this.enter(path) : this.matters(path) ? [path] : [];
    });
  }

  /** The inputs that are no longer as they were read. File events can be missed; this cannot. */
  changed(among: Iterable<string> = this.#files.keys()): string[] {
    return [...among].filter((path) => {
      const stats = statOf(path);
      return !stats?.isDirectory() && signatureOf(stats) !== (this.#files.get(path) ?? '');
    });
  }

  /** Whether this is a change that the pass has not seen. */
  isUnseen(path: string): boolean {
    return !this.#files.has(path) || this.changed([path]).length > 0;
  }

  #search(directory: string): void {
    this.#searched.add(directory);
    this.directories.add(directory);
  }

  #addFile({ path, signature }: Pick<FileFacts, 'path' | 'signature'>): void {
    this.#files.set(path, signature);
    if (signature === '' && statOf(path)?.isDirectory()) this.directories.add(path);
    // Editors save by renaming, so it is the directory that is watched; or the nearest that exists.
    if (!this.directories.has(dirname(path))) this.directories.add(ancestorsOf(dirname(path)).find(statOf)!);
  }
}
