import type { Command } from 'commander';
import type { BuildOptions } from '../build/options.js';
import type { Session } from './session.js';

export interface SharingFlags {
  readonly affected?: string;
}

/** The flags of `cert build` that serve CI and clusters. */
export function withSharingFlags(command: Command): Command {
  return command.option('--affected <ref>', 'build only what the changes since a git revision can touch');
}

/** The session's options, with what those flags ask for. */
export function sharingOptions(session: Session<SharingFlags>): Promise<BuildOptions> {
  return Promise.resolve({ ...session.options, affected: session.flags.affected });
}
