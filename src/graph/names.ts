import { join, relative, resolve } from 'node:path';
import { isInside } from '../system/files.js';

export const SYSTEM_PREFIX = '[system]/';

/** The names that paths go by, in stored data and in messages. */
export class Names {
  constructor(
    private readonly root: string,
    private readonly cwd: string,
    private readonly systemBooks: string | undefined,
  ) {}

  /** A name that is the same in every checkout. Keys and records hold these. */
  portable(path: string): string {
    if (isInside(this.root, path)) return path.slice(this.root.length).replace(/^\//, '');
    return this.isSystem(path)
      ? SYSTEM_PREFIX + relative(this.systemBooks!, path)
      : relative(this.root, path);
  }

  /** The path that a portable name stands for here. */
  pathOf(name: string): string {
    const system = name.startsWith(SYSTEM_PREFIX) && this.systemBooks;
    return system ? join(system, name.slice(SYSTEM_PREFIX.length)) : resolve(this.root, name);
  }

  /** A path as users see it: from the current directory, or from the system books. */
  display(path: string): string {
    const name = this.portable(path);
    return name.startsWith(SYSTEM_PREFIX) ? name : this.fromCwd(path);
  }

  fromCwd(path: string): string {
    return relative(this.cwd, path);
  }

  isSystem(path: string): boolean {
    return this.systemBooks !== undefined && isInside(this.systemBooks, path);
  }
}
