import { readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, extname, join, resolve } from 'node:path';
import type { Location, ToolResult } from 'acl2-cert/plugin';
import { hex, type Program } from '../image/program.js';
import { IncludedFiles, prerequisites } from './inputs.js';
import { findDataLine } from './listing.js';
import { assemblerProblems, linkerProblems, toolFailure, type Locate } from './messages.js';
import { preprocess } from './preprocessor.js';
import { linesInExecutable } from './source-lines.js';
import { forGnuTools } from './source-text.js';
import { ARCHITECTURE, Tools, type BuildContext, type ToolchainOptions } from './tools.js';

/** gcc starts its output with this. The assembler would report its own line numbers under the C file's name. */
const FILE_DIRECTIVE = /^[ \t]*\.file[ \t]+"[^"\n]*"[ \t]*$/gm;

/**
 * One assembly file, built with GNU binutils. The ELF header is part of the image and moves with debugging
 * data, which holds paths. So the image is built without any, and a second build finds lines when needed.
 */
export class AssemblyBuild {
  readonly #tools: Tools;
  readonly #scratch: string;
  readonly #copy: string;
  readonly #text: string;

  private constructor(
    private readonly context: BuildContext,
    private readonly options: ToolchainOptions,
    assembly: Buffer,
  ) {
    this.#tools = new Tools(context, options.toolPrefix);
    this.#scratch = context.scratchDirectory();
    this.#copy = join(this.#scratch, 'source.s');
    this.#text = assembly.toString('latin1').replace(FILE_DIRECTIVE, '');
    writeFileSync(this.#copy, this.#text, 'latin1');
  }

  static async of(context: BuildContext, options: ToolchainOptions, content: Buffer): Promise<AssemblyBuild> {
    const preprocessed = extname(context.source) === '.S';
    const assembly = preprocessed ? await preprocess(context, options, content) : forGnuTools(content);
    return new AssemblyBuild(context, options, assembly);
  }

  /** The executable. Reports warnings and throws errors. */
  async link(): Promise<Buffer> {
    const { source } = this.context;
    const assembled = await this.#assembleWithInputs();
    const problems = assemblerProblems(
      assembled.stderr.replaceAll(this.#copy, basename(source)),
      this.#locate,
    );
    if (assembled.status !== 0) throw toolFailure('assembler', problems, assembled.stderr, source);
    for (const problem of problems) this.context.report(problem);
    const linked = await this.#link('image');
    if (linked.status === 0) return readFileSync(join(this.#scratch, 'image'));
    const { stderr } = (await this.#debugBuild()) ?? linked;
    const located = linkerProblems(stderr, this.#tools.command('ld'), this.#locate);
    throw toolFailure('linker', located, linked.stderr, source);
  }

  /** The source lines of those addresses that have one. */
  async lines(program: Program, addresses: readonly number[]): Promise<Map<number, Location>> {
    const found = new Map<number, Location>();
    if (addresses.length === 0 || (await this.#debugBuild())?.status !== 0) return found;
    const instructions = addresses.filter(
      (address) => program.inCode(address, 1) && !program.isData(address),
    );
    const lines = await linesInExecutable(this.#tools, join(this.#scratch, 'debug'), instructions);
    for (const [address, { file, line }] of lines) found.set(address, this.#locate(file, line));
    const listing = readFileSync(join(this.#scratch, 'listing'), 'latin1');
    // A listing counts the lines of the preprocessor's output, not those of the source.
    const data = extname(this.context.source) === '.S' ? [] : addresses.filter((at) => program.isData(at));
    for (const address of data) {
      const line = findDataLine(listing, this.#text, program, address);
      if (line !== undefined) found.set(address, { file: this.context.source, line });
    }
    return found;
  }

  readonly #locate: Locate = (file, line) => {
    const { source } = this.context;
    if (file === undefined || line === undefined) return { file: source };
    return { file: file === this.#copy ? source : resolve(dirname(source), file), line };
  };

  #assembleWithInputs(): Promise<ToolResult> {
    const rule = join(this.#scratch, 'dependencies');
    const filesRead = ({ status, stderr }: ToolResult): string[] => {
      // A failed run lists no inputs, but a watcher must notice when the one at fault is mended.
      const faults = [...stderr.matchAll(/^(.+?):\d+: (?:Error: can't open (.*) for reading)?/gm)];
      const files =
        status === 0 ? prerequisites(readFileSync(rule, 'utf8')) : faults.flatMap((match) => match.slice(1));
      return files.filter((file) => file && file !== this.#copy);
    };
    const included = new IncludedFiles(
      (path) => this.context.readFile(path),
      this.options.includeDirectories,
    );
    return included.settle(() => this.#assemble('image', '--MD', rule), filesRead);
  }

  /** With -L, labels such as gcc's `.L3` are kept, so that they can be cut points. */
  #assemble(output: string, ...flags: string[]): Promise<ToolResult> {
    const includes = this.options.includeDirectories.flatMap((directory) => ['-I', directory]);
    const object = join(this.#scratch, `${output}.o`);
    return this.#tools.run('as', [...ARCHITECTURE, '-L', ...includes, ...flags, '-o', object, this.#copy]);
  }

  /** Without relaxation, addresses are predictable and nothing relies on gp. */
  #link(output: string): Promise<ToolResult> {
    const text = `-Ttext=${hex(this.options.textAddress)}`;
    const args = ['-m', 'elf32lriscv', '--no-relax', '--discard-none', text, '-o', output, `${output}.o`];
    return this.#tools.run('ld', args, this.#scratch);
  }

  async #debugBuild(): Promise<ToolResult | undefined> {
    const { status } = await this.#assemble('debug', '-g', `-aln=${join(this.#scratch, 'listing')}`);
    return status === 0 ? this.#link('debug') : undefined;
  }
}
