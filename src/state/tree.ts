import {
  appendFileSync,
  constants,
  copyFileSync,
  mkdirSync,
  readdirSync,
  renameSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { Fatal, ProblemError } from '../diagnostics/diagnostic.js';
import type { Digest } from '../system/digest.js';
import {
  canAccess,
  orNothing,
  readIfPresent,
  removeFile,
  startOf,
  statOf,
  TEMPORARY_SUFFIX,
  writeAtomically,
  writeTemporary,
} from '../system/files.js';

// Every write and removal among the user's files goes through this module. A lint rule enforces that.

export interface NewFile {
  /** Relative to a directory. */
  readonly name: string;
  readonly content: Buffer;
  readonly executable?: boolean;
}

export function removeOutputs(files: Iterable<string>): void {
  for (const file of files) removeFile(file);
}

export function writeFile(file: string, content: Buffer | string): void {
  writeAtomically(file, content);
}

/** Leaves the file alone, dates included, if it already has this content. */
export function writeOutput(file: string, content: Buffer | string): void {
  if (!readIfPresent(file)?.equals(Buffer.from(content))) writeAtomically(file, content);
}

/** Writes all files, then renames them in reverse. So the first is the oldest, and the last to appear. */
export function writeTogether(directory: string, files: readonly NewFile[]): void {
  const written: [temporary: string, path: string][] = [];
  try {
    for (const { name, content, executable } of files) {
      const path = resolve(directory, name);
      written.push([writeTemporary(path, content, executable ? 0o777 : 0o666), path]);
    }
    for (const [temporary, path] of written.toReversed()) renameSync(temporary, path);
  } catch (error) {
    for (const [temporary] of written) removeFile(temporary);
    throw error;
  }
}

export function setWriteDate(file: string, date: Date | number): void {
  const stats = statOf(file);
  if (stats) utimesSync(file, stats.atime, date);
}

export function makeDirectoryFor(file: string): void {
  mkdirSync(dirname(file), { recursive: true });
}

/** Copies a file into the state directory. `isNew` is false if the same content was there already. */
export function keepCopy(
  file: string,
  digest: Digest,
  stateDirectory: string,
): { copy: string; isNew: boolean } {
  const copy = join(stateDirectory, 'replaced', digest.slice(0, 12), basename(file));
  const isNew = !statOf(copy);
  makeDirectoryFor(copy);
  if (isNew) copyFileSync(file, copy);
  return { copy, isNew };
}

/** An old output must not pass for one that the command wrote. If the command fails, the old ones come back. */
export async function withOutputsAside(outputs: readonly string[], work: () => Promise<void>): Promise<void> {
  const moved = outputs
    .filter((file) => statOf(file)?.isFile())
    .map((file) => [file, join(dirname(file), `.${basename(file)}.previous`)] as const);
  for (const [file, aside] of moved) renameSync(file, aside);
  try {
    await work();
  } catch (error) {
    for (const [file, aside] of moved) renameSync(aside, file);
    throw error;
  }
  for (const [, aside] of moved) removeFile(aside);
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

export function appendTo(file: string, text: string): void {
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
      name.startsWith('.') &&
      name.endsWith(TEMPORARY_SUFFIX) &&
      Date.now() - (statOf(path)?.mtimeMs ?? Infinity) > 600_000;
    if (abandoned) orNothing(() => removeFile(path));
  }
}
