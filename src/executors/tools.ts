import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { withoutOwnVariables } from '../acl2/prover.js';
import type { ProblemError } from '../diagnostics/diagnostic.js';
import type { Tool } from '../plugin/api/book.js';
import type { ToolResult } from '../plugin/api/generators.js';
import { coreProblem } from '../plugin/hooks.js';
import { findProgram, readIfPresent, withScratch } from '../system/files.js';
import { runProcess, type Environment, type ProcessResult } from '../system/process.js';
import { lastLines } from '../system/text.js';

const VERSION_TIMEOUT_SECONDS = 60;

type RunOptions = { cwd?: string; env?: Environment; timeoutSeconds?: number };

/** Finds and runs external programs, asking each for its version once in a build. */
export class Tools {
  /** A build sets it, so that tools and provers share the cores. */
  inTurn: (<T>(work: () => Promise<T>) => Promise<T>) | undefined;
  readonly #versions = new Map<string, Promise<ToolResult>>();

  constructor(
    private readonly root: string,
    private readonly env: Environment,
    private readonly signal: AbortSignal,
  ) {}

  /** Rejects with a `ProblemError` if the tool is unavailable. */
  async version(tool: Tool, env: Environment = {}): Promise<string> {
    const args = tool.versionArguments ?? ['--version'];
    const command = [this.locate(tool, env), ...args];
    const id = JSON.stringify([command, env]);
    if (!this.#versions.has(id))
      this.#versions.set(id, this.#run(command, { env, timeoutSeconds: VERSION_TIMEOUT_SECONDS }));
    const { status, stdout, stderr } = await this.#versions.get(id)!;
    const output = (stdout + stderr).trim();
    if (status === 0) return output;
    throw unavailable(tool, `${[tool.command, ...args].join(' ')} fails`, lastLines(output, 8));
  }

  locate(tool: Tool, env: Environment = {}): string {
    const path = findProgram(tool.command, this.root, env.PATH ?? this.env.PATH);
    if (path === undefined)
      throw unavailable(
        tool,
        tool.command.includes('/') ? 'it is not an executable file' : 'it is not on the PATH',
      );
    return path;
  }

  /** Runs a program in one of the build's slots, or as many at a time as there are cores. */
  async runInTurn(command: readonly string[], options: RunOptions): Promise<ToolResult & ProcessResult> {
    const { default: limit } = await import('p-limit');
    this.inTurn ??= limit(availableParallelism());
    return this.inTurn(() => this.#run(command, options));
  }

  #run([command, ...args]: readonly string[], options: RunOptions): Promise<ToolResult & ProcessResult> {
    return withScratch(async (scratch) => {
      const [output, errors] = [join(scratch, 'output'), join(scratch, 'errors')];
      const env = { ...withoutOwnVariables(this.env), ...options.env };
      const { signal } = this;
      const result = await runProcess({
        ...options,
        command: command!,
        args,
        cwd: options.cwd ?? this.root,
        env,
        output,
        errors,
        scratch,
        signal,
      });
      signal.throwIfAborted();
      return {
        ...result,
        stdout: readIfPresent(output)?.toString() ?? '',
        stderr: readIfPresent(errors)?.toString() ?? '',
      };
    });
  }
}

function unavailable(tool: Tool, why: string, detail?: string): ProblemError {
  const help = tool.install ?? 'Install it, or put it on the PATH.';
  return coreProblem({
    code: 'unavailable',
    message: `${tool.command} is unavailable: ${why}`,
    detail: detail || undefined,
    help,
    at: tool.at,
  });
}
