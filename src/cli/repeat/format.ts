import { join, resolve } from 'node:path';
import { ancestorsOf, userCacheOf } from '../../system/files.js';
import type { Observations } from '../../system/probes.js';
import { deviceOf, type Descriptor } from '../../system/standard-streams.js';
import { BUILD_ID, DISTRIBUTION } from '../../version.js';

const FORMAT_VERSION = 1;

/** Text, or the place where the run says how long it took. */
export type Output = readonly [Descriptor, string | { readonly time: 'text' | 'json' }];

/** A run that only looked and printed. For as long as it would see the same, it would print the same. */
export interface KeptRun {
  readonly observations: Observations;
  readonly output: readonly Output[];
  readonly status: number;
}

/** Where a run is kept, and what it was given. */
export interface Invocation {
  /** The directories in which it is looked for, nearest first. */
  readonly directories: readonly string[];
  /** A checksum of everything that a run is given, besides files. It is also the name of the kept run. */
  readonly id: string;
}

export function invocationOf(
  args: readonly string[],
  cwd: string,
  env: NodeJS.ProcessEnv,
  devices: readonly number[],
): Invocation {
  const node = [process.execPath, process.version, process.execArgv];
  const user = [process.geteuid?.(), process.getegid?.(), process.getgroups?.()];
  const given = [BUILD_ID, DISTRIBUTION, node, user, args, cwd, env, devices];
  const homes = [
    ...ancestorsOf(cwd).map((directory) => join(directory, '.cert')),
    resolve(cwd, env.CERT_CACHE_DIR || userCacheOf(env)),
  ];
  return {
    directories: homes.map((home) => join(home, 'runs')),
    id: checksumOf(Buffer.from(JSON.stringify(given))),
  };
}

/** That of this process. `undefined` where it cannot be told, as in a directory that was removed. */
export function thisInvocation(): Invocation | undefined {
  // Without it, the home directory comes from the system's list of users, which is not observed.
  if (!process.env.HOME) return undefined;
  try {
    return invocationOf(process.argv.slice(2), process.cwd(), process.env, [deviceOf(1), deviceOf(2)]);
  } catch {
    return undefined;
  }
}

export function encodeRun(run: KeptRun, { id }: Invocation): Buffer {
  const body = Buffer.from(JSON.stringify(run));
  return Buffer.concat([Buffer.from(headerFor(body, id)), body]);
}

/** `undefined` if it is damaged, of another version, or of another invocation. */
export function decodeRun(stored: Buffer, { id }: Invocation): KeptRun | undefined {
  const start = stored.indexOf('\n') + 1;
  const body = stored.subarray(start);
  return stored.toString('latin1', 0, start) === headerFor(body, id)
    ? (JSON.parse(body.toString()) as KeptRun)
    : undefined;
}

function headerFor(body: Buffer, id: string): string {
  return `cert-run ${FORMAT_VERSION} ${id} ${checksumOf(body)}\n`;
}

/** 96 bits, in the manner of MurmurHash. Loading `node:crypto` would add a fifth to Node's own start. */
function checksumOf(bytes: Buffer): string {
  const words = new Int32Array(Math.ceil(bytes.length / 4) + 4);
  new Uint8Array(words.buffer).set(bytes);
  let [a, b, c] = [bytes.length, 0x6a09e667, 0x3c6ef372];
  for (let index = 0; index < words.length; index++) {
    a = Math.imul(a ^ words[index]!, 0x85ebca6b);
    a = (a ^ (a >>> 15)) + c;
    b = Math.imul(b ^ a, 0xc2b2ae35);
    b ^= b >>> 13;
    c = Math.imul(c ^ b, 0x27d4eb2f);
    c ^= c >>> 16;
  }
  return [a, b, c].map((lane) => (lane >>> 0).toString(16).padStart(8, '0')).join('');
}
