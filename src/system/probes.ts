import {
  accessSync,
  existsSync,
  lstatSync,
  readdirSync,
  readlinkSync,
  realpathSync,
  statSync,
  type Dirent,
  type Stats,
} from 'node:fs';

/** A question to the file system, and how its result is written down. */
interface Probe<Result> {
  ask(path: string): Result;
  describe(result: Result): string;
}

const probe = <Result>(
  ask: (path: string) => Result,
  describe: (result: Result) => string,
): Probe<Result> => ({
  ask,
  describe,
});

export const ABSENT = '!ENOENT';
const IF_PRESENT = { throwIfNoEntry: false } as const;

const identity = (stats?: Stats): string =>
  stats ? `${stats.mode} ${stats.uid} ${stats.gid} ${stats.dev} ${stats.ino}` : ABSENT;
const signature = (stats?: Stats): string =>
  stats ? `${identity(stats)} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : ABSENT;
const typeOf = (entry: Dirent): string =>
  entry.isFile() ? 'f' : entry.isDirectory() ? 'd' : entry.isSymbolicLink() ? 'l' : '?';
const access = (mode: number): Probe<void> => probe((path) => accessSync(path, mode), String);

/** The names are stored. */
export const PROBES = {
  stat: probe((path) => statSync(path, IF_PRESENT), signature),
  lstat: probe((path) => lstatSync(path, IF_PRESENT), signature),
  // Without the times, which change with every file that comes or goes.
  'stat-directory': probe((path) => statSync(path, IF_PRESENT), identity),
  'lstat-directory': probe((path) => lstatSync(path, IF_PRESENT), identity),
  names: probe(
    (path) => readdirSync(path),
    (names) => names.join('/'),
  ),
  entries: probe(
    (path) => readdirSync(path, { withFileTypes: true }),
    (entries) => entries.map((entry) => typeOf(entry) + entry.name).join('/'),
  ),
  real: probe((path) => realpathSync.native(path), String),
  link: probe((path) => readlinkSync(path), String),
  exists: probe((path) => existsSync(path), String),
  access0: access(0),
  access1: access(1),
  access2: access(2),
  access4: access(4),
};

export type ProbeName = keyof typeof PROBES;

/** What a run saw: for each kind of question, the paths and the answers. */
export type Observations = readonly (readonly [ProbeName, readonly string[], readonly string[]])[];

export function describeResult(name: ProbeName, result: unknown): string {
  return (PROBES[name] as Probe<unknown>).describe(result);
}

export function describeFailure(error: unknown): string {
  return `!${(error as NodeJS.ErrnoException).code}`;
}

/** Whether the file system still gives each of these answers. */
export function stillHold(observations: Observations): boolean {
  return observations.every(([name, paths, answers]) =>
    paths.every((path, index) => {
      try {
        return describeResult(name, PROBES[name].ask(path)) === answers[index];
      } catch (error) {
        return describeFailure(error) === answers[index];
      }
    }),
  );
}
