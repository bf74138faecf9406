import { readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Problem, ToolResult } from 'acl2-cert/plugin';
import { IncludedFiles, prerequisites } from './inputs.js';
import { toolFailure } from './messages.js';
import { forGnuTools, isUtf16 } from './source-text.js';
import { ARCHITECTURE, Tools, type BuildContext, type ToolchainOptions } from './tools.js';

const MESSAGE = /^(.+?):(\d+):(?:\d+:)? (fatal error|error|warning): (.*)$/gm;
const MISSING_HEADER = /^(.*): No such file or directory$/;
const TESTED_HEADER = /__has_include(?:_next)?\s*\(\s*["<]([^">\n]+)/g;

/**
 * The assembly that the C preprocessor makes of a `.S` file. Its line markers lead the assembler back to the
 * source and the headers. Reports warnings and throws errors.
 */
export async function preprocess(
  context: BuildContext,
  options: ToolchainOptions,
  content: Buffer,
): Promise<Buffer> {
  const scratch = context.scratchDirectory();
  const [output, rule] = [join(scratch, 'preprocessed'), join(scratch, 'headers')];
  // The leading ./ keeps a name that starts with - or @ from being taken for an option.
  let input = `./${basename(context.source)}`;
  if (isUtf16(content)) {
    const marker = Buffer.from(`#line 1 ${JSON.stringify(input)}\n`);
    input = join(scratch, 'source.S');
    writeFileSync(input, Buffer.concat([marker, forGnuTools(content)]));
  }
  const args = [
    ...['-E', '-x', 'assembler-with-cpp', '-ffreestanding', ...ARCHITECTURE],
    // With __DATE__ or __TIME__, the same sources would give another image each time.
    ...['-Werror=date-time', '-fno-diagnostics-show-caret', '-fdiagnostics-color=never'],
    ...['-iquote', '.', ...options.includeDirectories.flatMap((directory) => ['-I', directory])],
    ...options.defines.map((definition) => `-D${definition}`),
    ...['-MD', '-MT', 'image', '-MF', rule, '-o', output, input],
  ];

  const headersRead = ({ status, stderr }: ToolResult): string[] => {
    const files = status === 0 ? prerequisites(readFileSync(rule, 'utf8')) : filesAtFault(stderr);
    const own = files.filter((file) => !file.startsWith(scratch));
    const texts = [forGnuTools(content), ...own.map((file) => context.readFile(file) ?? '')];
    return [...own, ...[...texts.join('\n').matchAll(TESTED_HEADER)].map((match) => match[1]!)];
  };
  const tools = new Tools(context, options.toolPrefix);
  const headers = new IncludedFiles((path) => context.readFile(path), options.includeDirectories);
  const result = await headers.settle(() => tools.run('gcc', args), headersRead);

  const problems = preprocessorProblems(result.stderr, dirname(context.source));
  if (result.status !== 0) throw toolFailure('preprocessor', problems, result.stderr, context.source);
  for (const problem of problems) context.report(problem);
  return readFileSync(output);
}

/** A failed run lists no inputs, but a watcher must notice when one of these is mended or appears. */
function filesAtFault(stderr: string): string[] {
  return [...stderr.matchAll(MESSAGE)].flatMap(([, file, , , message]) => [
    file!,
    ...(MISSING_HEADER.exec(message!)?.slice(1) ?? []),
  ]);
}

function preprocessorProblems(stderr: string, directory: string): Problem[] {
  return [...stderr.matchAll(MESSAGE)].map(([, file, line, level, text]): Problem => {
    const at = { file: resolve(directory, file!), line: Number(line) };
    const message = text!.replace(/ \[-W[\w=-]+\]$/, '');
    if (level === 'warning') return { severity: 'warning', code: 'assembler-warning', message, at };
    const missing = MISSING_HEADER.exec(message)?.[1];
    if (missing === undefined) return { code: 'preprocessor', message, at };
    const help = "Add its directory to the rv32i plugin's includeDirectories option.";
    return { code: 'preprocessor', message: `the header ${missing} was not found`, at, help };
  });
}
