import { resolve } from 'node:path';
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { BuildOptions, SharingOptions } from '../config/options.js';
import type { Session } from './session.js';

export interface SharingFlags extends SharingOptions {
  readonly affected?: string;
  readonly junit?: string;
  readonly github?: boolean;
}

function fraction(text: string): number {
  const match = /^(\d*\.?\d+)(%?)$/.exec(text);
  const value = match ? Number(match[1]) / (match[2] ? 100 : 1) : Infinity;
  if (value > 1) throw new InvalidArgumentError('Expected a fraction from 0 to 1, such as 0.05 or 5%.');
  return value;
}

/** The flags of `cert build` that serve CI and clusters. */
export function withSharingFlags(command: Command): Command {
  return command
    .option('--affected <ref>', 'build only what the changes since a git revision can touch')
    .option('--remote-cache <place>', 'the URL or directory of a shared store, or "off"')
    .option('--remote-write', 'upload to the shared store')
    .option('--no-remote-write', 'only read from it')
    .option('--recheck <fraction>', 'certify this share of cache hits again, and compare', fraction)
    .addOption(new Option('--executor <type>', 'where provers run').choices(['local', 'startjob', 'slurm']))
    .option('--junit <file>', 'write a JUnit XML report')
    .option('--github', 'write GitHub annotations and a step summary (default: in GitHub Actions)')
    .option('--no-github', 'write neither');
}

/** The session's options, with what those flags ask for. */
export async function sharingOptions(session: Session<SharingFlags>): Promise<BuildOptions> {
  const { cwd, flags } = session;
  const { affected, remoteCache, remoteWrite, recheck, executor, junit } = flags;
  const { env } = process;
  let onEvent = session.report;
  if (flags.github ?? env.GITHUB_ACTIONS === 'true') {
    const { withGithub } = await import('../reporters/github.js');
    // The runner reads commands from both streams, and with --json standard output is taken.
    const stream = flags.json ? process.stderr : process.stdout;
    onEvent = withGithub(onEvent, {
      write: (text) => stream.write(text),
      cwd,
      repository: env.GITHUB_WORKSPACE || cwd,
      summaryFile: env.GITHUB_STEP_SUMMARY,
    });
  }
  if (junit !== undefined)
    onEvent = (await import('../reporters/junit.js')).withJunit(onEvent, resolve(junit), cwd);
  return { ...session.options, affected, remoteCache, remoteWrite, recheck, executor, onEvent };
}
