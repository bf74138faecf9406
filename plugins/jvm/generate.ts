import { parse } from 'node:path';
import { ProblemError, type GeneratedBook, type GeneratorContext } from 'acl2-cert/plugin';
import { loadClassFiles } from './java/class-files.js';
import { compile } from './java/javac.js';
import type { Options } from './options.js';
import { writeBook } from './translate/book.js';
import { isError, translate } from './translate/translator.js';

export async function generate(
  context: GeneratorContext,
  options: Options,
): Promise<GeneratedBook | undefined> {
  const { name: stem, ext } = parse(context.source);
  const at = { file: context.source };
  const content = context.readFile(context.source);
  if (!content) throw new ProblemError({ code: 'no-class', message: 'this file no longer exists', at });
  const classes =
    ext === '.class' ? loadClassFiles(context, content) : await compile(context, content, options);
  if (classes.length === 0)
    throw new ProblemError({ code: 'no-class', message: 'this file declares no class', at });
  const translation = translate(
    classes.toSorted((a, b) => (a.name < b.name ? -1 : 1)),
    options,
  );
  for (const problem of translation.problems) context.report(problem);
  return translation.problems.some(isError) ? undefined : writeBook(stem, translation);
}
