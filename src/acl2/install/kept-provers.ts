import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { digestOfFile, digestOfValue, type Digest } from '../../system/digest.js';
import { isExecutable, orNothing, readJson, statOf } from '../../system/files.js';

export const MANIFEST = 'cert-prover.json';
export const LAUNCHER_NAME = 'saved_acl2';

/** What cert records of a prover that it has built. It is written last, so a directory without one is half made. */
export interface Manifest {
  readonly version: 1;
  readonly from: string;
  /** A commit, or the digest of a tarball or a directory. */
  readonly source: string;
  readonly lisp: { readonly name: string; readonly path: string; readonly digest: Digest };
  /** Of ACL2's own `.lisp` files. The books play no part. */
  readonly sourcesDigest: Digest;
  /** Of the launcher and the image, as they were built. */
  readonly fileDigests: readonly Digest[];
}

export function readManifest(directory: string): Manifest | undefined {
  const manifest = readJson(join(directory, MANIFEST)) as Manifest | null | undefined;
  return manifest?.version === 1 ? manifest : undefined;
}

export function digestOfWhole(file: string): Digest | undefined {
  const stats = statOf(file);
  return stats?.isFile() ? digestOfFile(file, stats.size) : undefined;
}

/** The provers that cert has built from source, in the user's cache directory. All projects share them. */
export class KeptProvers {
  constructor(readonly directory: string) {}

  directoryOf(source: string, lisp: string): string {
    return join(
      this.directory,
      `${basename(lisp).replace(/\W/g, '')}-${digestOfValue([source, lisp]).slice(0, 12)}`,
    );
  }

  /** `undefined` unless it is whole, and its Lisp has not been replaced: an image runs only on the Lisp that saved it. */
  launcherOf(source: string, lisp: string): string | undefined {
    const directory = this.directoryOf(source, lisp);
    const manifest = readManifest(directory);
    const launcher = join(directory, LAUNCHER_NAME);
    return manifest && digestOfWhole(manifest.lisp.path) === manifest.lisp.digest && isExecutable(launcher)
      ? launcher
      : undefined;
  }

  /** The file that says which source a name such as a branch or a path last stood for on this machine. */
  aliasOf(from: string, rev: string | undefined): string {
    return join(this.directory, '.names', digestOfValue([from, rev ?? null]));
  }

  list(): (Manifest & { readonly id: string; readonly directory: string })[] {
    return (orNothing(() => readdirSync(this.directory)) ?? []).sort().flatMap((id) => {
      const manifest = readManifest(join(this.directory, id));
      return manifest ? { ...manifest, id, directory: join(this.directory, id) } : [];
    });
  }
}
