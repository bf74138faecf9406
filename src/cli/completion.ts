import { Help, type Command } from 'commander';

export type Shell = 'bash' | 'zsh' | 'fish';

const flagsOf = (command: Command): string[] =>
  new Help().visibleOptions(command).flatMap(({ short, long }) => [short ?? [], long ?? []].flat());

/** Each command with its path, subcommands before their parents. */
function commandsOf(
  parent: Command,
  path: readonly string[] = [],
): [path: readonly string[], command: Command][] {
  return parent.commands.flatMap((command) => [
    ...commandsOf(command, [...path, command.name()]),
    [[...path, command.name()], command],
  ]);
}

/** A completion script, made from the parser's own tables. */
export function completionScript(program: Command, shell: Shell): string {
  const build = program.commands.find((command) => command.name() === 'build')!;
  const names = (command: Command): string[] => command.commands.map((sub) => sub.name());
  if (shell === 'fish') {
    const lines = commandsOf(program).flatMap(([path, command]) => {
      const within = command === build ? '' : ` -n '__fish_seen_subcommand_from ${command.name()}'`;
      const offered = path.length > 1 ? `__fish_seen_subcommand_from ${path[0]}` : '__fish_use_subcommand';
      const flags = flagsOf(command).map(
        (flag) =>
          `complete -c cert${within} ${flag.startsWith('--') ? `-l ${flag.slice(2)}` : `-s ${flag.slice(1)}`}`,
      );
      return [`complete -c cert -n '${offered}' -a ${command.name()}`, ...flags];
    });
    return lines.join('\n');
  }
  const cases = commandsOf(program).map(
    ([path, command]) =>
      `    "${path.join(' ')} "*) flags='${flagsOf(command).join(' ')}' offered='${names(command).join(' ')}' ;;`,
  );
  return `${shell === 'zsh' ? 'autoload -U +X bashcompinit && bashcompinit\n' : ''}_cert() {
  local current=\${COMP_WORDS[COMP_CWORD]} before='' flags offered word index
  for ((index = 1; index < COMP_CWORD; index++)); do before="$before\${COMP_WORDS[index]} "; done
  case "$before" in
${cases.join('\n')}
    '') flags='${flagsOf(build).join(' ')}' offered='${names(program).join(' ')}' ;;
    *) flags='${flagsOf(build).join(' ')}' offered='' ;;
  esac
  case "$current" in -*) offered=$flags ;; esac
  COMPREPLY=($(compgen -W "$offered" -- "$current"))
  case "$current" in -*) return ;; esac
  while IFS= read -r word; do
    case "$word" in *.cert | *.out | *.port | *.o | *.fasl | *.lx64fsl | '') ;; *) COMPREPLY+=("$word") ;; esac
  done <<< "$(compgen -f -- "$current")"
}
complete -o filenames -F _cert cert`;
}
