import { readFileSync, statSync } from 'node:fs';
import { relative } from 'node:path';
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
