import { parse } from 'node:path';
import type { GeneratedBook, GeneratorContext } from 'acl2-cert/plugin';
import type { JavaClass, JavaMethod } from './classfile/class-file.js';
import { loadProgram } from './load.js';
import type { Options } from './options.js';
import { writeBook, writeLinesBook } from './translate/book.js';

/** What javac adds to every enum or record. A warning about it would point at nothing that the user wrote. */
function isImplicit({ superName }: JavaClass, { name, code }: JavaMethod): boolean {
  if (superName === 'java.lang.Enum') return name === 'valueOf' && code[0]?.constant?.type === 'CLASS';
  return superName === 'java.lang.Record' && code.some(({ callSite }) => callSite?.name === name);
}

export async function generate(context: GeneratorContext, options: Options): Promise<GeneratedBook> {
  const translation = await loadProgram(context, options);
  const { source } = context;
  for (const { original, methods } of translation.classes) {
    // A class of another file is reported with that file's book, and so only once.
    const file = 'file' in original ? original.file : '';
    if (file !== source && !file.startsWith(source.replace(/\.class$/, '$$'))) continue;
    for (const { warning, original: method } of methods) {
      if (warning && !isImplicit(original, method)) context.report(warning);
    }
  }
  return writeBook(parse(source).name, translation);
}

export async function generateLines(context: GeneratorContext, options: Options): Promise<GeneratedBook> {
  return writeLinesBook(parse(context.source).name, await loadProgram(context, options));
}
