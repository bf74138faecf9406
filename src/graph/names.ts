import { join, relative, resolve } from 'node:path';
import { isInside } from '../system/files.js';

export const SYSTEM_PREFIX = '[system]/';

/** The names that paths go by, in stored data and in messages. */
export class Names {
  constructor(
    private readonly root: string,
    private readonly cwd: string,
    private readonly systemBooks: string | undefined,
    /** The directories of `ACL2_PROJECTS`, by keyword. */
    readonly projectDirs: ReadonlyMap<string, string> = new Map(),
    /** Where system books are certified, if not where they are installed. */
    private readonly overlay?: string,
  ) {}

  /** The names that another root gives. */
  from(root: string): Names {
    return new Names(root, this.cwd, this.systemBooks, this.projectDirs, this.overlay);
  }

  /** A name that is the same in every checkout. Keys and records hold these. */
  portable(path: string): string {
    if (this.isInOverlay(path)) return SYSTEM_PREFIX + relative(this.overlay!, path);
    if (isInside(this.root, path)) return path.slice(this.root.length).replace(/^\//, '');
    if (this.isSystem(path)) return SYSTEM_PREFIX + relative(this.systemBooks!, path);
    // One that holds the root moves with the root.
    const [keyword, directory] = [...this.projectDirs]
      .filter(([, other]) => isInside(other, path) && !isInside(other, this.root))
      .reduce((nearest, entry) => (entry[1].length > nearest[1].length ? entry : nearest), ['', '']);
    return keyword ? `[${keyword.toLowerCase()}]/${relative(directory, path)}` : relative(this.root, path);
  }

  /** The path that a portable name stands for here. */
  pathOf(name: string): string {
    const [prefix = '', keyword = ''] = /^\[([^\]]+)\]\//.exec(name) ?? [];
    const directory =
      prefix === SYSTEM_PREFIX ? this.systemBooks : this.projectDirs.get(keyword.toUpperCase());
    return directory ? join(directory, name.slice(prefix.length)) : resolve(this.root, name);
  }

  /**
   * The keywords of `ACL2_PROJECTS`, each with as much of its place as certificates depend on: they name a book by
   * the nearest such directory above it. A directory that stands apart from all the others may be anywhere.
   */
  get projects(): [keyword: string, place: string][] {
    const own = [...this.projectDirs].filter(([keyword]) => keyword !== 'SYSTEM').sort();
    return own.map(([keyword, directory]) => {
      const around = [['', this.root], ['SYSTEM', this.systemBooks ?? this.root], ...own] as [
        string,
        string,
      ][];
      const places = around
        .filter(
          ([name, other]) => name !== keyword && (isInside(other, directory) || isInside(directory, other)),
        )
        .map(([name, other]) => `${name}:${relative(other, directory)}`);
      return [keyword, places.join(' ')];
    });
  }

  get hasProjectInSystemBooks(): boolean {
    return [...this.projectDirs].some(
      ([keyword, directory]) => keyword !== 'SYSTEM' && this.isSystem(directory),
    );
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
    return this.isInOverlay(path) || (this.systemBooks !== undefined && isInside(this.systemBooks, path));
  }

  isInOverlay(path: string): boolean {
    return this.overlay !== undefined && isInside(this.overlay, path);
  }
}
