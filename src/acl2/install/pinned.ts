import { mkdirSync, readdirSync, renameSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { ProblemError } from '../../diagnostics/diagnostic.js';
import { digestOfValue, type Digest } from '../../system/digest.js';
import { findProgram, realPath, removeFile, statOf, writeAtomically } from '../../system/files.js';
import { acquireLock } from '../../system/lock.js';
import type { Environment } from '../../system/process.js';
import { fetchSource, kindOf, withoutPassword, type Fetched } from './fetch-source.js';
import { buildFromSource } from './from-source.js';
import { installHint } from './hints.js';
import { digestOfWhole, MANIFEST, type KeptProvers, type Manifest } from './kept-provers.js';

export interface PinRequest {
  /** A URL, or an absolute path. */
  readonly from: string;
  readonly rev: string | undefined;
  /** The name or path of the host Lisp. */
  readonly lisp: string;
  /** What `from` and `rev` were recorded to stand for. */
  readonly recorded?: string;
  readonly env: Environment;
  readonly say: (step: string) => void;
  readonly signal?: AbortSignal;
}

export interface Installed {
  readonly launcher: string;
  readonly source: string;
}

/** Makes sure that a prover is among the kept ones. It uses the network only if it must. */
export async function installProver(provers: KeptProvers, request: PinRequest): Promise<Installed> {
  const { from, rev, lisp, recorded } = request;
  const kept = (source: string | undefined): Installed | undefined => {
    const launcher = source && provers.launcherOf(source, lisp);
    return launcher ? { launcher, source } : undefined;
  };
  const known = kept(recorded);
  if (known) return known;
  const lispPath = findProgram(lisp, '/', request.env.PATH);
  if (!lispPath)
    throw new ProblemError({
      code: 'no-lisp',
      message: `ACL2 is built on a Lisp, and ${lisp} was not found`,
      help: installHint(lisp, request.env),
    });
  return whileLocked(provers, request, async () => {
    const staging = join(provers.directory, 'fetching');
    const madeMeanwhile = kept(recorded);
    if (madeMeanwhile) return madeMeanwhile;
    mkdirSync(staging);
    request.say(`Fetching ${withoutPassword(from)}${rev === undefined ? '' : ` at ${rev}`}`);
    const fetched = await fetchSource({
      ...request,
      staging,
      rev: kindOf(from, rev) === 'git' ? (recorded ?? rev) : rev,
    });
    if (recorded !== undefined && fetched.source !== recorded) {
      const message = `${withoutPassword(from)} is not the file that was recorded: its digest is ${fetched.source}`;
      throw new ProblemError({
        code: 'prover-source',
        message,
        help: 'If you trust the new one, run: cert setup --update',
      });
    }
    const installed = kept(fetched.source) ?? (await build(provers, fetched, realPath(lispPath), request));
    writeAtomically(provers.aliasOf(from, rev), fetched.source);
    return installed;
  });
}

export function removeProvers(
  provers: KeptProvers,
  ids: readonly string[],
  request: Pick<PinRequest, 'say' | 'signal'>,
): Promise<void> {
  // Without its manifest it counts as half made, and goes with the lock.
  return whileLocked(provers, request, () =>
    Promise.resolve(ids.forEach((id) => removeFile(join(provers.directory, id, MANIFEST)))),
  );
}

/** One run at a time changes the kept provers. So whatever is half made, before or after, can go. */
async function whileLocked<T>(
  provers: KeptProvers,
  { say, signal }: Pick<PinRequest, 'say' | 'signal'>,
  work: () => Promise<T>,
): Promise<T> {
  const take = (until: AbortSignal): ReturnType<typeof acquireLock> =>
    acquireLock(join(provers.directory, '.locks'), 'provers', until);
  let lock = await take(AbortSignal.abort());
  if (!lock) say('Waiting for another run that is building a prover');
  lock ??= await take(signal ?? new AbortController().signal);
  const sweep = async (): Promise<void> => {
    for (const name of readdirSync(provers.directory).filter((entry) =>
      /^(fetching|\w*-[0-9a-f]{12})$/.test(entry),
    ))
      if (!statOf(join(provers.directory, name, MANIFEST)))
        await rm(join(provers.directory, name), { recursive: true, force: true, maxRetries: 3 });
  };
  try {
    signal?.throwIfAborted();
    await sweep();
    return await work();
  } finally {
    // After a lost lock, what is half made is another run's.
    if (lock?.isHeld()) await sweep().finally(() => lock.release());
  }
}

async function build(
  provers: KeptProvers,
  fetched: Fetched,
  lisp: string,
  request: PinRequest,
): Promise<Installed> {
  const { source } = fetched;
  const directory = provers.directoryOf(source, request.lisp);
  const tree = await fetched.unpack();
  // One whose Lisp has been replaced.
  removeFile(join(directory, MANIFEST));
  await rm(directory, { recursive: true, force: true });
  renameSync(tree, directory);
  const digestsOf = (pattern: RegExp): [string, Digest][] =>
    readdirSync(directory)
      .filter((name) => pattern.test(name))
      .sort()
      .map((name) => [name, digestOfWhole(join(directory, name))!]);
  const sourcesDigest = digestOfValue(digestsOf(/^(?!acl2r\.).*\.lisp$/));
  mkdirSync(join(directory, 'books'), { recursive: true });
  const launcher = await buildFromSource({
    ...request,
    lisp,
    directory,
    source: directory,
    label: `source ${source.slice(0, 12)}`,
    onStage: (stage) =>
      request.say(
        `${stage[0]!.toUpperCase()}${stage.slice(1)} ACL2 on ${request.lisp}, which takes a minute or a few`,
      ),
  });
  const manifest: Manifest = {
    version: 1,
    from: withoutPassword(request.from),
    source,
    lisp: { name: request.lisp, path: lisp, digest: digestOfWhole(lisp)! },
    sourcesDigest,
    fileDigests: digestsOf(/^saved_acl2/).map(([, digest]) => digest),
  };
  writeAtomically(join(directory, MANIFEST), JSON.stringify(manifest));
  return { launcher, source };
}
