import { basename, extname } from 'node:path';
import { lisp, printFile, ProblemError } from 'acl2-cert/plugin';
import type { GeneratedBook, GeneratorContext, Location } from 'acl2-cert/plugin';
import { findProblems, wholeFlow, type Finding } from './analysis/findings.js';
import { routineEntries } from './analysis/flow.js';
import { AssemblyBuild } from './assembly/build.js';
import { readElf } from './image/elf.js';
import { hex, type Program } from './image/program.js';
import { plainName } from './image/symbols.js';
import { writeBook } from './image/write-book.js';
import type { Options } from './options.js';

export async function generateImage(context: GeneratorContext, options: Options): Promise<GeneratedBook> {
  const { source } = context;
  const content = context.readFile(source);
  if (!content)
    throw new ProblemError({ code: 'no-code', message: 'the file is missing', at: { file: source } });
  const build = extname(source) === '.elf' ? undefined : await AssemblyBuild.of(context, options, content);
  const program = readElf(build ? await build.link() : content, source);

  const flow = wholeFlow(program);
  const findings = [...(build ? ignoredStart(program) : []), ...findProblems(flow)];
  const lines = await build?.lines(program, [...new Set(findings.map(({ address }) => address))]);
  for (const { address, ...problem } of findings) {
    const at: Location = lines?.get(address) ?? { file: source };
    const place = program.describe(address);
    const located = at.line !== undefined || !program.inCode(address, 1);
    context.report({
      ...problem,
      message: located ? problem.message : `at ${place}: ${problem.message}`,
      at,
    });
  }

  const entries = new Set(routineEntries(flow));
  const routines = program.labels.filter(({ address }) => entries.has(address));
  const name = plainName(Buffer.from(basename(source, extname(source))).toString('latin1'));
  return {
    lisp: writeBook(program, name, routines),
    acl2: printFile([lisp`(ld "package.lsp" :dir :rv32i)`]),
  };
}

/** The linker passes over a `_start` that is not global, and starts at the first instruction. */
function ignoredStart(program: Program): Finding[] {
  const start = program.labels.find(({ name }) => name === '_start');
  if (!start || start.address === program.entry) return [];
  return [
    {
      address: start.address,
      severity: 'warning',
      code: 'start-not-global',
      message: `the program starts at ${hex(program.entry)}, not at _start`,
      help: 'Add the line .globl _start.',
    },
  ];
}
