import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { generate } from '../../../plugins/jvm/generate.js';
import { parseOptions } from '../../../plugins/jvm/options.js';
import type { GeneratorContext } from '../../../src/plugin/index.js';
import { isProblemError, toDiagnostic, type Diagnostic } from '../../../src/diagnostics/diagnostic.js';
import { temporaryDirectory } from '../../support/project.js';

export const JAVA = join(import.meta.dirname, 'java');

/** Runs a program of the JDK, tuned for a short life. */
export function jdk(program: 'javac' | 'javap' | 'java' | 'jar', args: string[], cwd?: string) {
  const flags = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-Dfile.encoding=UTF-8'];
  const tuning = flags.map((flag) => (program === 'java' ? flag : `-J${flag}`));
  return execFileSync(program, [...tuning, ...args], {
    cwd,
    encoding: 'utf8',
    maxBuffer: 1 << 28,
    stdio: 'pipe',
  });
}

/** Runs the generator on one file, without the rest of `cert`. */
export async function generateFrom(source: string, options = {}) {
  const diagnostics: Diagnostic[] = [];
  const context: GeneratorContext = {
    source,
    book: source.replace(/\.\w+$/, '-class'),
    readFile: (path) => (fs.existsSync(path) ? fs.readFileSync(path) : undefined),
    listFiles: (directory, extension) =>
      (fs.existsSync(directory) ? fs.readdirSync(directory) : [])
        .filter((name) => name.endsWith(extension))
        .map((name) => join(directory, name)),
    scratchDirectory: temporaryDirectory,
    run: (tool, args, { cwd } = {}) =>
      Promise.resolve(spawnSync(tool.command, args, { cwd, encoding: 'utf8' })),
    acl2: undefined,
    report: (problem) => diagnostics.push(toDiagnostic(problem)),
  };
  const book = await generate(context, parseOptions(options)).catch((error) => {
    if (!isProblemError(error)) throw error;
    diagnostics.push(...error.diagnostics);
  });
  return { lisp: book?.lisp, diagnostics };
}

const u2 = (value: number) => [value >> 8, value & 255];
const u4 = (value: number) => [...u2(value >>> 16), ...u2(value & 0xffff)];
const text = (value: string) => [1, ...u2(value.length), ...Buffer.from(value)];

/** A Java 5 class with one method, `static int f(int)`. Its pool has the int 1000000 at index 8. */
export function assemble(name: string, code: number[]) {
  const pool = [
    text(name),
    [7, 0, 1],
    text('java/lang/Object'),
    [7, 0, 3],
    text('f'),
    text('(I)I'),
    text('Code'),
    [3, ...u4(1000000)],
  ];
  const body = [...u2(8), ...u2(400), ...u4(code.length), ...code, ...u2(0), ...u2(0)];
  const method = [...[8, 5, 6, 1, 7].flatMap(u2), ...u4(body.length), ...body];
  const header = [...u4(0xcafebabe), ...u2(0), ...u2(49), ...u2(pool.length + 1), ...pool.flat()];
  return Buffer.from([...header, ...[0x20, 2, 4, 0, 0, 1].flatMap(u2), ...method, ...u2(0)]);
}

/** Gives the same natural numbers below each bound on every run. */
export function seeded(seed: number) {
  let count = 0;
  return (bound: number) => createHash('md5').update(`${seed} ${count++}`).digest().readUInt32BE() % bound;
}
