import {
  appendFileSync,
  chmodSync,
  constants,
  copyFileSync,
  cpSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmdirSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { isProverProduct } from '../acl2/products.js';
import type { ProjectSettings } from '../config/options.js';
import { Fatal, ProblemError } from '../diagnostics/diagnostic.js';
import type { Messages } from '../diagnostics/messages.js';
import { digestOf, digestOfFile, type Digest } from '../system/digest.js';
import {
  canAccess,
  errorCode,
  orNothing,
  removeFile,
  startOf,
  statOf,
  writeAtomically,
  writeTemporary,
} from '../system/files.js';
import { isOurLog } from './book-files.js';
import { Journal } from './journal.js';
// Every write and removal among the user's files goes through this module. A lint rule enforces that.

/** Digests that a record lists, by absolute path. */
export type Recorded = Readonly<Record<string, Digest | undefined>>;

/** A line of `owned.jsonl`: what cert last wrote under a name, or where the file of that name waits. */
interface Ownership {
  readonly digest?: Digest;
  /** The book whose certification wrote it. */
  readonly book?: string;
  /** Set while the user's file lies aside, in case the run is killed. */
  readonly aside?: string;
}

/** Ends a `makeRoom`. After a failure, the files that were there come back. */
export type Settle = (succeeded: boolean) => void;

/**
 * The user's files. One is cert's only if cert recorded writing it and it is unchanged since. Anything else
 * that is in the way moves to `.cert/replaced`, with a warning. A link is moved, and never followed.
 */
export class UserTree {
  /** Set by a command that is no build: a person's file in the way is then an error, and stays. */
  sparesUsersFiles = false;
  #journal: Journal<Ownership> | undefined;
  #asideDirectory: string | undefined;
  #warnedOfProducts = false;

  constructor(
    private readonly project: Pick<ProjectSettings, 'root' | 'cwd' | 'stateDirectory'>,
    private readonly messages: Messages,
  ) {}

  isOurs(file: string, recorded: Recorded = {}): boolean {
    const digest = contentOf(file);
    return digest !== undefined && (digest === recorded[file] || digest === this.#ownershipOf(file)?.digest);
  }

  /** The first release did not record its logs, and a killed run cannot. Such a log moves aside without a warning. */
  isUnrecordedLog(file: string): boolean {
    return !this.#ownershipOf(file)?.digest && contentOf(file) !== undefined && isOurLog(file);
  }

  /** Records that cert has just written those of the files that exist. */
  claim(files: readonly string[], book?: string): void {
    for (const file of files) {
      const [digest, known] = [contentOf(file), this.#ownershipOf(file)];
      if (digest && digest !== known?.digest)
        this.#set(file, { ...known, digest, book: book && this.#nameOf(book) });
    }
  }

  /** The files that were claimed for a book, by the book's path. */
  claimedByBook(): Map<string, string[]> {
    const claimed = new Map<string, string[]>();
    const pathOf = (name: string): string => resolve(this.project.root, name);
    for (const [name, { book }] of this.#owned.entries())
      if (book) claimed.set(pathOf(book), [...(claimed.get(pathOf(book)) ?? []), pathOf(name)]);
    return claimed;
  }

  /** Leaves nothing under these names, in this order. */
  clear(files: readonly string[], recorded: Recorded = {}): void {
    this.#checkSpared(files, recorded);
    for (const file of new Set(files.filter(isThere))) {
      const known = this.#ownershipOf(file);
      if (this.isOurs(file, recorded)) removeFile(file);
      else if (this.isUnrecordedLog(file)) this.#moveAside(file);
      else this.#warn(file, this.#moveAside(file));
      if (known?.digest) this.#set(file, known.aside ? { aside: known.aside } : undefined);
    }
  }

  /** Writes all files, then renames them in reverse. So the first is the oldest, and the last to appear. */
  write(directory: string, files: readonly NewFile[], recorded: Recorded = {}, book?: string): void {
    const paths = files.map(({ name }) => resolve(directory, name));
    const temporaries: string[] = [];
    try {
      for (const [index, { content, executable }] of files.entries())
        temporaries.push(writeTemporary(paths[index]!, content, executable ? 0o777 : 0o666));
      // Nothing is lost if the new content is the same.
      this.clear(
        paths.filter((path, index) => contentOf(path) !== digestOf(files[index]!.content)),
        recorded,
      );
      for (let index = paths.length - 1; index >= 0; index--) renameSync(temporaries[index]!, paths[index]!);
    } catch (error) {
      temporaries.forEach(removeFile);
      throw error;
    }
    this.claim(paths, book);
  }

  /** Leaves the file alone, dates included, if it already has this content. */
  writeOne(file: string, text: Buffer | string, recorded?: Recorded, book?: string): void {
    const content = Buffer.from(text);
    if (contentOf(file) === digestOf(content)) this.claim([file], book);
    else this.write(dirname(file), [{ name: basename(file), content }], recorded, book);
  }

  /**
   * Moves files out of the way of a program that is to write them, so that none can pass for its work.
   * With `copy`, each also stays in place, for a program that may or may not write it.
   */
  makeRoom(files: readonly string[], recorded: Recorded = {}, { copy = false } = {}): Settle {
    this.#checkSpared(files, recorded);
    const moved = files.flatMap((file) => {
      const earlier = this.#ownershipOf(file);
      if (earlier?.aside) {
        this.#set(file, { ...earlier, aside: undefined });
        if (isThere(earlier.aside)) this.#warn(file, earlier.aside);
      }
      if (!isThere(file)) return [];
      const [ours, before] = [this.isOurs(file, recorded), contentOf(file)];
      if (ours && copy) return [];
      const aside = this.#moveAside(file, copy && before !== undefined, !ours);
      return [{ file, ours, before, aside }];
    });
    return (succeeded) => {
      for (const { file, ours, before, aside } of moved) {
        if (before !== undefined && contentOf(file) === before) removeFile(aside);
        else if (!isThere(file) || (!succeeded && this.isOurs(file))) move(aside, file);
        else if (ours) removeFile(aside);
        else this.#warn(file, aside);
        const known = this.#ownershipOf(file);
        if (ours && contentOf(file) === before) this.#set(file, { ...known, digest: before });
        else if (known?.aside) this.#set(file, { ...known, aside: undefined });
        removeEmptyDirectories(dirname(aside), this.project.stateDirectory);
        if (!isThere(this.#asideDirectory ?? '')) this.#asideDirectory = undefined;
      }
    };
  }

  close(): void {
    this.#journal?.compact();
  }

  get #owned(): Journal<Ownership> {
    return (this.#journal ??= new Journal(join(this.project.stateDirectory, 'owned.jsonl')));
  }

  #ownershipOf(file: string): Ownership | undefined {
    this.#owned.refresh();
    return this.#owned.get(this.#nameOf(file));
  }

  #set(file: string, ownership: Ownership | undefined): void {
    this.#owned.set(this.#nameOf(file), ownership);
  }

  #nameOf(path: string): string {
    return relative(this.project.root, path);
  }

  #checkSpared(files: readonly string[], recorded: Recorded): void {
    const isUsers = (file: string): boolean =>
      !this.isOurs(file, recorded) && !(contentOf(file) && isProverProduct(file));
    const file = this.sparesUsersFiles ? files.filter(isThere).find(isUsers) : undefined;
    if (file === undefined) return;
    throw new ProblemError({
      code: 'would-overwrite',
      message: 'this file is in the way of an output, and is not as cert left it',
      help: 'Run cert first, which keeps it in .cert/replaced.',
      at: { file },
    });
  }

  #moveAside(file: string, copy = false, remember = false): string {
    if (lstatSync(file).isDirectory()) {
      const message = 'a build writes a file of this name, but it is a directory';
      throw new ProblemError({
        code: 'would-overwrite',
        message,
        help: 'Rename the directory.',
        at: { file },
      });
    }
    const parent = join(this.project.stateDirectory, 'replaced');
    mkdirSync(parent, { recursive: true });
    this.#asideDirectory ??= mkdtempSync(join(parent, `${new Date().toISOString().slice(0, 10)}-`));
    const wanted = join(this.#asideDirectory, this.#nameOf(file).replaceAll('../', 'up/'));
    let aside = wanted;
    for (let count = 2; isThere(aside); count++) aside = `${wanted}.${count}`;
    if (remember) this.#set(file, { ...this.#ownershipOf(file), aside });
    makeDirectoryFor(aside);
    if (copy) copyFileSync(file, aside);
    else move(file, aside);
    return aside;
  }

  #warn(file: string, aside: string): void {
    const help = `What it held is in ${relative(this.project.cwd, aside)}.`;
    if (contentOf(aside) === undefined || isOurLog(aside) || !isProverProduct(aside)) {
      const message = 'this file was in the way of a build, and is not as cert left it';
      return this.messages.warn({ code: 'replaced', message, help, at: { file } });
    }
    // A tree that another tool built has thousands, so one warning stands for all.
    if (this.#warnedOfProducts) return;
    this.#warnedOfProducts = true;
    const message = 'this file comes from a certification that cert has no record of';
    this.messages.warn({
      code: 'replaced',
      message,
      help: `${help} Any more like it are kept there too.`,
      at: { file },
    });
  }
}

function isThere(path: string): boolean {
  return orNothing(() => lstatSync(path, { throwIfNoEntry: false })) !== undefined;
}

/** The digest of a plain file. `undefined` for a link, so that a link is never taken for cert's own. */
function contentOf(path: string): Digest | undefined {
  const stats = orNothing(() => lstatSync(path, { throwIfNoEntry: false }));
  return stats?.isFile() ? orNothing(() => digestOfFile(path, stats.size)) : undefined;
}

function move(from: string, to: string): void {
  try {
    renameSync(from, to);
  } catch (error) {
    if (errorCode(error) !== 'EXDEV') throw error;
    removeFile(to);
    cpSync(from, to, { verbatimSymlinks: true, preserveTimestamps: true });
    removeFile(from);
  }
}

function removeEmptyDirectories(directory: string, upTo: string): void {
  for (let path = directory; path !== upTo && orNothing(() => (rmdirSync(path), true));) path = dirname(path);
}

/** For cert.pl's cleaning flags, which ask for the removal of what any tool's certification wrote. Returns the other files. */
export function removeProducts(files: readonly string[], isOurs: (file: string) => boolean): string[] {
  const present = files.filter(isThere);
  const others = present.filter((file) => !isOurs(file) && !(contentOf(file) && isProverProduct(file)));
  for (const file of present) if (!others.includes(file)) removeFile(file);
  return others;
}

/** For a name that is free, or that `checkReplaceable` has passed. A link is replaced, and not followed. */
export function writeFile(file: string, content: Buffer | string): void {
  writeAtomically(file, content);
}

export interface NewFile {
  /** Relative to a directory. */
  readonly name: string;
  readonly content: Buffer;
  readonly executable?: boolean;
}

/** Changes files that the user wrote, keeping their permissions. If one is read-only, none is changed. */
export function editSources(files: readonly { readonly file: string; readonly content: Buffer }[]): void {
  const locked = files.find(({ file }) => !canAccess(statOf(file) ? file : dirname(file), constants.W_OK));
  if (locked) {
    const help = 'Make it writable, and run cert fix again.';
    throw new ProblemError({
      code: 'read-only',
      message: 'cannot change this file',
      help,
      at: { file: locked.file },
    });
  }
  for (const { file, content } of files) {
    const mode = statOf(file)?.mode;
    writeAtomically(file, content, mode);
    if (mode !== undefined) chmodSync(file, mode);
  }
}

export function setWriteDate(file: string, date: Date | number): void {
  const stats = statOf(file);
  if (stats) utimesSync(file, stats.atime, date);
}

export function makeDirectoryFor(file: string): void {
  mkdirSync(dirname(file), { recursive: true });
}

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

/** Writes a file that only its owner can read. Throws `EEXIST` if the name is taken. */
export function writeSecret(file: string, content: string): void {
  writeFileSync(file, content, { flag: 'wx', mode: 0o600 });
}

export function appendTo(file: string, text: string | Uint8Array): void {
  appendFileSync(file, text);
}

/** Throws a `Fatal` if the directory is read-only. Removes old files there that a killed run left half written. */
export function prepareDirectory(directory: string, forFile: string): void {
  if (!canAccess(directory, constants.W_OK)) {
    const help =
      'ACL2 keeps certificates beside their books. Make the directory writable, or build in a copy.';
    throw new Fatal({
      code: 'read-only',
      message: `cannot write in ${directory}`,
      help,
      at: { file: forFile },
    });
  }
  for (const name of orNothing(() => readdirSync(directory)) ?? []) {
    const path = join(directory, name);
    const abandoned =
      /^\..*\.\d+-\w{1,6}\.cert-tmp$/.test(name) &&
      Date.now() - (statOf(path)?.mtimeMs ?? Infinity) > 600_000;
    if (abandoned) orNothing(() => removeFile(path));
  }
}
