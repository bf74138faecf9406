import { readFileSync, renameSync, statSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { removeFile, writeTemporary } from '../system/files.js';
import type { EntryFile } from './entry.js';

export function readEntryFiles(directory: string, paths: readonly string[]): EntryFile[] {
  return paths.map((path) => ({
    name: relative(directory, path),
    content: readFileSync(path),
    ...((statSync(path).mode & 0o100) !== 0 && { executable: true }),
  }));
}

/** Whether an entry has every required file, and none that it is not allowed to write. */
export function holdsOnly(
  files: readonly EntryFile[],
  directory: string,
  allowed: readonly string[],
  required: readonly string[],
): boolean {
  const names = (paths: readonly string[]): string[] => paths.map((path) => relative(directory, path));
  const held = files.map((file) => file.name);
  return (
    held.every((name) => names(allowed).includes(name)) &&
    names(required).every((name) => held.includes(name))
  );
}

/** Writes all files, then renames them in reverse. So the first is the oldest, and the last to appear. */
export function writeEntryFiles(directory: string, files: readonly EntryFile[]): void {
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
