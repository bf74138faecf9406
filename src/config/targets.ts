import { statOf } from '../system/files.js';
import { listOf } from './load.js';
import type { Config } from './schema.js';

/** A book, directory, glob or plugin's source, as it was written. */
export interface WrittenTarget {
  readonly text: string;
  /** Its place in the config. Such a target starts at the root, and any other at the current directory. */
  readonly place?: readonly PropertyKey[];
}

export function groupsOf({ targets }: Config): Readonly<Record<string, string | string[]>> {
  return typeof targets === 'object' && !Array.isArray(targets) ? targets : {};
}

/** The members of a group, through any groups in it. Any other target stands for itself. */
export function expandGroup(
  target: WrittenTarget,
  config: Config,
  open: readonly string[] = [],
): WrittenTarget[] {
  const [groups, name] = [groupsOf(config), target.text];
  // Inside its own group, a name means the directory or book.
  if (!Object.hasOwn(groups, name) || open.includes(name)) return [target];
  return listOf(groups[name]).flatMap((text, index) =>
    expandGroup({ text, place: ['targets', name, index] }, config, [...open, name]),
  );
}

/** What a build takes when no target is named. */
export function defaultTargets(config: Config): WrittenTarget[] {
  const { targets } = config;
  if (targets === undefined) return [{ text: '.' }];
  if (typeof targets === 'string' || Array.isArray(targets))
    return listOf(targets).map((text, index) => ({ text, place: ['targets', index] }));
  const names = 'default' in targets ? ['default'] : Object.keys(targets);
  return names.flatMap((text) => expandGroup({ text }, config));
}

/** Such a target may be the source of a plugin's book. */
export function isForeignFile(path: string): boolean {
  return !/\.(lisp|cert)$/.test(path) && statOf(path)?.isFile() === true;
}
