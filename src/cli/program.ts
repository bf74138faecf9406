import { Command, CommanderError, Option } from 'commander';
import { isProblemError, messageOf, toDiagnostic, type Diagnostic } from '../report/diagnostic.js';
import { isSystemError } from '../system/files.js';
import { VERSION } from '../version.js';
import { withBuildOptions, withProjectOptions } from './options.js';
import { EXIT, Session } from './session.js';
import { defineSharingCommands } from './sharing-commands.js';
import { withSharingFlags } from './sharing-flags.js';

type Handler = (session: Session<never>) => Promise<number> | number;

export type Define = (
  command: Command,
  load: () => Promise<{ default: Handler }>,
  ...examples: string[]
) => void;

/** Runs the command line, and returns the exit status. */
export async function run(argv: readonly string[]): Promise<number> {
  let status: number = EXIT.ok;
  let session: Session | undefined;
  const program = new Command('cert')
    .description('Certifies ACL2 books: in parallel, and from a cache where it can.')
    .version(VERSION)
    .exitOverride()
    .configureOutput({ outputError: () => {} });

  /** Commands are loaded only when they run. */
  const define: Define = (command, load, ...examples) => {
    command
      .addHelpText('after', `\nExamples:\n${examples.map((example) => `  ${example}`).join('\n')}`)
      .action(async () => {
        session = new Session(command.args, command.opts());
        status = await (await load()).default(session as Session<never>);
      });
  };
  const withTargets = (name: string, description: string, isDefault = false): Command =>
    program
      .command(name, { isDefault })
      .description(description)
      .argument('[targets...]', "books, directories, globs, plugins' sources or config groups");

  define(
    withSharingFlags(withBuildOptions(withTargets('build', 'certify books (the default command)', true))),
    () => import('./commands/build.js'),
    'cert                    the targets in the config, or else every book below here',
    'cert top -j 8 -k        one book and all under it, going on after failures',
    "cert 'lib/**' --json    books by glob, as JSON lines",
  );
  define(
    withProjectOptions(withTargets('check', 'scan books and run static checks, with no prover')),
    () => import('./commands/check.js'),
    'cert check',
  );
  define(
    withProjectOptions(withTargets('graph', 'print the dependency graph')).addOption(
      new Option('--format <format>', 'the output format')
        .choices(['json', 'dot', 'mermaid'])
        .default('json'),
    ),
    () => import('./commands/graph.js'),
    'cert graph top --format dot | dot -Tsvg > graph.svg',
  );

  defineSharingCommands(program, define);
  define(
    withProjectOptions(
      program.command('doctor').description('show which ACL2 was found, and look for known faults'),
    ).option('--fix', "repair the wrong write dates in Debian's system books"),
    () => import('./commands/doctor.js'),
    'cert doctor',
    'sudo cert doctor --fix',
  );
  define(
    withProjectOptions(
      program.command('setup').description("install ACL2 with the system's package manager, and repair it"),
    ).option('-n, --dry-run', 'only say what would be done'),
    () => import('./commands/setup.js'),
    'cert setup',
  );

  try {
    await program.parseAsync(argv, { from: 'user' });
    return status;
  } catch (error) {
    if (error instanceof CommanderError && /^commander\.(help|version)/.test(error.code))
      return error.exitCode === 0 ? EXIT.ok : EXIT.usage;
    if (session?.signal.aborted) return EXIT.interrupted;
    session ??= new Session([], { json: argv.includes('--json') });
    for (const diagnostic of diagnosticsOf(error)) {
      if (session.flags.json) session.report({ type: 'diagnostic', ...diagnostic });
      else session.complain(diagnostic);
    }
    if (session.flags.json) session.report({ type: 'done', ok: false, seconds: 0 });
    return EXIT.usage;
  }
}

function diagnosticsOf(error: unknown): Diagnostic[] {
  if (isProblemError(error)) return error.diagnostics;
  if (error instanceof CommanderError) {
    const message = error.message
      .replace(/^error: /, '')
      .replace(/\n\(Did you mean (.*)\)/, '; did you mean $1');
    return [toDiagnostic({ code: 'usage', message, help: 'See cert --help, and cert build --help.' })];
  }
  if (isSystemError(error))
    return [
      toDiagnostic({
        code: 'io',
        message: error.message,
        help: 'Check for a full disk, and for permissions.',
      }),
    ];
  const detail = error instanceof Error ? error.stack : undefined;
  return [
    toDiagnostic({
      code: 'internal',
      message: messageOf(error),
      detail,
      help: 'This is a bug in cert. Please report it.',
    }),
  ];
}
