import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { PUBLIC_KEY_PATTERN, SECRET_PREFIX } from '../config/key-patterns.js';
import { listOf } from '../config/load.js';
import type { ProjectSettings } from '../config/options.js';
import { Fatal, type Problem } from '../diagnostics/diagnostic.js';
import type { Environment } from '../system/process.js';
import { parseDuration } from '../system/units.js';
import { Cache } from './cache.js';
import { DirectoryStore } from './directory-store.js';
import { SigningKey } from './keys.js';
import type { Store } from './store.js';
import { personalKey, Trust } from './trust.js';

const DEFAULT_PATIENCE_SECONDS = 10;

export async function openCache(project: ProjectSettings, warn: (problem: Problem) => void): Promise<Cache> {
  const { options, config, env } = project;
  const local = new DirectoryStore(project.cacheDirectory);
  const trust = trustOf(project);
  const given = options.remoteCache || env.CERT_REMOTE_CACHE;
  const place = given || config.cache?.remote;
  if (!place || place === 'off') return new Cache(local, project.cacheMaxBytes, warn, trust);

  const wantsToWrite =
    options.remoteWrite ?? switchOf(env, 'CERT_REMOTE_WRITE') ?? config.cache?.write ?? false;
  if (wantsToWrite && !trust.signsForOthers) {
    warn({
      code: 'cache-unsigned',
      message: 'nothing is uploaded, as this run has no signing key that is among the trusted keys',
      help: 'Set $CERT_SIGNING_KEY, and list its public key under cache.trustedKeys.',
    });
  }
  const writable = wantsToWrite && trust.signsForOthers;
  const store = await storeAt(place, given ? project.cwd : project.root, writable, env);
  const patienceSeconds = parseDuration(config.cache?.timeout ?? 0) || DEFAULT_PATIENCE_SECONDS;
  const { Remote } = await import('./remote.js');
  const remote = new Remote(store, { writable, patienceSeconds, signal: options.signal }, warn);
  return new Cache(local, project.cacheMaxBytes, warn, trust, remote);
}

/** No such message quotes the value, which may be a secret in the wrong place. */
function badSetting(message: string, help: string): Fatal {
  return new Fatal({ code: 'cache-setting', message, help });
}

/** CI systems pass a variable that has no value as empty, so that counts as unset. */
function switchOf(env: Environment, name: string): boolean | undefined {
  const value = env[name]?.trim();
  if (!value) return undefined;
  if (/^(1|true|yes|on)$/i.test(value)) return true;
  if (/^(0|false|no|off)$/i.test(value)) return false;
  throw badSetting(`$${name} is neither true nor false`, 'Set it to true, false, 1 or 0.');
}

function trustOf({ config, env }: ProjectSettings): Trust {
  const keys = [...listOf(config.cache?.trustedKeys), ...(env.CERT_TRUSTED_KEYS?.match(/[^\s,]+/g) ?? [])];
  if (keys.some((key) => key.startsWith(SECRET_PREFIX)))
    throw badSetting(
      'a secret key is listed among the trusted keys',
      'Make a new pair with cert cache keygen, and list only its public key.',
    );
  if (!keys.every((key) => PUBLIC_KEY_PATTERN.test(key)))
    throw badSetting(
      '$CERT_TRUSTED_KEYS holds something that is not a public key',
      'List keys as cert cache keygen prints them, with spaces or commas between.',
    );
  if (!env.CERT_SIGNING_KEY?.trim()) return new Trust(keys, keys.length > 0 ? personalKey(env) : undefined);
  const signer = SigningKey.parse(env.CERT_SIGNING_KEY);
  if (!signer)
    throw badSetting(
      '$CERT_SIGNING_KEY is not a secret key',
      'Set it to the contents of the file that cert cache keygen wrote.',
    );
  return new Trust(keys, signer);
}

async function storeAt(place: string, base: string, writable: boolean, env: Environment): Promise<Store> {
  if (!/^[a-z][a-z\d+.-]*:\//i.test(place)) {
    const { SharedDirectoryStore } = await import('./shared-directory-store.js');
    return new SharedDirectoryStore(resolve(base, place.replace(/^~(?=\/|$)/, homedir)), writable);
  }
  const url = URL.canParse(place) ? new URL(place) : undefined;
  if (!url || !/^https?:$/.test(url.protocol))
    throw badSetting(
      'the remote cache is not a valid http or https URL',
      'Name such a URL, or the path of a directory.',
    );
  if (url.username || url.password)
    throw badSetting(
      "the remote cache's URL holds credentials",
      'Put them in $CERT_REMOTE_USER and $CERT_REMOTE_PASSWORD.',
    );
  const { HttpStore } = await import('./http-store.js');
  return new HttpStore(url, authorizationOf(env));
}

function authorizationOf(env: Environment): string | undefined {
  const token = env.CERT_REMOTE_TOKEN?.trim();
  if (token && !/^[!-~]+$/.test(token))
    throw badSetting(
      '$CERT_REMOTE_TOKEN has a space or a character outside ASCII',
      'Set it to the token alone, without "Bearer".',
    );
  if (token) return `Bearer ${token}`;
  if (!env.CERT_REMOTE_USER) return undefined;
  return `Basic ${Buffer.from(`${env.CERT_REMOTE_USER}:${env.CERT_REMOTE_PASSWORD ?? ''}`).toString('base64')}`;
}
