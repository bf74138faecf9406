import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { ProblemError, type Problem } from 'acl2-cert/plugin';
import { readClassFile, type LoadedClass } from '../classfile/class-file.js';
import type { Options } from '../options.js';
import type { ClassPath } from './class-path.js';
import type { JavaContext } from './context.js';
import { collectSources } from './sources.js';
import { mayStoreConstants, withVariablesOf } from './variables.js';

const JVM_FLAGS = [
  // Messages are parsed, so their language and encoding are fixed.
  '-Duser.language=en',
  '-Dfile.encoding=UTF-8',
  '-Dstderr.encoding=UTF-8',
  // These halve the time of a short run.
  '-XX:TieredStopAtLevel=1',
  '-XX:+UseSerialGC',
].map((flag) => `-J${flag}`);

const FLAGS = ['-encoding', 'UTF-8', '-proc:none', '-implicit:class', '-Xprefer:source', '-nowarn'];

/** Compiles copies of the sources in a scratch directory, so that javac sees only what `cert` has recorded. */
export async function compile(
  context: JavaContext,
  content: Buffer,
  options: Options,
  classPath: ClassPath,
): Promise<LoadedClass[]> {
  const sources = collectSources(context, content);
  const scratch = context.scratchDirectory();
  const originals = new Map<string, string>();
  for (const { file, place, text } of sources) {
    const copy = join('src', place);
    mkdirSync(dirname(join(scratch, copy)), { recursive: true });
    writeFileSync(join(scratch, copy), text);
    originals.set(copy, file);
  }
  const javac = {
    command: options.javac,
    versionArguments: ['-version'],
    install: 'Install a JDK (on Debian, default-jdk-headless), or name its javac with the option javac.',
    at: { file: context.source },
  };
  const compileInto = async (output: string, debugging: string): Promise<LoadedClass[]> => {
    mkdirSync(join(scratch, output));
    const { status, stdout, stderr } = await context.run(
      javac,
      [
        ...JVM_FLAGS,
        debugging,
        ...FLAGS,
        ...options.javacFlags,
        ...(classPath.paths.length > 0 ? ['-verbose'] : []),
        ...['-sourcepath', 'src', '-classpath', [output, ...classPath.paths].join(delimiter), '-d', output],
        join('src', sources[0]!.place),
      ],
      { cwd: scratch },
    );
    // A class may matter only to javac, as one whose constants it copies does.
    for (const [, file] of (stderr + stdout).matchAll(/^\[loading (.*\.class)/gm)) classPath.record(file!);
    if (status !== 0) {
      const printed = (stderr + stdout).replace(/^\[.*\]\r?\n/gm, '').trim();
      const [first, ...rest] = parseErrors(printed, originals);
      const ending = status === null ? 'was killed' : `failed with status ${status}`;
      throw new ProblemError(
        first ?? { code: 'javac', message: `javac ${ending}`, detail: printed, at: { file: context.source } },
        ...rest,
      );
    }
    return readdirSync(join(scratch, output), { recursive: true, encoding: 'utf8' })
      .filter((name) => name.endsWith('.class'))
      .map((name) => {
        const read = readClassFile(readFileSync(join(scratch, output, name)), context.source);
        const file = originals.get(join('src', dirname(name), read.sourceFile ?? ''));
        return { ...read, file: file ?? context.source };
      });
  };
  const named = await compileInto('named', '-g:source,lines,vars');
  if (!mayStoreConstants(named)) return named;
  return withVariablesOf(named, await compileInto('plain', '-g:source,lines'));
}

/** Each error is a heading, the source line, a caret under it, and perhaps indented details. */
function parseErrors(printed: string, originals: ReadonlyMap<string, string>): Problem[] {
  const blocks = printed.split(/\r?\n(?=src[/\\].*\.java:\d+: |\d+ errors?\b|Note: )/);
  return blocks.flatMap((block) => {
    const [heading = '', ...lines] = block.split(/\r?\n/);
    const [, copy = '', line, message = ''] = /^(.*\.java):(\d+): error: (.*)/.exec(heading) ?? [];
    const file = originals.get(copy);
    if (!file) return [];
    const caret = lines.findIndex((each) => /^[ \t]*\^$/.test(each));
    const column = lines[caret]?.length;
    const details = lines.filter((_, index) => caret < 0 || (index !== caret && index !== caret - 1));
    const detail = details.map((each) => each.replace(/^ {2}/, '')).join('\n') || undefined;
    return [{ code: 'javac', message, detail, at: { file, line: Number(line), column } }];
  });
}
