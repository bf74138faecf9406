import { Help, type Command, type Option } from 'commander';
import { isCertPlFlag } from '../compat/flags.js';

const MAIN_COMMANDS = ['init', 'build', 'watch', 'status', 'fix', 'clean', 'setup'];
const MAIN_FLAGS = {
  '-j, --jobs <n>': 'provers to run at once (default: the cores)',
  '-k, --keep-going': 'go on with other books after a failure',
  '-a, --acl2 <path>': 'the ACL2 to run (default: $ACL2, the config, then the PATH)',
  '-V, --version': "print cert's version",
};

/** What `cert --help` prints. It fits a terminal of 80 by 24. */
export function overview(program: Command): string {
  const row = (term: string, text: string): string => `  ${term.padEnd(19)}${text}`;
  const names = program.commands.map((command) => command.name());
  const others = `Other commands: ${names.filter((name) => !MAIN_COMMANDS.includes(name)).join(', ')}`;
  return [
    'Usage: cert [command] [options] [targets...]',
    'Certifies ACL2 books. With no command, cert builds the books below here.',
    '',
    ...MAIN_COMMANDS.map((name) => {
      const command = program.commands[names.indexOf(name)]!;
      return row(name, command.summary() || command.description());
    }),
    '',
    ...Object.entries(MAIN_FLAGS).map(([flag, text]) => row(flag, text)),
    '',
    new Help().boxWrap(others, 78).replaceAll('\n', '\n  '),
    '',
    row('cert help COMMAND', 'all the options of a command, such as build'),
    row('cert help cert.pl', 'the options of cert.pl, which cert build also takes'),
    '',
  ].join('\n');
}

/** Leaves cert.pl's flags out of the help of `cert build`. */
export function hideCertPlFlags(build: Command): void {
  build
    .configureHelp({
      visibleOptions: (command) => new Help().visibleOptions(command).filter((flag) => !isCertPlFlag(flag)),
    })
    .addHelpText('after', '\nFor the options of cert.pl, run: cert help cert.pl');
}

export function certPlFlags(build: Command): Option[] {
  return new Help().visibleOptions(build).filter(isCertPlFlag);
}

/** What `cert help cert.pl` prints. */
export function certPlHelp(build: Command): string {
  const help = Object.assign(new Help(), {
    helpWidth: process.stdout.columns || 80,
    visibleOptions: certPlFlags,
    visibleArguments: () => [],
    commandDescription: () => 'cert takes these options of cert.pl, as well as -j, -k, -a, -b, -q and -v.',
  });
  return help.formatHelp(build, help);
}
