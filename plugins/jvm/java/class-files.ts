import { dirname, join } from 'node:path';
import { ProblemError, type GeneratorContext } from 'acl2-cert/plugin';
import { readClassFile } from '../classfile/class-file.js';
import type { LoadedClass } from '../translate/translator.js';
import { packageLocator } from './sources.js';

const PLAIN_NAME = /^[\p{L}\p{N}_$]+(\.[\p{L}\p{N}_$]+)*$/u;

/** A class file, and those beside it that it needs, directly or not. */
export function loadClassFiles(context: GeneratorContext, content: Buffer): LoadedClass[] {
  const first = { ...readClassFile(content, context.source), file: context.source };
  const directoryOf = packageLocator(dirname(context.source), first.name.split('.').slice(0, -1));
  const loaded = new Map([[first.name, first]]);
  for (const { mentions } of loaded.values()) {
    for (const name of mentions) {
      if (loaded.has(name) || name.startsWith('java.') || !PLAIN_NAME.test(name)) continue;
      const parts = name.split('.');
      const directory = directoryOf(parts.slice(0, -1));
      const file = directory && join(directory, `${parts.at(-1)}.class`);
      const bytes = file && context.readFile(file);
      if (!bytes) continue;
      const read = readClassFile(bytes, file);
      if (read.name !== name) {
        const message = `this file should hold the class ${name}, but holds ${read.name}`;
        throw new ProblemError({ code: 'class-file', message, help: 'Compile it again.', at: { file } });
      }
      loaded.set(name, { ...read, file });
    }
  }
  return [...loaded.values()];
}
