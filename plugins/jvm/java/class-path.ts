import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { ProblemError } from 'acl2-cert/plugin';
import type { LoadedClass } from '../classfile/class-file.js';
import { Jar } from '../classfile/jar.js';
import type { Options } from '../options.js';
import { mayHaveFile, readNamedClass } from './class-files.js';
import type { JavaContext } from './context.js';

/** The directory of the config that governs a source. */
function projectRoot(source: string): string {
  for (let directory = dirname(source); directory !== dirname(directory); directory = dirname(directory)) {
    if (existsSync(join(directory, 'cert.config.yaml'))) return directory;
  }
  return process.cwd();
}

/** The user's class path. Everything is read through the context, so a change to what was read is noticed. */
export class ClassPath {
  /** In the order of the search. A directory has no jar. */
  readonly #entries = new Map<string, Jar | undefined>();

  constructor(
    private readonly context: JavaContext,
    { classPath, javacClassPath }: Pick<Options, 'classPath' | 'javacClassPath'>,
  ) {
    for (const entry of [...classPath, ...javacClassPath]) {
      const path = resolve(projectRoot(context.source), entry);
      const paths = basename(path) === '*' ? context.listFiles(dirname(path), '.jar') : [path];
      if (paths.every((each) => this.#add(each)) || !classPath.includes(entry)) continue;
      throw new ProblemError({
        code: 'class-path',
        message: `the class path names ${entry}, which does not exist`,
        help: `Build it first, or correct the config. It was looked for at ${path}.`,
        at: { file: context.source },
      });
    }
  }

  get paths(): string[] {
    return [...this.#entries.keys()];
  }

  find(name: string): LoadedClass | undefined {
    if (!mayHaveFile(name)) return undefined;
    const member = `${name.replaceAll('.', '/')}.class`;
    for (const [path, jar] of this.#entries) {
      const content = jar ? jar.read(member) : this.context.readFile(join(path, member));
      if (jar && hasVersions(jar, member)) {
        const message = `this jar has versions of ${name} for several releases of Java`;
        const help =
          'Unpack the version that you run into a directory, and put that first on the class path.';
        throw new ProblemError({ code: 'class-path', message, help, at: { file: path } });
      }
      if (content) return readNamedClass(name, content, jar ? path : join(path, member));
    }
    return undefined;
  }

  /** Makes an input of a class file that javac read, and of its absence from the directories before. */
  record(mention: string): void {
    const directories = this.paths.filter((path) => !this.#entries.get(path));
    const inJar = /\(\/?([^()]*\.class)$/.exec(mention)?.[1];
    const inDirectories = directories.flatMap((path) => mention.split(path + sep).slice(1));
    for (const member of inJar ? [inJar] : inDirectories) {
      for (const path of directories) this.context.readFile(join(path, member));
    }
  }

  /** Adds a directory, or a jar and those that its manifest names. Returns whether it exists. */
  #add(path: string): boolean {
    if (this.#entries.has(path)) return true;
    if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
      this.#entries.set(path, undefined);
      return true;
    }
    const content = this.context.readFile(path);
    if (!content) return false;
    const jar = new Jar(content, path);
    this.#entries.set(path, jar);
    for (const other of jar.attribute('Class-Path')?.match(/\S+/g) ?? [])
      this.#add(resolve(dirname(path), other.replaceAll('%20', ' ')));
    return true;
  }
}

function hasVersions(jar: Jar, member: string): boolean {
  return (
    jar.attribute('Multi-Release')?.toLowerCase() === 'true' &&
    jar.names.some((name) => /^META-INF\/versions\/\d+\/(.*)/.exec(name)?.[1] === member)
  );
}
