import { Command, Help } from 'commander';

const escaped = (text) => text.replace(/[<*]/g, '\\$&').replace(/docs\/([\w-]+)\.md/g, '[$1](../$1.md)');

function list(options, indent = '') {
  const describe = (option) => escaped(new Help().optionDescription(option));
  return options.map((option) => `${indent}- \`${option.flags}\`: ${describe(option)}`).join('\n');
}

const isAmong = (options) => (option) =>
  options.some(({ flags, description }) => flags === option.flags && description === option.description);

export function commandsPage({ createProgram, withProjectOptions, withBuildOptions, certPlFlags }) {
  const { program, build } = createProgram(() => {});
  const common = withProjectOptions(new Command()).options;
  const building = withBuildOptions(new Command()).options.filter((option) => !isAmong(common)(option));
  const takes = (command, options) => options.every(isAmong(command.options));
  const commands = program.commands.flatMap((command) =>
    command.commands.length > 0 ? command.commands : command,
  );
  const nameOf = (command) =>
    command.parent === program ? command.name() : `${command.parent.name()} ${command.name()}`;
  const names = (test) =>
    commands
      .filter(test)
      .map((command) => `\`${nameOf(command)}\``)
      .join(', ');

  const entry = (command) => {
    const shared = [...[common, building].filter((options) => takes(command, options)), certPlFlags(build)];
    const own = command.options.filter((option) => !option.hidden && !isAmong(shared.flat())(option));
    const usage = [nameOf(command), command.usage().replace('[options]', '').trim()].join(' ').trim();
    return [`- **\`${usage}\`**: ${escaped(command.description())}`, list(own, '  ')].join('\n').trimEnd();
  };
  return [
    '# Commands and flags',
    'The command comes before its flags. `cert help COMMAND` adds examples.',
    commands.map(entry).join('\n'),
    '## Common flags',
    `Every command takes these, except ${names((command) => !takes(command, common))}.`,
    list(common),
    '## Flags for building',
    `These commands take them: ${names((command) => takes(command, building))}.`,
    list(building),
    '## Flags of cert.pl',
    'Only `build` takes these. See [what differs](../migrating.md#flags).',
    list(certPlFlags(build)),
  ];
}
