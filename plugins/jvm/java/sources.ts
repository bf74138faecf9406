import { basename, dirname, join } from 'node:path';
import { decodeUserText } from 'acl2-cert/plugin';
import type { JavaContext } from './context.js';

export interface JavaSource {
  readonly file: string;
  /** Where javac expects it below a source root, such as `a/b/C.java`. */
  readonly place: string;
  readonly text: string;
}

const WORD = String.raw`[\p{L}_$][\p{L}\p{N}_$]*`;
const DOTTED = new RegExp(String.raw`${WORD}(?:\s*\.\s*${WORD})*(?:\s*\.\s*\*)?`, 'gu');
const NOT_CODE =
  /\/\/.*|\/\*[^]*?(?:\*\/|$)|"""(?:\\[^]|[^\\])*?(?:"""|$)|"(?:\\.|[^"\\\n])*"?|'(?:\\.|[^'\\\n])*'?/g;

const codeOf = (text: string): string => text.replace(NOT_CODE, ' ');
const partsOf = (dotted: string): string[] => dotted.split('.').map((part) => part.trim());

function packageOf(text: string): string[] {
  const name = /\bpackage\s+([^;]+);/.exec(codeOf(text))?.[1]?.match(DOTTED)?.[0];
  return name ? partsOf(name) : [];
}

/**
 * Finds the directory of a package, given one file's directory and package. If the directories are not
 * named after the packages, only that file's own package can be found.
 */
export function packageLocator(
  directory: string,
  own: readonly string[],
): (name: readonly string[]) => string | undefined {
  const root = join(directory, ...own.map(() => '..'));
  if (join(root, ...own) === directory) return (name) => join(root, ...name);
  return (name) => (name.join('.') === own.join('.') ? directory : undefined);
}

/**
 * The source file, then every other that it may need: those that it or they name. They are all read
 * through the context, so that a change to any of them is noticed. Which ones matter is left to javac.
 */
export function collectSources(context: JavaContext, content: Buffer): JavaSource[] {
  const text = decodeUserText(content);
  const ownPackage = packageOf(text);
  const directoryOf = packageLocator(dirname(context.source), ownPackage);
  const first = { file: context.source, place: join(...ownPackage, basename(context.source)), text };
  const sources = new Map<string, JavaSource>([[first.file, first]]);
  const listings = new Map<string, ReadonlySet<string>>();

  const consider = (inPackage: readonly string[], name: string): void => {
    const directory = directoryOf(inPackage);
    if (directory === undefined) return;
    if (!listings.has(directory)) listings.set(directory, new Set(context.listFiles(directory, '.java')));
    const file = join(directory, `${name}.java`);
    const bytes = listings.get(directory)!.has(file) && !sources.has(file) && context.readFile(file);
    if (bytes)
      sources.set(file, { file, place: join(...inPackage, basename(file)), text: decodeUserText(bytes) });
  };

  for (const source of sources.values()) {
    const names = [...new Set(codeOf(source.text).match(DOTTED))].map(partsOf);
    const imported = names.filter((parts) => parts.at(-1) === '*').map((parts) => parts.slice(0, -1));
    const searched = [packageOf(source.text), ...imported];
    for (const parts of names) {
      for (const inPackage of searched) consider(inPackage, parts[0]!);
      for (let length = 1; length < parts.length; length++) consider(parts.slice(0, length), parts[length]!);
    }
  }
  return [...sources.values()];
}
