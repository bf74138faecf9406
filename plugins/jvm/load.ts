import { extname } from 'node:path';
import { ProblemError } from 'acl2-cert/plugin';
import { loadClassFiles } from './java/class-files.js';
import { ClassPath } from './java/class-path.js';
import type { JavaContext } from './java/context.js';
import { compile } from './java/javac.js';
import type { Options } from './options.js';
import { translate, type Translation } from './translate/translator.js';

/** Translates a `.java` or `.class` file, with all that it needs. Throws a `ProblemError` if it cannot. */
export async function loadProgram(context: JavaContext, options: Options): Promise<Translation> {
  const at = { file: context.source };
  const content = context.readFile(context.source);
  if (!content) throw new ProblemError({ code: 'no-class', message: 'this file no longer exists', at });
  const classPath = new ClassPath(context, options);
  const classes =
    extname(context.source) === '.class'
      ? loadClassFiles(context, content)
      : await compile(context, content, options, classPath);
  if (classes.length === 0)
    throw new ProblemError({ code: 'no-class', message: 'this file declares no class', at });
  const sorted = classes.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  const translation = translate(sorted, options, (name) => classPath.find(name));
  const [first, ...rest] = translation.errors;
  if (first) throw new ProblemError(first, ...rest);
  return translation;
}
