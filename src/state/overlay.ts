import {
  chmodSync,
  constants,
  copyFileSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  renameSync,
  symlinkSync,
  utimesSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { followsLinks } from '../acl2/internals.js';
import type { Port } from '../acl2/portcullis.js';
import type { Prover } from '../acl2/prover.js';
import { launcherWithSystemBooks } from '../acl2/system-books.js';
import type { Book } from '../graph/book.js';
import type { Overlay } from '../graph/context.js';
import { closureOf } from '../graph/queries.js';
import { digestOf } from '../system/digest.js';
import {
  errorCode,
  isInside,
  orNothing,
  removeFile,
  statOf,
  writeAtomically,
  writeTemporary,
} from '../system/files.js';

const MAX_COPIED_BYTES = 4 * 1024 * 1024;
/** Each mirrored directory has this link to the installed one. Links through it are short, and so take no disk block. */
const INSTALLED = '.installed';
const OUTPUT = /\.(cert(\.\w+)?|port|pcert[01]|o|fasl|\w+fsl)$/;

/**
 * A writable stand-in for prebuilt system books, in which those without a certificate are certified.
 *
 * It starts as links to the installed directories. A directory with a book to certify becomes a real one with
 * copies of its files, so that nothing is written through a link. One with certified books becomes a real one with
 * links to its files, as ACL2 refuses a system book whose real directory is elsewhere.
 */
export class SystemOverlay implements Overlay {
  readonly directory: string;
  readonly #prepared = new Map<string, 'links' | 'copies'>();
  #holdsAll: boolean | undefined;
  #hasCertified = false;

  constructor(
    private readonly installed: string,
    stateDirectory: string,
  ) {
    this.directory = join(stateDirectory, 'system', digestOf(installed).slice(0, 8), 'books');
  }

  get holdsAll(): boolean {
    return (this.#holdsAll ??= !statOf(join(this.installed, 'arithmetic/top.cert')));
  }

  get exists(): boolean {
    return statOf(this.directory) !== undefined;
  }

  installedPathOf(path: string): string | undefined {
    if (isInside(this.directory, path)) return this.installed + path.slice(this.directory.length);
    return isInside(this.installed, path) ? path : undefined;
  }

  prepare(installedPath: string): string {
    const from = dirname(installedPath);
    const isThere = isInside(this.installed, from) && statOf(from)?.isDirectory();
    // In a read-only project, the book stays prebuilt.
    const path = isThere && orNothing(() => (this.#mirror(from, 'copies'), this.#ownPathOf(installedPath)));
    return path || installedPath;
  }

  /** Whether ACL2 must see the overlay to include these books, or to run their `.acl2` files. */
  isNeededBy(books: readonly Book[]): boolean {
    if (this.#prepared.size === 0) return false;
    const isOwn = ({ path }: { path: string }): boolean => isInside(this.directory, path);
    return closureOf(books).some((book) => isOwn(book) || book.portcullis.some(isOwn));
  }

  /** An executable that starts this prover with the overlay as its system books. */
  launcherFor(prover: Pick<Prover, 'launcher' | 'env' | 'abilities'>): string {
    if (!this.#hasCertified) this.#mirrorCertified(this.installed, followsLinks(prover));
    this.#hasCertified = true;
    const script = launcherWithSystemBooks(prover.launcher.path, prover.env, this.directory);
    const file = join(this.directory, `../acl2-${digestOf(script).slice(0, 8)}`);
    if (!statOf(file)) writeAtomically(file, script, 0o777);
    return file;
  }

  /** A book's path as that prover must be given it. */
  pathFor(book: string): string {
    return isInside(this.installed, book) ? this.#ownPathOf(book) : book;
  }

  portFor(port: Port): Port {
    return { ...port, book: this.pathFor(port.book) };
  }

  #mirrorCertified(from: string, copiesSources: boolean): void {
    const entries = orNothing(() => readdirSync(from, { withFileTypes: true })) ?? [];
    const names = new Set(entries.map(({ name }) => name));
    if ([...names].some((name) => name.endsWith('.cert'))) {
      this.#mirror(from, 'links');
      for (const name of copiesSources ? names : [])
        if (/\.(lsp|acl2)$/.test(name) || names.has(name.replace(/(\.lisp|\.port)?$/, '.cert')))
          copy(join(from, name), this.#ownPathOf(join(from, name)));
    }
    for (const entry of entries)
      if (entry.isDirectory()) this.#mirrorCertified(join(from, entry.name), copiesSources);
  }

  #ownPathOf(installedPath: string): string {
    return this.directory + installedPath.slice(this.installed.length);
  }

  #mirror(from: string, how: 'links' | 'copies'): void {
    if (this.#prepared.get(from) === how || this.#prepared.get(from) === 'copies') return;
    const to = this.#ownPathOf(from);
    if (from === this.installed) this.#linkProverSources();
    else this.#mirror(dirname(from), 'links');
    if (lstatSync(to, { throwIfNoEntry: false })?.isSymbolicLink()) removeFile(to);
    mkdirSync(to, { recursive: true });
    const [names, present] = [new Set(readdirSync(from)), new Set(readdirSync(to))];
    if (!present.has(INSTALLED)) link(from, join(to, INSTALLED));
    for (const name of names) {
      const book = name.replace(/\.lisp$/, '').replace(OUTPUT, '');
      const isCertified = names.has(`${book}.cert`);
      if (OUTPUT.test(name) && names.has(`${book}.lisp`) && !isCertified) continue;
      const isCopied = how === 'copies' && !isCertified && copy(join(from, name), join(to, name));
      if (!isCopied && !present.has(name)) link(join(INSTALLED, name), join(to, name));
    }
    for (const name of present)
      if (/\.(acl2|image)$/.test(name) && !names.has(name)) removeFile(join(to, name));
    this.#prepared.set(from, how);
    // ACL2 can be asked to write files of useless runes there.
    if (how === 'copies' && names.has('.sys')) this.#mirror(join(from, '.sys'), how);
  }

  /** Some books read ACL2's own sources, as `../axioms.lisp`. */
  #linkProverSources(): void {
    const [from, to] = [dirname(this.installed), dirname(this.directory)];
    if (statOf(to) || !statOf(join(from, 'axioms.lisp'))) return;
    mkdirSync(to, { recursive: true });
    for (const name of readdirSync(from)) if (name !== 'books') link(join(from, name), join(to, name));
  }
}

function link(target: string, path: string): void {
  try {
    symlinkSync(target, path);
  } catch (error) {
    // Another run was first.
    if (errorCode(error) !== 'EEXIST') throw error;
  }
}

/** Returns false for what is better linked: a directory, or much data. */
function copy(from: string, to: string): boolean {
  const [source, present] = [statOf(from), lstatSync(to, { throwIfNoEntry: false })];
  if (!source?.isFile() || (source.size > MAX_COPIED_BYTES && !from.endsWith('.lisp'))) return false;
  const seconds = Math.floor(source.mtimeMs / 1000);
  if (
    present?.isFile() &&
    present.size === source.size &&
    present.mtimeMs === seconds * 1000 &&
    present.ctimeMs >= source.ctimeMs
  )
    return true;
  const temporary = writeTemporary(to, '');
  copyFileSync(from, temporary, constants.COPYFILE_FICLONE);
  chmodSync(temporary, source.mode | 0o200);
  utimesSync(temporary, seconds, seconds);
  renameSync(temporary, to);
  return true;
}
