import { Option, type Command } from 'commander';

/** cert.pl's flags, as the parser leaves them. */
export interface CertPlFlags {
  readonly build?: boolean;
  readonly cleanAll?: boolean;
  readonly cleanCerts?: boolean;
  readonly makefileOnly?: boolean;
  readonly staticMakefile?: string;
  readonly o?: string;
  readonly include?: string[];
  readonly includeAfter?: string[];
  readonly relativePaths?: string;
  readonly boilerplate?: boolean;
  readonly varPrefix?: string;
  readonly makeArgs?: string[];
  readonly params?: string;
  readonly targetExt?: string;
  readonly writeCerts?: string;
  readonly writeSources?: string;
  readonly writeOtherdeps?: string;
  readonly sourceCmd?: string[];
  readonly otherdepCmd?: string[];
  readonly upToDateCmd?: string[];
  readonly outOfDateCmd?: string[];
  readonly allUpToDateCmd?: string[];
  readonly allOutOfDateCmd?: string[];
  readonly forceUpToDate?: string[];
  readonly forceOutOfDate?: string[];
  readonly debugUpToDate?: boolean;
  readonly smakefile?: boolean;
  readonly tagsFile?: string;
  readonly svnStatus?: boolean;
  readonly printRelocs?: boolean;
  readonly acl2Projects?: string;
  readonly touch?: boolean;
  readonly skipUnmet?: boolean;
}

const GROUP = 'Options of cert.pl:';
const KEEPS_ITS_OWN = 'cert keeps its own record of scanned files, and checks it on every run';
const BY_CONTENT = 'books are judged by their content, and not by dates';

/** Flags that mean nothing here, each with the note that says so. */
export const IDLE_FLAGS: Readonly<Record<string, string>> = {
  '--scan-cache <file>': KEEPS_ITS_OWN,
  '--accept-cache': KEEPS_ITS_OWN,
  '--cache-read-only': KEEPS_ITS_OWN,
  '--cache-write-only': KEEPS_ITS_OWN,
  '-d, --all-deps': 'it does nothing in cert.pl either',
  '--write-timestamps <file>': BY_CONTENT,
  '--read-timestamps <file>': BY_CONTENT,
};

/** Other spellings. cert.pl's `--cache FILE` would otherwise be taken for the opposite of `--no-cache`. */
const ALIASES = new Map([
  ['-ia', '--include-after'],
  ['--ia', '--include-after'],
  ['-cc', '--clean-certs'],
  ['--cc', '--clean-certs'],
  ['--cache', '--scan-cache'],
  ['--verbose-deps', '--verbose'],
  ['--debug', '--verbose'],
  ['--otherdeps-cmd', '--otherdep-cmd'],
]);

/** These flags add targets, to whichever label came last. So they travel among the targets, marked. */
export const TARGET_LIST = '\0targets ';
export const DEPENDENCIES_OF = '\0deps-of ';
export const IMAGE = '\0image ';
const AS_TARGET = new Map([
  ['-t', TARGET_LIST],
  ['--targets', TARGET_LIST],
  ['-p', DEPENDENCIES_OF],
  ['--deps-of', DEPENDENCIES_OF],
  ['-g', IMAGE],
  ['--image', IMAGE],
]);

export function withCertPlFlags(command: Command): Command {
  const append = (value: string, earlier: string[] = []): string[] => [...earlier, value];
  const extensions = ['cert', 'acl2x', 'pcert0', 'pcert1'].flatMap((name) => [name, `.${name}`]);
  command
    .optionsGroup(GROUP)
    .option('-t, --targets <file>', 'add the targets listed in a file, one a line')
    .option('-p, --deps-of <book>', 'add the dependencies of a book, but not the book')
    .option('-g, --image <name>', 'add an image that --image-sources has the source of')
    .option('-n, --no-build', 'do everything but build')
    .option('--clean-certs', 'first remove the certificates of the targets and all under them (also --cc)')
    .option('-c, --clean-all', 'the same as --clean-certs -n')
    .option('-s, --static-makefile <file>', 'write a makefile, and do not build')
    .option('-m, --makefile-only', 'write the makefile that -o names, and do not build')
    .option('-o <file>', 'write a makefile (default with -m: Makefile-tmp)')
    .option('--smakefile', "write the dependencies as Lisp, to the makefile's name plus .lsp")
    .option('-i, --include <makefile>', 'include it in the makefile, before the dependencies', append)
    .option('--include-after <makefile>', 'include it after them (also -ia)', append)
    .option('-r, --relative-paths <dir>', 'write paths relative to this directory')
    .option('--no-boilerplate', 'leave the recipe out of the makefile')
    .option('--var-prefix <name>', "of the makefile's variables (default: CERT_PL)")
    .option('--make-args <args>', 'build through make, with these arguments', append)
    .option('--params <file>', 'cert_param settings, on lines such as: foo.cert: pcert = 1')
    .addOption(new Option('-e, --target-ext <extension>', 'what to make of each target').choices(extensions))
    .option('--write-certs <file>', 'list the certificates')
    .option('--write-sources <file>', 'list the sources')
    .option('--write-otherdeps <file>', 'list the other inputs')
    .option('--source-cmd <command>', 'run it on each source, which {} stands for', append)
    .option('--otherdep-cmd <command>', 'run it on each other input', append)
    .option('--up-to-date-cmd <command>', 'run it on the topmost books that are up to date', append)
    .option('--out-of-date-cmd <command>', 'run it on the bottommost books that are not', append)
    .option('--all-up-to-date-cmd <command>', 'run it on every book that is up to date', append)
    .option('--all-out-of-date-cmd <command>', 'run it on every book that is not', append)
    .option('--force-up-to-date <file>', 'for those four commands, take a book as up to date', append)
    .option(
      '--force-out-of-date <file>',
      'for those four commands, take a book or an input as changed',
      append,
    )
    .option('--debug-up-to-date', 'say why each book is out of date')
    .option('--tags-file <file>', 'add the sources to an Emacs tags file')
    .option('--svn-status', 'run svn status on each source')
    .option('--print-relocs', 'warn of relocation stubs even with -q')
    .option('--acl2-projects <file>', 'set ACL2_PROJECTS')
    .option('--touch', 'give the targets the present date, for make')
    .option('--skip-unmet', 'skip a book that is not for this prover, even if it is named');
  for (const flags of Object.keys(IDLE_FLAGS)) command.addOption(new Option(flags).hideHelp());
  return command;
}

/** Respells cert.pl's command line for the parser. `build` knows which flags take a value. */
export function respellArguments(argv: readonly string[], build: Command): string[] {
  const respelled: string[] = [];
  for (let index = 0; index < argv.length; index++) {
    const argument = argv[index]!;
    if (argument === '--') return [...respelled, ...argv.slice(index)];
    const [, written = argument, attached] =
      /^(--[^=]+)=(.*)$/s.exec(argument) ?? /^(-[tpg])(.+)$/s.exec(argument) ?? [];
    const flag = ALIASES.get(written) ?? written;
    const takesValue = build.options.some(
      ({ short, long, required }) => required && (flag === short || flag === long),
    );
    const value = attached ?? (takesValue ? argv[++index] : undefined);
    if (value === undefined) respelled.push(flag);
    else if (AS_TARGET.has(flag)) respelled.push(AS_TARGET.get(flag)! + value);
    else respelled.push(...(attached === undefined ? [flag, value] : [`${flag}=${value}`]));
  }
  return respelled;
}

export function isCertPlFlag(option: Option): boolean {
  return option.helpGroupHeading === GROUP;
}

/** Whether the command line needs more than a plain build. */
export function usesCertPlFeatures(command: Command): boolean {
  const isGiven = (option: Option): boolean =>
    isCertPlFlag(option) && command.getOptionValueSource(option.attributeName()) === 'cli';
  return (
    command.options.some(isGiven) ||
    command.args.some((target) => target.startsWith('\0') || /:$|\.(acl2x|pcert[01])$/.test(target))
  );
}
