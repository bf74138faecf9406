import { constants } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { canAccess, realPath, statOf } from '../system/files.js';
import type { Environment } from '../system/process.js';
import { launcherChain, scriptText } from './find.js';
import { readProjectDirs } from './projects.js';

export interface SystemBooks {
  readonly directory: string;
  /** Installed from a package, as opposed to a checkout that we may build in. */
  readonly prebuilt: boolean;
  readonly packager?: Packager;
}

/** Root may write anywhere, so a package is told by its place. */
const PLACES = {
  Debian: /^\/usr\/share\/acl2-/,
  Homebrew: /^\/opt\/homebrew\/|\/Cellar\/acl2[^/]*\/|\/\.linuxbrew\//,
  Nix: /\/nix\/store\/|^\/gnu\/store\//,
  'the system': /^\/(usr\/(share|lib|lib64|libexec)|opt\/local|snap)\//,
} as const;

type Packager = keyof typeof PLACES;

const SHORTFALLS: Partial<Record<Packager, string>> = {
  Debian: 'Debian leaves some books uncertified. ',
  Homebrew: 'Homebrew certifies only the basic books. ',
  Nix: 'Nix installs books uncertified, in a store that cannot be written. ',
};

export function describeSystemBooks(path: string): SystemBooks {
  const directory = realPath(resolve(path));
  const has = (file: string): boolean => !!statOf(join(directory, file));
  const packager = (Object.keys(PLACES) as Packager[]).find((name) => PLACES[name].test(directory));
  const copyOfDebians = !has('build/cert.pl') && has('arithmetic/top.cert') && !has('arithmetic/top.port');
  const writable = canAccess(directory, constants.W_OK) && (statOf(directory)!.mode & 0o222) !== 0;
  return { directory, packager, prebuilt: packager !== undefined || copyOfDebians || !writable };
}

/** What to do about a prebuilt system book that is not certified. */
export function helpForUncertified(books: SystemBooks | undefined): string {
  const shortfall = (books?.packager && SHORTFALLS[books.packager]) ?? '';
  return `${shortfall}The system books are prebuilt, so cert does not certify them. Copy the book into your project, or use a checkout of ACL2.`;
}

/** Where the prover will look for system books, judged without starting it. */
export function guessSystemBooks(launcher: string, env: Environment): string | undefined {
  const chain = launcherChain(launcher, env);
  const forced = chain.map(
    (file) => /^\s*(?:export\s+)?ACL2_SYSTEM_BOOKS=["']?(\/[^"'\n$]*)/m.exec(scriptText(file) ?? '')?.[1],
  );
  const candidates = [
    ...forced.reverse(),
    env.ACL2_SYSTEM_BOOKS,
    env.ACL2_PROJECTS && readProjectDirs(env.ACL2_PROJECTS).get('SYSTEM'),
    ...chain.map((file) => join(dirname(file), 'books')),
  ];
  return candidates.find((directory) => directory && statOf(directory)?.isDirectory());
}
