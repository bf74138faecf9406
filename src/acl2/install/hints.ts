import { findProgram } from '../../system/files.js';
import type { Environment } from '../../system/process.js';

const INSTALLERS = ['apt-get install', 'dnf install', 'pacman -S', 'zypper install', 'apk add'];

/** How to install a program on this system. */
export function installHint(program: string, env: Environment): string {
  const has = (command: string): boolean => findProgram(command, '/', env.PATH) !== undefined;
  if (!['sbcl', 'gcl', 'git', 'tar'].includes(program))
    return `Install ${program} by its own instructions, or name another Lisp.`;
  const installer = INSTALLERS.find((command) => has(command.split(' ')[0]!));
  const asRoot = process.getuid?.() === 0 ? '' : 'sudo ';
  const command = installer
    ? `${asRoot}${installer} ${program}`
    : has('brew')
      ? `brew install ${program}`
      : has('nix-env') && `nix-env -iA nixpkgs.${program}`;
  return command ? `Install it with: ${command}` : `Install ${program} with this system's package manager.`;
}
