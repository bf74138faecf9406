import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { findLists, isProblemError, itemsOf, readForms, Source, symbolName } from 'acl2-cert/plugin';
import type { BookText, Form, Location } from 'acl2-cert/plugin';
import { asBookMethod, type BookMethod } from '../check/java-method.js';
import { Evaluator } from '../check/values.js';
import { lineAt } from '../classfile/class-file.js';
import { withPlainContext } from '../java/context.js';
import { loadProgram } from '../load.js';
import type { Options } from '../options.js';

export interface JavaLine {
  /** Such as `Times.java:5`. */
  readonly text: string;
  /** Absent if the class came without its source. */
  readonly at: Location | undefined;
}

/** The Java behind a method's constant. */
export interface JavaSource {
  readonly method: BookMethod;
  /** Of this method, or of any other in its class table. */
  lineOf(className: string, method: string, pc: number): JavaLine | undefined;
}

/** The books that a book includes, directly or not, with their forms. `log` names those that a `:dir` leads to. */
function* includedBooks(book: BookText, log: string): Generator<{ path: string; forms: readonly Form[] }> {
  const paths = new Set([
    book.path,
    ...[...log.matchAll(/"([^"\n]+-(?:class|lines))\.lisp"/g)].map(([, path]) => path!),
  ]);
  for (const path of paths) {
    const file = `${path}.lisp`;
    if (!existsSync(file)) continue;
    const forms = readForms(new Source(file, readFileSync(file, 'utf8')));
    yield { path, forms };
    for (const [, name] of findLists(forms, 'INCLUDE-BOOK').map(itemsOf))
      if (name?.kind === 'string') paths.add(resolve(dirname(path), name.value));
  }
}

function findMethod(
  book: BookText,
  log: string,
  constant: string,
): { method: BookMethod; stem: string } | undefined {
  for (const { path, forms } of includedBooks(book, log)) {
    const [, , term] = itemsOf(forms.find((form) => symbolName(itemsOf(form)[1]) === constant));
    const method =
      term && path.endsWith('-class') && asBookMethod(new Evaluator(() => undefined).constant(term));
    if (method) return { method, stem: path.slice(0, -'-class'.length) };
  }
  return undefined;
}

/** A book has no line numbers, so this compiles its Java again. Gives nothing for a method written by hand. */
export async function findJavaSource(
  book: BookText,
  log: string,
  constant: string,
  options: Options,
): Promise<JavaSource | undefined> {
  try {
    const { method, stem } = findMethod(book, log, constant) ?? {};
    const source = [`${stem}.java`, `${stem}.class`].find((path) => existsSync(path));
    if (!method || !source) return undefined;
    const { classes } = await withPlainContext(source, (context) => loadProgram(context, options));
    return {
      method,
      lineOf(className, name, pc) {
        const { original, methods } = classes.find((each) => each.name === className) ?? {};
        const found = methods?.find((each) => each.name === name);
        const line = found && lineAt(found.original, pc);
        if (line === undefined || !original || !('file' in original)) return undefined;
        const { file, sourceFile = basename(file) } = original;
        return { text: `${sourceFile}:${line}`, at: file.endsWith('.java') ? { file, line } : undefined };
      },
    };
  } catch (error) {
    // A file has changed since the build began. The failure can be told without its lines.
    if (isProblemError(error)) return undefined;
    throw error;
  }
}
