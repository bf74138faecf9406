import { ancestorsOf } from '../system/files.js';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expandGlobs, isGlob } from '../config/globs.js';
import { orNothing, realPath, statOf, TEMPORARY_SUFFIX } from '../system/files.js';

const PRODUCT =
  /^(.+?)(\.(cert|port|pcert[01])(\.(out|time|temp))?|\.(acl2x|o|\w*fasl|\w+fsl)|@expansion\.lsp)$/;

/** The names in a directory that is an input, less git's, cert's, and what certifying the books in it leaves. */
export function inputNamesIn(directory: string): string[] {
  const names = new Set(orNothing(() => readdirSync(directory)));
  const isLeftOut = (name: string): boolean =>
    name === '.git' ||
    name === '.cert' ||
    name.endsWith(TEMPORARY_SUFFIX) ||
    (PRODUCT.test(name) && names.has(name.replace(PRODUCT, '$1.lisp')));
  return [...names].filter((name) => !isLeftOut(name)).sort();
}

/** A path, and if it is a directory, everything under it. */
export function withContents(path: string): string[] {
  const [paths, entered] = [[path], new Set<string>()];
  for (const next of paths) {
    // A link may lead back to a directory above it.
    if (!statOf(next)?.isDirectory() || entered.has(realPath(next))) continue;
    entered.add(realPath(next));
    for (const name of inputNamesIn(next)) if (statOf(join(next, name))) paths.push(join(next, name));
  }
  return paths;
}

/** The files and directories that a pattern under `inputs` in the config stands for. */
export function expandInputs(root: string, pattern: string): string[] {
  const files = expandGlobs(root, [pattern]);
  if (!isGlob(pattern)) return withContents(files[0]!);
  // A glob such as data/* can match a directory, and none of the files in it.
  const reached = new Set(files.flatMap((file) => ancestorsOf(file)));
  const directories = expandGlobs(root, [pattern], false).filter((path) => !reached.has(path));
  return [...files, ...directories].flatMap(withContents);
}
