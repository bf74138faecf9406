import { dirname, join } from 'node:path';
import { ProblemError } from 'acl2-cert/plugin';
import { readClassFile, type LoadedClass } from '../classfile/class-file.js';
import type { JavaContext } from './context.js';
import { packageLocator } from './sources.js';

const PLAIN_NAME = /^[\p{L}\p{N}_$]+(\.[\p{L}\p{N}_$]+)*$/u;

/** Whether a class may have a file of the user's. Other names could lead out of a directory. */
export const mayHaveFile = (name: string): boolean => !name.startsWith('java.') && PLAIN_NAME.test(name);

export function readNamedClass(name: string, content: Buffer, file: string): LoadedClass {
  const read = readClassFile(content, file);
  if (read.name === name) return { ...read, file };
  const message = `this file should hold the class ${name}, but holds ${read.name}`;
  throw new ProblemError({ code: 'class-file', message, help: 'Compile it again.', at: { file } });
}

/** A class file, and those beside it that it needs, directly or not. */
export function loadClassFiles(context: JavaContext, content: Buffer): LoadedClass[] {
  const first = { ...readClassFile(content, context.source), file: context.source };
  const directoryOf = packageLocator(dirname(context.source), first.name.split('.').slice(0, -1));
  const loaded = new Map([[first.name, first]]);
  for (const { mentions } of loaded.values()) {
    for (const name of mentions) {
      if (loaded.has(name) || !mayHaveFile(name)) continue;
      const parts = name.split('.');
      const directory = directoryOf(parts.slice(0, -1));
      const file = directory && join(directory, `${parts.at(-1)}.class`);
      const bytes = file && context.readFile(file);
      if (bytes) loaded.set(name, readNamedClass(name, bytes, file));
    }
  }
  return [...loaded.values()];
}
