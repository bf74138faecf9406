import * as fs from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { basename, delimiter, dirname, join, resolve, sep } from 'node:path';

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Whether the operating system refused something, as opposed to our code being wrong. */
export function isSystemError(error: unknown): error is NodeJS.ErrnoException {
  return error instanceof Error && 'syscall' in error;
}

/** Runs a file operation whose failure only means that something is absent or not kept. */
export function orNothing<T>(operation: () => T): T | undefined {
  try {
    return operation();
  } catch (error) {
    if (isSystemError(error) || error instanceof SyntaxError) return undefined;
    throw error;
  }
}

export function statOf(path: string): fs.Stats | undefined {
  return path.includes('\0') ? undefined : orNothing(() => fs.statSync(path, { throwIfNoEntry: false }));
}

export function readIfPresent(path: string): Buffer | undefined {
  return orNothing(() => fs.readFileSync(path));
}

/** Enough of a file to tell what wrote it. */
export function startOf(file: string): string {
  const bytes = Buffer.alloc(4096);
  const descriptor = fs.openSync(file, 'r');
  try {
    return bytes.toString('latin1', 0, fs.readSync(descriptor, bytes));
  } finally {
    fs.closeSync(descriptor);
  }
}

/** The last bytes of a file. Empty if it cannot be read. */
export function endOf(file: string, count: number): string {
  const descriptor = orNothing(() => fs.openSync(file, 'r'));
  if (descriptor === undefined) return '';
  try {
    const bytes = Buffer.alloc(count);
    const from = Math.max(0, fs.fstatSync(descriptor).size - count);
    return bytes.toString('latin1', 0, orNothing(() => fs.readSync(descriptor, bytes, 0, count, from)) ?? 0);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** How much this user can still write in a directory. Infinite where the file system does not say. */
export function freeBytes(directory: string): number {
  const stats = orNothing(() => fs.statfsSync(directory));
  if (!stats?.blocks) return Infinity;
  if (stats.files > 0 && stats.ffree === 0) return 0;
  return (process.getuid?.() === 0 ? stats.bfree : stats.bavail) * stats.bsize;
}

/** The user's home directory. A user whom the system does not know, as in some containers, gets one that cannot be written. */
export function homeOf(env: Readonly<Record<string, string | undefined>> = process.env): string {
  return env.HOME || orNothing(homedir) || '/dev/null';
}

/** Where `cert` keeps its cache, unless it is told otherwise. */
export function userCacheOf(env: Readonly<Record<string, string | undefined>>): string {
  const caches = process.platform === 'darwin' ? 'Library/Caches' : '.cache';
  return join(env.XDG_CACHE_HOME || join(homeOf(env), caches), 'acl2-cert');
}

/** `undefined` if the file is missing or damaged. */
export function readJson(path: string): unknown {
  return orNothing((): unknown => JSON.parse(fs.readFileSync(path, 'utf8')));
}

/** Changes whenever the file is written, even if its size and modification time are put back. */
export function signatureOf(stats: fs.Stats | undefined): string {
  return stats ? `${stats.size} ${stats.mtimeMs} ${stats.ctimeMs} ${stats.ino}` : '';
}

/** Whether a write after this time could have left the file's times as they are, as they advance in ticks. */
export function couldChangeUnseen(stats: fs.Stats, sinceMs: number): boolean {
  const tickMs = stats.ctimeMs % 1000 === 0 ? 2000 : 20;
  return sinceMs - stats.ctimeMs < tickMs;
}

export function canAccess(path: string, mode: number): boolean {
  return orNothing(() => (fs.accessSync(path, mode), true)) ?? false;
}

export function isExecutable(path: string): boolean {
  return statOf(path)?.isFile() === true && canAccess(path, fs.constants.X_OK);
}

export const TEMPORARY_SUFFIX = '.cert-tmp';

/** Writes beside `path` under another name, for the caller to rename. */
export function writeTemporary(path: string, content: string | Uint8Array, mode?: number): string {
  const unique = `${process.pid}-${Math.random().toString(36).slice(2, 8)}`;
  const temporary = join(dirname(path), `.${basename(path).slice(0, 100)}.${unique}${TEMPORARY_SUFFIX}`);
  fs.mkdirSync(dirname(path), { recursive: true });
  try {
    fs.writeFileSync(temporary, content, { mode });
  } catch (error) {
    removeFile(temporary);
    throw error;
  }
  return temporary;
}

export function writeAtomically(path: string, content: string | Uint8Array, mode?: number): void {
  fs.renameSync(writeTemporary(path, content, mode), path);
}

export function removeFile(path: string): void {
  try {
    fs.unlinkSync(path);
  } catch (error) {
    if (errorCode(error) !== 'ENOENT' && errorCode(error) !== 'ENOTDIR') throw error;
  }
}

/** The path with symbolic links resolved, as far as it exists. */
export function realPath(path: string): string {
  const real = path.includes('\0') ? path : orNothing(() => fs.realpathSync.native(path));
  return real ?? join(realPath(dirname(path)), basename(path));
}

export function isInside(directory: string, path: string): boolean {
  return path === directory || path.startsWith(directory.endsWith(sep) ? directory : directory + sep);
}

/** A directory and those above it, nearest first. */
export function ancestorsOf(directory: string): string[] {
  const parent = dirname(directory);
  return parent === directory ? [directory] : [directory, ...ancestorsOf(parent)];
}

/** Finds a program as a shell would. */
export function findProgram(command: string, cwd: string, path = process.env.PATH ?? ''): string | undefined {
  const directories = command.includes('/') ? ['.'] : path.split(delimiter);
  return directories.map((directory) => resolve(cwd, directory, command)).find(isExecutable);
}

/** A new directory whose path is safe for GCL, which hands paths to the shell unquoted. */
export function makeScratchDirectory(): string {
  const parent = realPath(tmpdir());
  return fs.mkdtempSync(
    join(/^[\w./-]+$/.test(parent) && canAccess(parent, fs.constants.W_OK) ? parent : '/tmp', 'cert-'),
  );
}

export function removeDirectory(path: string): void {
  orNothing(() => fs.rmSync(path, { recursive: true, force: true, maxRetries: 2 }));
}

/** Runs work in a scratch directory, and removes the directory afterwards. */
export async function withScratch<T>(work: (directory: string) => Promise<T>): Promise<T> {
  const directory = makeScratchDirectory();
  try {
    return await work(directory);
  } finally {
    removeDirectory(directory);
  }
}

/** Writes a file in a scratch or job directory, and returns its path. */
export function writeScratch(directory: string, name: string, content: string | Uint8Array): string {
  fs.writeFileSync(join(directory, name), content);
  return join(directory, name);
}

/** Writes a short message to a named pipe, without waiting. Returns false if no process has it open for reading. */
export function writeToPipe(pipe: string, message: Uint8Array): boolean {
  const descriptor = orNothing(() => fs.openSync(pipe, fs.constants.O_WRONLY | fs.constants.O_NONBLOCK));
  if (descriptor === undefined) return false;
  try {
    return orNothing(() => fs.writeSync(descriptor, message)) === message.length;
  } finally {
    fs.closeSync(descriptor);
  }
}
