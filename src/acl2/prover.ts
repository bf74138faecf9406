import { dirname } from 'node:path';
import { digestOfFile, digestOfValue, type Digest } from '../system/digest.js';
import { homeOf, isInside, realPath, signatureOf, statOf } from '../system/files.js';
import type { Memo } from '../system/memo.js';
import type { Environment } from '../system/process.js';
import { launcherChain, scriptText, type Launcher } from './find.js';
import { readManifest } from './install/kept-provers.js';
import { ABILITIES, type SpeedUp } from './internals.js';
import type { ProverFacts } from './questions.js';

export interface Prover extends ProverFacts {
  readonly launcher: Launcher;
  /** Such as `8.5`. */
  readonly version: string;
  /** The same on every machine with this build of ACL2, and different for any other. */
  readonly identity: Digest;
  /** The environment that it runs in. */
  readonly env: Environment;
  /** What its self-test switched off. */
  readonly disabled: readonly SpeedUp[];
}

interface Remembered {
  readonly facts: ProverFacts;
  readonly identity: Digest;
  readonly signatures: readonly (readonly [file: string, signature: string])[];
}

const FORMAT_VERSION = 2;

/** Variables with which `cert` steers ACL2, whatever the user has set. */
export const FIXED_ENVIRONMENT: Environment = {
  ACL2_CUSTOMIZATION: 'NONE',
  ACL2_WRITE_PORT: 't',
  // A checksum of the forms survives a checkout, a touch and a comment edit. Length and date do not.
  ACL2_BOOK_HASH_ALISTP: 'NIL',
  ACL2_PCERT_ARG: undefined,
  // It skips a check that soundness rests on, and stock ACL2 rejects the certificates.
  ACL2_FAST_CERT: undefined,
};

/** `cert`'s own variables may hold tokens and keys, so no program that it starts sees them. */
export function withoutOwnVariables(env: Environment): Environment {
  return Object.fromEntries(Object.entries(env).filter(([name]) => !/^CERT_(?!PL_)/.test(name)));
}

/** The variables that can change what ACL2 does with a book, besides those that the book itself reads. */
export function proverVariables(env: Environment): string[] {
  const irrelevant = /^ACL2_(SYSTEM_BOOKS|PROJECTS|BIN_DIR|IMAGES|IMAGE_SRC_DIR|BOOKS_DEBUG|PCERT|SBCL)$/;
  return Object.keys(env).filter(
    (name) => /^(ACL2_|INHIBIT$)/.test(name) && !irrelevant.test(name) && !(name in FIXED_ENVIRONMENT),
  );
}

function questionFor(launcher: Launcher, env: Environment): unknown {
  const chain = launcherChain(launcher.path, env);
  // A launcher may choose its image by a variable.
  const mentioned = chain.flatMap((file) =>
    [...(scriptText(file) ?? '').matchAll(/\$\{?([A-Za-z_]\w*)/g)].map((match) => match[1]!),
  );
  // The projects file may name the system books.
  const projects = env.ACL2_PROJECTS && [env.ACL2_PROJECTS, scriptText(env.ACL2_PROJECTS)];
  const values = ['ACL2_SYSTEM_BOOKS', ...mentioned].map((name) => env[name]);
  return ['prover', FORMAT_VERSION, ABILITIES, chain, values, projects ?? null];
}

function assemble(launcher: Launcher, env: Environment, { facts, identity }: Remembered): Prover {
  const version = /\d+\.\d+[\d.]*/.exec(facts.banner)?.[0] ?? facts.banner;
  return { ...facts, launcher, identity, version, env: proverEnvironment(launcher, env), disabled: [] };
}

function proverEnvironment(launcher: Launcher, env: Environment): Environment {
  // ACL2 does not start without a home directory, and GCL cannot compile without a temporary one.
  const missing = Object.entries({ HOME: '/', TMPDIR: '/tmp' }).filter(
    ([name]) => env[name] && !statOf(env[name])?.isDirectory(),
  );
  const fallbacks = {
    ...(!env.HOME && !statOf(homeOf(env))?.isDirectory() && { HOME: '/' }),
    ...Object.fromEntries(missing),
  };
  return { ...withoutOwnVariables(env), ...fallbacks, ...FIXED_ENVIRONMENT, ACL2: launcher.path };
}

/** The prover, if it was identified before and none of its files has changed. Starts no process. */
export function recallProver(launcher: Launcher, env: Environment, memo: Memo): Prover | undefined {
  const remembered = memo.get<Remembered>(questionFor(launcher, env));
  const current = remembered?.signatures.every(
    ([file, signature]) => signatureOf(statOf(file)) === signature,
  );
  return remembered && current ? assemble(launcher, env, remembered) : undefined;
}

export async function identifyProver(
  launcher: Launcher,
  env: Environment,
  memo: Memo,
  signal?: AbortSignal,
): Promise<Prover> {
  const known = recallProver(launcher, env, memo);
  if (known) return known;
  const { describeProver } = await import('./questions.js');
  const facts = await describeProver({ launcher, env: proverEnvironment(launcher, env) }, signal);
  const files = [...new Set([...launcherChain(launcher.path, env), ...facts.images.map(realPath)])].filter(
    statOf,
  );
  const signatures = files.map((file) => [file, signatureOf(statOf(file))] as const);
  const contents = signatures.map(([file, signature]) => {
    // Launchers often share an image, and reading one takes as long as starting it.
    const digest = memo.get<Digest>(['image', file, signature]) ?? digestOfFile(file, statOf(file)!.size);
    memo.set(['image', file, signature], digest);
    return digest;
  });
  const build = [facts.banner, facts.host, facts.hostVersion, process.platform, process.arch];
  // No two builds have the same bytes. So one that cert made, and nobody changed, goes by its sources.
  const home = dirname(files[0]!);
  const manifest = readManifest(home);
  const isAsBuilt = files.every(
    (file, index) => !isInside(home, file) || manifest?.fileDigests.includes(contents[index]!),
  );
  const identity = digestOfValue(
    manifest && isAsBuilt
      ? ['sources', manifest.sourcesDigest, facts.features.toSorted(), ...build]
      : [contents, ...build],
  );
  const remembered = { facts, identity, signatures };
  memo.set(questionFor(launcher, env), remembered);
  return assemble(launcher, env, remembered);
}
