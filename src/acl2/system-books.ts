import { constants } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { canAccess, realPath, statOf } from '../system/files.js';
import type { Environment } from '../system/process.js';
import { shellQuote } from '../system/text.js';
import { launcherChain, scriptText } from './find.js';
import { MANIFEST } from './install/kept-provers.js';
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

export function describeSystemBooks(path: string): SystemBooks {
  const directory = realPath(resolve(path));
  const has = (file: string): boolean => !!statOf(join(directory, file));
  const packager = (Object.keys(PLACES) as Packager[]).find((name) => PLACES[name].test(directory));
  const copyOfDebians = !has('build/cert.pl') && has('arithmetic/top.cert') && !has('arithmetic/top.port');
  const writable = canAccess(directory, constants.W_OK) && (statOf(directory)!.mode & 0o222) !== 0;
  return {
    directory,
    packager,
    prebuilt: packager !== undefined || has(`../${MANIFEST}`) || copyOfDebians || !writable,
  };
}

/** The text of a script that starts a prover with other system books, even if its own launcher insists on some. */
export function launcherWithSystemBooks(launcher: string, env: Environment, directory: string): string {
  const assignment = `ACL2_SYSTEM_BOOKS=${shellQuote(directory)}`;
  const forcing = /(?<=^\s*(?:export\s+)?)ACL2_SYSTEM_BOOKS=(?:"[^"]*"|'[^']*'|[^\s;])*/gm;
  const script = launcherChain(launcher, env)
    .map(scriptText)
    .findLast((text) => text?.match(forcing));
  return (
    script?.replace(forcing, () => assignment) ??
    `#!/bin/sh\nexport ${assignment}\nexec ${shellQuote(launcher)} "$@"\n`
  );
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
