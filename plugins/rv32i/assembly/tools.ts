import { execFile } from 'node:child_process';
import { dirname } from 'node:path';
import type { GeneratorContext, ToolResult } from 'acl2-cert/plugin';

export interface ToolchainOptions {
  readonly toolPrefix: string;
  readonly textAddress: number;
  readonly includeDirectories: readonly string[];
  readonly defines: readonly string[];
}

/** What a build needs of its surroundings. A generator's context records each use. */
export type BuildContext = Pick<
  GeneratorContext,
  'source' | 'readFile' | 'run' | 'scratchDirectory' | 'report'
>;

export type ToolName = 'as' | 'ld' | 'addr2line' | 'gcc';

export const ARCHITECTURE = ['-march=rv32im_zifencei', '-mabi=ilp32'];

/** The GNU tools for RISC-V, run on behalf of one source file. */
export class Tools {
  constructor(
    private readonly context: Pick<BuildContext, 'source' | 'run'>,
    private readonly prefix: string,
  ) {}

  command(name: ToolName): string {
    return this.prefix + name;
  }

  run(name: ToolName, args: readonly string[], cwd = dirname(this.context.source)): Promise<ToolResult> {
    const [title, debian] = name === 'gcc' ? ['GCC', 'gcc'] : ['GNU binutils', 'binutils'];
    const install =
      `Install ${title} for RISC-V (on Debian and Ubuntu, the package ${debian}-riscv64-unknown-elf), ` +
      "or set the rv32i plugin's toolPrefix option.";
    const tool = { command: this.command(name), install, at: { file: this.context.source } };
    return this.context.run(tool, args, { cwd });
  }
}

/** Runs a tool outside a generator, where nothing is cached. A tool that cannot start has the status `null`. */
export const runUnrecorded: BuildContext['run'] = ({ command }, args, options) =>
  new Promise((resolve) => {
    execFile(command, args, { cwd: options?.cwd, maxBuffer: Infinity }, (error, stdout, stderr) => {
      const status = error ? error.code : 0;
      resolve({ status: typeof status === 'number' ? status : null, stdout, stderr });
    });
  });
