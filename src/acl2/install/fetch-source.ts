import { createWriteStream, readdirSync } from 'node:fs';
import { copyFile, mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setImmediate } from 'node:timers/promises';
import { messageOf, ProblemError } from '../../diagnostics/diagnostic.js';
import { digestOfValue } from '../../system/digest.js';
import { findProgram, statOf, writeScratch } from '../../system/files.js';
import { runProcess, type Environment } from '../../system/process.js';
import { lastLines } from '../../system/text.js';
import { readLog } from '../log.js';
import { installHint } from './hints.js';
import { digestOfWhole } from './kept-provers.js';

export type SourceKind = 'git' | 'tarball' | 'directory';

export interface FetchRequest {
  /** A URL, or an absolute path. */
  readonly from: string;
  readonly rev: string | undefined;
  /** An empty directory to work in. */
  readonly staging: string;
  readonly env: Environment;
  readonly signal?: AbortSignal;
}

export interface Fetched {
  /** A commit, or the digest of a tarball or a directory. */
  readonly source: string;
  /** Resolves to a directory below `staging` that holds the files. */
  unpack(): Promise<string>;
}

const TARBALL = /\.(tar(\.(gz|xz|bz2|zst))?|tgz)(\?.*)?$/;
const BUILD_PRODUCT = /\.(cert(\.\w+)?|port|pcert[01]|o|fasl|\w+fsl)$/;
const NOT_SOURCE = /^(\.git|\.cert|[no]?saved_acl2.*|acl2-status\.txt|acl2r\.lisp|cert-prover\.json)$/;

export function kindOf(from: string, rev: string | undefined): SourceKind {
  if (TARBALL.test(from) && !statOf(from)?.isDirectory()) return 'tarball';
  const isBare = statOf(join(from, 'HEAD')) && statOf(join(from, 'objects'));
  return from.startsWith('/') && rev === undefined && !isBare ? 'directory' : 'git';
}

/** Learns what a source stands for now. It runs none of its code. */
export function fetchSource(request: FetchRequest): Promise<Fetched> {
  const { from, rev } = request;
  const kind = kindOf(from, rev);
  if (from.startsWith('/') && !statOf(from)) throw failure(`${from} does not exist`);
  if (kind === 'tarball' && rev !== undefined)
    throw failure(`${from} is a tarball, so it has no revision ${rev}`);
  return { git: fetchGit, tarball: fetchTarball, directory: readDirectory }[kind](request);
}

async function fetchGit(request: FetchRequest): Promise<Fetched> {
  const { from, rev = 'HEAD', staging } = request;
  const tree = join(staging, 'tree');
  await mkdir(tree);
  const git = (...args: string[]): Promise<{ ok: boolean; output: string }> =>
    run('git', ['-C', tree, ...args], request);
  await git('init', '--quiet');
  const shallow = await git('fetch', '--quiet', '--depth=1', '--no-tags', '--', from, rev);
  if (!shallow.ok) {
    const reached = await git('ls-remote', '--', from, 'HEAD');
    if (!reached.ok) throw failure(`git cannot read ${withoutPassword(from)}`, reached.output);
    // Only a whole history can say what an abbreviated commit is, and some servers hand out no single commit.
    if (/^[0-9a-f]{7,64}$/.test(rev))
      await git('fetch', '--quiet', '--tags', '--', from, '+refs/heads/*:refs/remotes/all/*');
  }
  const found = await git(
    'rev-parse',
    '--verify',
    '--quiet',
    '--end-of-options',
    `${shallow.ok ? 'FETCH_HEAD' : rev}^{commit}`,
  );
  if (!found.ok)
    throw failure(`${withoutPassword(from)} has no branch, tag or commit ${rev}`, shallow.output);
  const source = found.output.trim();
  return {
    source,
    async unpack() {
      const { ok, output } = await git(
        '-c',
        'core.autocrlf=false',
        'checkout',
        '--quiet',
        '--detach',
        source,
      );
      if (!ok) throw failure(`git cannot check out ${source}`, output);
      await rm(join(tree, '.git'), { recursive: true });
      return tree;
    },
  };
}

async function fetchTarball(request: FetchRequest): Promise<Fetched> {
  const { from, staging } = request;
  const file = from.startsWith('/') ? from : await download(request);
  return {
    source: digestOfWhole(file)!,
    async unpack() {
      const tree = join(staging, 'tree');
      await mkdir(tree);
      const { ok, output } = await run('tar', ['-x', '--no-same-owner', '-f', file, '-C', tree], request);
      if (!ok) throw failure(`tar cannot unpack ${withoutPassword(from)}`, output);
      const [only, other] = readdirSync(tree);
      return only !== undefined && other === undefined && statOf(join(tree, only))?.isDirectory()
        ? join(tree, only)
        : tree;
    },
  };
}

async function download({ from, staging, signal }: FetchRequest): Promise<string> {
  const file = join(staging, 'download');
  try {
    const response = await fetch(from, { signal });
    if (!response.ok || !response.body)
      throw new Error(`The server answered ${response.status} ${response.statusText}.`);
    await pipeline(Readable.fromWeb(response.body), createWriteStream(file));
    return file;
  } catch (error) {
    signal?.throwIfAborted();
    throw failure(
      `cannot download ${withoutPassword(from)}`,
      withoutPassword(messageOf((error as Error).cause ?? error)),
    );
  }
}

/** What earlier builds left there is not taken: it is of another prover. */
async function readDirectory({ from, staging, signal }: FetchRequest): Promise<Fetched> {
  if (!statOf(join(from, 'axioms.lisp')))
    throw failure(`${from} does not hold the sources of ACL2: it has no axioms.lisp`);
  const [files, directories]: [[name: string, digest: string][], string[]] = [[], ['.']];
  for (const directory of directories) {
    // Lets an interrupt in, and the lock be renewed.
    await setImmediate(undefined, { signal });
    const entries = readdirSync(join(from, directory), { withFileTypes: true }).sort((a, b) =>
      a.name < b.name ? -1 : 1,
    );
    const names = new Set(entries.map(({ name }) => name));
    for (const entry of entries) {
      const isProduct =
        BUILD_PRODUCT.test(entry.name) && names.has(entry.name.replace(BUILD_PRODUCT, '.lisp'));
      if (isProduct || NOT_SOURCE.test(entry.name)) continue;
      const name = join(directory, entry.name);
      const digest = digestOfWhole(join(from, name));
      if (digest) files.push([name, digest]);
      else if (entry.isDirectory() || (name === 'books' && statOf(join(from, name)))) directories.push(name);
    }
  }
  return {
    source: digestOfValue(files),
    async unpack() {
      const tree = join(staging, 'tree');
      for (const directory of directories) await mkdir(join(tree, directory), { recursive: true });
      for (const [name] of files) await copyFile(join(from, name), join(tree, name));
      return tree;
    },
  };
}

async function run(
  program: string,
  args: string[],
  { staging, env, signal }: FetchRequest,
): Promise<{ ok: boolean; output: string }> {
  const command = findProgram(program, '/', env.PATH);
  if (!command) throw failure(`${program} is not on the PATH`, undefined, installHint(program, env));
  const [output, errors] = [writeScratch(staging, 'output', ''), writeScratch(staging, 'errors', '')];
  // A git hook's variables would point git at the user's own repository.
  const own = Object.entries(env).filter(
    ([name]) => !/^GIT_(DIR|WORK_TREE|INDEX_FILE|OBJECT_DIRECTORY)$/.test(name),
  );
  const { status } = await runProcess({
    command,
    args,
    cwd: staging,
    env: { ...Object.fromEntries(own), GIT_TERMINAL_PROMPT: '0' },
    output,
    errors,
    scratch: staging,
    signal,
  });
  signal?.throwIfAborted();
  return { ok: status === 0, output: withoutPassword(readLog(status === 0 ? output : errors)) };
}

export function withoutPassword(text: string): string {
  return text.replace(/(?<=:\/\/)[^/@\s]*@/g, '');
}

function failure(
  message: string,
  output?: string,
  help = 'The source of a prover is a git URL, a tarball or a directory.',
): ProblemError {
  return new ProblemError({ code: 'prover-source', message, detail: output && lastLines(output), help });
}
