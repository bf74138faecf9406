import { Argument, Command, CommanderError, Option } from 'commander';
import { respellArguments, usesCertPlFeatures, withCertPlFlags } from '../compat/flags.js';
import { isProblemError, messageOf, toDiagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import { nearest } from '../diagnostics/nearest.js';
import { isSystemError, statOf } from '../system/files.js';
import { stopObserving } from '../system/observer.js';
import { VERSION } from '../version.js';
import type { Shell } from './completion.js';
import { certPlHelp, hideCertPlFlags, overview } from './help.js';
import {
  kindsOfTrust,
  positiveInteger,
  size,
  wholeNumber,
  withBuildOptions,
  withProjectOptions,
} from './options.js';
import { EXIT, Session, type Define } from './session.js';
import { defineSharingCommands } from './sharing-commands.js';
import { withSharingFlags } from './sharing-flags.js';

/** Every command and flag. The reference in docs/ is made from this too. */
export function createProgram(define: Define): { program: Command; build: Command } {
  const program = new Command('cert')
    .description('Certifies ACL2 books: in parallel, and from a cache where it can.')
    .version(VERSION)
    .exitOverride()
    .configureOutput({ outputError: () => {} });

  const withTargets = (name: string, description: string, isDefault = false): Command =>
    program
      .command(name, { isDefault })
      .description(description)
      .argument('[targets...]', "books, directories, globs, plugins' sources or config groups");

  const build = withCertPlFlags(
    withSharingFlags(withBuildOptions(withTargets('build', 'certify books (the default command)', true))),
  );
  define(
    build,
    () => (usesCertPlFeatures(build) ? import('./commands/cert-pl.js') : import('./commands/build.js')),
    'cert                    the targets in the config, or else every book below here',
    'cert top -j 8 -k        one book and all under it, going on after failures',
    "cert 'lib/**' --json    books by glob, as JSON lines",
  );
  define(
    withBuildOptions(withTargets('watch', 'build, then build again on every change'))
      .option(
        '--preview-sessions <n>',
        'books that keep a warm ACL2 for previews (default: 2; 0 for none)',
        wholeNumber,
      )
      .option('--preview-memory <size>', 'drop a warm ACL2 that grows past this (default: 4G)', size),
    () => import('./commands/watch.js'),
    'cert watch',
    'cert watch proofs/main    also warms a session up for that book',
  );
  define(
    withBuildOptions(program.command('lsp').description('serve an editor, on standard input and output'))
      .option('--no-certify-on-save', 'certify a book only when the editor asks')
      .option('--preview-sessions <n>', 'as for cert watch', wholeNumber)
      .option('--preview-memory <size>', 'as for cert watch', size)
      // VS Code's client adds these two.
      .addOption(new Option('--stdio').hideHelp())
      .addOption(new Option('--clientProcessId <id>').hideHelp()),
    () => import('./commands/lsp.js'),
    'cert lsp    started by the editor; see docs/editors.md',
  );
  define(
    withProjectOptions(withTargets('check', 'scan books and run static checks, with no prover')).option(
      '-q, --quiet',
      'print only problems',
    ),
    () => import('./commands/check.js'),
    'cert check',
  );
  define(
    withBuildOptions(withTargets('fix', 'build, and make the edits that the errors advise'))
      .option('-n, --dry-run', 'only show the edits')
      .option(
        '--allow <kinds>',
        'also let books rest on: trust-tags, skip-proofs, axioms (with commas)',
        kindsOfTrust,
      ),
    () => import('./commands/fix.js'),
    'cert fix --dry-run',
    'cert fix top --allow trust-tags',
  );
  define(
    withProjectOptions(withTargets('graph', 'print the dependency graph'))
      .option('--dependents [book]', 'only that book, or the targets, and what depends on them')
      .addOption(
        new Option('--format <format>', 'the output format')
          .choices(['json', 'dot', 'mermaid', 'sexp'])
          .default('json'),
      ),
    () => import('./commands/graph.js'),
    'cert graph top --format dot | dot -Tsvg > graph.svg',
    'cert graph --dependents lib/base    what an edit to it would rebuild',
  );
  define(
    withProjectOptions(withTargets('status', 'say what a build would do, and why')).option(
      '-v, --verbose',
      'list books that are up to date, too',
    ),
    () => import('./commands/status.js'),
    'cert status    exits 1 if anything is out of date',
  );
  define(
    withProjectOptions(
      program
        .command('why')
        .description('show the chain of includes from one book to another')
        .argument('<book>')
        .argument('<dependency>', 'a book of the project, or a system book'),
    ),
    () => import('./commands/why.js'),
    'cert why top arithmetic-5/top',
  );
  define(
    withProjectOptions(withTargets('profile', 'show the critical path, the slowest events and memory peaks'))
      .option('--top <n>', 'the length of each list', positiveInteger, 10)
      .option('--trace <file>', "write the last build's timeline as a Chrome trace"),
    () => import('./commands/profile.js'),
    'cert profile top --trace trace.json',
  );
  define(
    withProjectOptions(withTargets('report', 'write an HTML page on the last build')).option(
      '-o, --output <file>',
      'default: cert-report.html',
    ),
    () => import('./commands/report.js'),
    'cert report -o build.html',
  );
  define(
    withProjectOptions(withTargets('clean', 'remove what builds have written'))
      .option('-n, --dry-run', 'only list it')
      .option('-v, --verbose', 'list it'),
    () => import('./commands/clean.js'),
    'cert clean --dry-run',
    'cert clean lib/',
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
      program
        .command('setup')
        .summary('install ACL2, or build the one that the project pins')
        .description("build the project's pinned ACL2, or install one with the system's package manager"),
    )
      .option('--from <source>', 'build ACL2 from this git URL, tarball or directory, without root')
      .option('--rev <revision>', 'with --from: a branch, tag or commit')
      .option('--lisp <name>', 'with --from: the Lisp to build it on (default: sbcl)')
      .option('--update', 'move a pinned branch or tarball to what it is now')
      .option('-n, --dry-run', 'only say what would be done'),
    () => import('./commands/setup.js'),
    'cert setup',
    'cert setup --from https://github.com/acl2/acl2 --rev master',
  );
  define(
    withProjectOptions(
      program
        .command('acl2')
        .description("start the project's ACL2, with its system books, packages and directories")
        .argument('[book]', "start in this book's certification world (default: after cert.acl2)"),
    ),
    () => import('./commands/acl2.js'),
    'cert acl2',
    'cert acl2 proofs/main',
  );

  define(
    program
      .command('completion')
      .description('print a completion script for a shell')
      .addArgument(new Argument('<shell>').choices(['bash', 'zsh', 'fish'])),
    async () => {
      const { completionScript } = await import('./completion.js');
      return {
        default: (run: Session) => (run.print(completionScript(program, run.args[0] as Shell)), EXIT.ok),
      };
    },
    'eval "$(cert completion bash)"    in ~/.bashrc; likewise for zsh',
    'cert completion fish > ~/.config/fish/completions/cert.fish',
  );
  hideCertPlFlags(build);
  program.helpInformation = () => overview(program);
  return { program, build };
}

/** Runs the command line, and returns the exit status. */
export async function run(given: readonly string[]): Promise<number> {
  const argv = given[0] === 'help' ? [...given.slice(1), '--help'] : given;
  let status: number = EXIT.ok;
  let session: Session | undefined;
  const define: Define = (command, load, ...examples) => {
    command
      .addHelpText('after', `\nExamples:\n${examples.map((example) => `  ${example}`).join('\n')}`)
      .action(async () => {
        session = new Session(command.args, command.opts());
        const name = argv[0] ?? '';
        if (command.name() === name && command.args.length === 0 && statOf(`${name}.lisp`)) {
          session.complain({
            severity: 'warning',
            code: 'command-or-book',
            message: `"${name}" is taken for the command; for the book here, run: cert ./${name}`,
          });
        }
        const { default: handler, isRepeatable } = await load();
        if (!isRepeatable) stopObserving();
        status = await handler(session as Session<never>);
      });
  };
  const { program, build } = createProgram(define);
  if (/^(help|--help|-h)$/.test(given[0] ?? '') && /^cert[.-]?pl$/.test(given[1] ?? '')) {
    process.stdout.write(certPlHelp(build));
    return EXIT.ok;
  }

  try {
    const isBuild = !program.commands.some((command) => command !== build && command.name() === argv[0]);
    await program.parseAsync(isBuild ? respellArguments(argv, build) : argv, { from: 'user' });
    return status;
  } catch (error) {
    if (error instanceof CommanderError && /^commander\.(help|version)/.test(error.code))
      return error.exitCode === 0 ? EXIT.ok : EXIT.usage;
    if (session?.signal.aborted) return EXIT.interrupted;
    session ??= new Session([], { json: argv.includes('--json') });
    for (const diagnostic of diagnosticsOf(error, program, argv)) {
      if (session.flags.json) session.report({ type: 'diagnostic', ...diagnostic });
      else session.complain(diagnostic);
    }
    if (session.flags.json) session.report({ type: 'done', ok: false, seconds: 0 });
    return EXIT.usage;
  }
}

function diagnosticsOf(error: unknown, program: Command, argv: readonly string[]): Diagnostic[] {
  const commands = program.commands.map((command) => command.name());
  const given = commands.find((name) => name === argv[0]);
  if (isProblemError(error)) {
    return error.diagnostics.map((diagnostic) => {
      const target = /^unknown target "(\w+)"$/.exec(diagnostic.message)?.[1];
      const meant = given === undefined && target !== undefined ? nearest(target, commands) : undefined;
      return meant
        ? { ...diagnostic, help: `For the command, which comes first, run: cert ${meant}` }
        : diagnostic;
    });
  }
  if (error instanceof CommanderError) {
    const message = error.message
      .replace(/^error: /, '')
      .replace(/\n\(Did you mean (.*)\)/, '; did you mean $1');
    return [
      toDiagnostic({
        code: 'usage',
        message,
        help: `See cert ${given === undefined ? '' : `${given} `}--help.`,
      }),
    ];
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
