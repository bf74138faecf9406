import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { decodeUserText, type FileReference, type Tool } from 'acl2-cert/plugin';

/** How Smtlink is set up on this machine. */
export interface Setup {
  /** The words of the command that runs its scripts. */
  readonly command: readonly [string, ...string[]];
  readonly files: readonly FileReference[];
}

/** Smtlink uses Z3 through its Python module, whose version need not be that of a `z3` on the PATH. */
const PRINT_VERSIONS = 'import sys, z3; print(sys.version.split()[0], z3.get_full_version())';

/** Looks for `smtlink-config` where Smtlink does. `python` overrides the command that it names. */
export function findSetup(python: string | undefined, env: NodeJS.ProcessEnv): Setup {
  const config = [env.SMT_HOME, env.HOME]
    .flatMap((directory) => (directory ? [resolve(directory, 'smtlink-config')] : []))
    .find(isFile);
  const text = config === undefined ? '' : decodeUserText(readFileSync(config));
  const named = [...text.matchAll(/^smt-cmd=(.*\S)/gm)].at(-1)?.[1];
  const [program = 'python', ...args] = python === undefined ? (named?.trim().split(/\s+/) ?? []) : [python];
  return { command: [program, ...args], files: config === undefined ? [] : [{ file: config }] };
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export function pythonWithZ3({ command: [command, ...args] }: Setup): Tool {
  return {
    command,
    versionArguments: [...args, '-c', PRINT_VERSIONS],
    install:
      "Smtlink needs Python with the z3 module (on Debian, python3-z3). Name that Python as smt-cmd in smtlink-config, and in the plugin's python option if that file is not in $SMT_HOME or $HOME.",
  };
}
