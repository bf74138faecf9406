import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ProblemError, type GeneratorContext, type Problem } from 'acl2-cert/plugin';
import { readClassFile } from '../classfile/class-file.js';
import type { Options } from '../options.js';
import type { LoadedClass } from '../translate/translator.js';
import { collectSources } from './sources.js';

const JVM_FLAGS = [
  // Messages are parsed, so their language and encoding are fixed.
  '-Duser.language=en',
  '-Dfile.encoding=UTF-8',
  '-Dstderr.encoding=UTF-8',
  // These halve the time of a short run.
  '-XX:TieredStopAtLevel=1',
  '-XX:+UseSerialGC',
].map((flag) => `-J${flag}`);

// With -g:vars, javac would emit other bytecode than it does by default.
const FLAGS = ['-g:source,lines', '-encoding', 'UTF-8', '-proc:none', '-implicit:class', '-nowarn'];

/** Compiles copies of the sources in a scratch directory, so that javac sees only what `cert` has recorded. */
export async function compile(
  context: GeneratorContext,
  content: Buffer,
  options: Options,
): Promise<LoadedClass[]> {
  const sources = collectSources(context, content);
  const scratch = context.scratchDirectory();
  const output = join(scratch, 'classes');
  mkdirSync(output);
  const originals = new Map<string, string>();
  for (const { file, place, text } of sources) {
    const copy = join('src', place);
    mkdirSync(dirname(join(scratch, copy)), { recursive: true });
    writeFileSync(join(scratch, copy), text);
    originals.set(copy, file);
  }
  const { status, stdout, stderr } = await context.run(
    {
      command: options.javac,
      versionArguments: ['-version'],
      install: 'Install a JDK (on Debian, default-jdk-headless), or name its javac with the option javac.',
      at: { file: context.source },
    },
    [
      ...JVM_FLAGS,
      ...FLAGS,
      ...options.javacFlags,
      ...['-sourcepath', 'src', '-classpath', 'classes', '-d', 'classes'],
      join('src', sources[0]!.place),
    ],
    { cwd: scratch },
  );
  if (status !== 0) {
    const printed = (stderr + stdout).trim();
    const [first, ...rest] = parseErrors(printed, originals);
    const ending = status === null ? 'was killed' : `failed with status ${status}`;
    throw new ProblemError(
      first ?? { code: 'javac', message: `javac ${ending}`, detail: printed, at: { file: context.source } },
      ...rest,
    );
  }
  const written = readdirSync(output, { recursive: true, encoding: 'utf8' });
  return written
    .filter((name) => name.endsWith('.class'))
    .map((name) => {
      const read = readClassFile(readFileSync(join(output, name)), context.source);
      const file = originals.get(join('src', dirname(name), read.sourceFile ?? ''));
      return { ...read, file: file ?? context.source };
    });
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
