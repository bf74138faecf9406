import { readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { decodeUserText, ProblemError } from 'acl2-cert/plugin';
import type { GeneratorContext, Location, Problem, ToolResult } from 'acl2-cert/plugin';
import { hex, type Program } from '../image/program.js';
import type { Options } from '../options.js';
import { findDataLine } from './listing.js';
import { assemblerProblems, linkerProblems, type Locate } from './messages.js';

const INSTALL =
  'Install GNU binutils for RISC-V (on Debian and Ubuntu, the package binutils-riscv64-unknown-elf), ' +
  "or set the rv32i plugin's toolPrefix option.";

/** Few enough for one command line. */
const ADDRESSES_PER_RUN = 2000;

/**
 * One assembly file, built with GNU binutils. The ELF header is part of the image and moves with debugging
 * data, which holds paths. So the image is built without any, and a second build finds lines when needed.
 */
export class AssemblyBuild {
  readonly #scratch: string;
  readonly #copy: string;
  readonly #text: Buffer;
  readonly #inputs = new Set<string>();

  constructor(
    private readonly context: GeneratorContext,
    private readonly options: Options,
    source: Buffer,
  ) {
    this.#scratch = context.scratchDirectory();
    this.#copy = join(this.#scratch, 'source.s');
    this.#text = forAssembler(source);
    writeFileSync(this.#copy, this.#text);
  }

  /** The executable. Reports warnings and throws errors. */
  async link(): Promise<Buffer> {
    const assembled = await this.#assembleWithInputs();
    const problems = assemblerProblems(
      assembled.stderr.replaceAll(this.#copy, basename(this.context.source)),
      this.#locate,
    );
    if (assembled.status !== 0) {
      // A failed run lists no inputs, but a watcher must notice when the one at fault is mended.
      for (const [, faulty, missing] of assembled.stderr.matchAll(
        /^(.+?):\d+: (?:Error: can't open (.*) for reading)?/gm,
      )) {
        for (const file of [faulty, missing]) if (file !== undefined) this.#recordInput(file);
      }
      this.#fail('assembler', problems, assembled);
    }
    for (const problem of problems) this.context.report(problem);
    const linked = await this.#link('image');
    if (linked.status === 0) return readFileSync(join(this.#scratch, 'image'));
    const { stderr } = (await this.#debugBuild()) ?? linked;
    this.#fail('linker', linkerProblems(stderr, this.#command('ld'), this.#locate), linked);
  }

  /** The source lines of those addresses that have one. */
  async lines(program: Program, addresses: readonly number[]): Promise<Map<number, Location>> {
    const found = new Map<number, Location>();
    if (addresses.length === 0 || (await this.#debugBuild())?.status !== 0) return found;
    const instructions = addresses.filter(
      (address) => program.inCode(address, 1) && !program.isData(address),
    );
    for (let from = 0; from < instructions.length; from += ADDRESSES_PER_RUN) {
      const batch = instructions.slice(from, from + ADDRESSES_PER_RUN);
      const { stdout } = await this.#run(
        'addr2line',
        ['-e', 'debug', ...batch.map((at) => hex(at))],
        this.#scratch,
      );
      stdout.split('\n', batch.length).forEach((text, index) => {
        const [, file, line] = /^(.+):([1-9]\d*)/.exec(text) ?? [];
        if (file && file !== '??') found.set(batch[index]!, this.#locate(file, Number(line)));
      });
    }
    const listing = readFileSync(join(this.#scratch, 'listing'), 'latin1');
    for (const address of addresses.filter((address) => program.isData(address))) {
      const line = findDataLine(listing, this.#text.toString('latin1'), program, address);
      if (line !== undefined) found.set(address, { file: this.context.source, line });
    }
    return found;
  }

  readonly #locate: Locate = (file, line) => {
    const { source } = this.context;
    if (file === undefined || line === undefined) return { file: source };
    return { file: file === this.#copy ? source : resolve(dirname(source), file), line };
  };

  #fail(code: string, problems: readonly Problem[], { stderr }: ToolResult): never {
    const unexplained = {
      code,
      message: `the ${code} failed`,
      detail: stderr.trim(),
      at: this.#locate(undefined),
    };
    const [first, ...rest] = problems.some(({ severity }) => !severity)
      ? problems
      : [...problems, unexplained];
    throw new ProblemError(first!, ...rest);
  }

  #command(name: string): string {
    return this.options.toolPrefix + name;
  }

  #run(name: string, args: readonly string[], cwd = dirname(this.context.source)): Promise<ToolResult> {
    const tool = { command: this.#command(name), install: INSTALL, at: { file: this.context.source } };
    return this.context.run(tool, args, { cwd });
  }

  /** Assembles until every file that it reads was recorded beforehand, so that no edit can slip between. */
  async #assembleWithInputs(): Promise<ToolResult> {
    const rule = join(this.#scratch, 'dependencies');
    for (;;) {
      const recorded = this.#inputs.size;
      const result = await this.#assemble('image', '--MD', rule);
      if (result.status === 0)
        for (const file of prerequisites(readFileSync(rule, 'utf8'))) this.#recordInput(file);
      if (this.#inputs.size === recorded) return result;
    }
  }

  /** Also records where else the search could find it, since a new file there might win. */
  #recordInput(file: string): void {
    if (file === this.#copy || this.#inputs.has(file)) return;
    this.#inputs.add(file);
    const directories = ['.', ...this.options.includeDirectories];
    const names = directories.flatMap((directory) =>
      file.startsWith(`${directory}/`) ? [file.slice(directory.length + 1)] : [],
    );
    const rivals = [file, ...names].flatMap((name) => directories.map((directory) => join(directory, name)));
    for (const path of new Set([file, ...rivals])) this.context.readFile(path);
  }

  #assemble(output: string, ...flags: string[]): Promise<ToolResult> {
    const includes = this.options.includeDirectories.flatMap((directory) => ['-I', directory]);
    const object = join(this.#scratch, `${output}.o`);
    return this.#run('as', ['-march=rv32i', '-mabi=ilp32', ...includes, ...flags, '-o', object, this.#copy]);
  }

  /** Without relaxation, addresses are predictable and nothing relies on gp. */
  #link(output: string): Promise<ToolResult> {
    const text = `-Ttext=${hex(this.options.textAddress)}`;
    return this.#run(
      'ld',
      ['-m', 'elf32lriscv', '--no-relax', text, '-o', output, `${output}.o`],
      this.#scratch,
    );
  }

  async #debugBuild(): Promise<ToolResult | undefined> {
    const { status } = await this.#assemble('debug', '-g', `-aln=${join(this.#scratch, 'listing')}`);
    return status === 0 ? this.#link('debug') : undefined;
  }
}

/** The assembler takes bytes, and strings must keep theirs, so only UTF-16 is converted. */
function forAssembler(source: Buffer): Buffer {
  const utf16 = /^(fffe|feff|00|..00)/.test(source.toString('hex', 0, 2));
  const text = (utf16 ? Buffer.from(decodeUserText(source)) : source).toString('latin1');
  return Buffer.from(
    text
      .replace(/^\xef\xbb\xbf/, '')
      .replace(/\r\n?/g, '\n')
      .replace(/\n?$/, '\n'),
    'latin1',
  );
}

/** The files after the colon of a make rule. */
function prerequisites(rule: string): string[] {
  const words = rule.replaceAll('\\\n', ' ').match(/(?:\\[ \t]|\S)+/g) ?? [];
  return words.slice(1).map((word) => word.replace(/\\([ \t])|\$(\$)/g, '$1$2'));
}
