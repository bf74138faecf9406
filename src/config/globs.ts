import { createRequire } from 'node:module';
import { relative, resolve } from 'node:path';
import type FastGlob from 'fast-glob';
import type Picomatch from 'picomatch';
import { statOf } from '../system/files.js';

// Loaded on first use, and synchronously, because most builds have no globs.
const require = createRequire(import.meta.url);

export function isGlob(pattern: string): boolean {
  return /[*?[\]{}]/.test(pattern);
}

/** Tests a book's path against globs of books, with or without `.lisp`, and directories. */
export function bookMatcher(root: string, patterns: readonly string[]): (book: string) => boolean {
  const tests = patterns.map((written): ((name: string) => boolean) => {
    const pattern = relative(root, resolve(root, written)).replace(/\.(lisp|cert)$/, '');
    const literally = (name: string): boolean =>
      pattern === '' || name === pattern || name.startsWith(`${pattern}/`);
    if (!isGlob(pattern)) return literally;
    const matches = (require('picomatch') as typeof Picomatch)([pattern, `${pattern}/*/**`], { dot: true });
    return (name) => literally(name) || matches(name);
  });
  return (book) => tests.length > 0 && tests.some((test) => test(relative(root, book)));
}

/** Sorted absolute paths. A pattern that is no glob stands for itself, whether or not the file exists. */
export function expandGlobs(directory: string, patterns: readonly string[], onlyFiles = true): string[] {
  return patterns.flatMap((pattern) => {
    const path = resolve(directory, pattern);
    if (!isGlob(pattern) || statOf(path)) return [path];
    const options = { cwd: directory, onlyFiles, suppressErrors: true, ignore: ['**/node_modules/**'] };
    return (require('fast-glob') as typeof FastGlob)
      .sync(pattern, options)
      .map((found) => resolve(directory, found))
      .sort();
  });
}

export function fileMatcher(root: string, pattern: string): (file: string) => boolean {
  const matches = (require('picomatch') as typeof Picomatch)(relative(root, resolve(root, pattern)));
  return (file) => matches(relative(root, file));
}

/** The directory that holds all of a glob's matches, and whether they can lie in its subdirectories. */
export function baseOfGlob(from: string, pattern: string): { directory: string; deep: boolean } {
  const start = pattern.search(/[^/]*[*?[\]{}]/);
  return { directory: resolve(from, pattern.slice(0, start)), deep: /\/|\*\*/.test(pattern.slice(start)) };
}

export function directoriesUnder(directory: string): string[] {
  const options = {
    cwd: directory,
    onlyDirectories: true,
    absolute: true,
    suppressErrors: true,
    ignore: ['**/node_modules'],
  };
  return (require('fast-glob') as typeof FastGlob).sync('**', options);
}
