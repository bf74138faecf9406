import { linkSync } from 'node:fs';
import { join } from 'node:path';
import { homeOf, orNothing, readIfPresent, removeFile, writeTemporary } from '../system/files.js';
import type { Environment } from '../system/process.js';
import { signaturesOf } from './entry.js';
import { isValid, newSecretKey, SigningKey } from './keys.js';

export class UntrustedEntry extends Error {}

/** Whose entries are believed. With no trusted keys, anyone's. */
export class Trust {
  constructor(
    private readonly keys: readonly string[] = [],
    /** Signs what this run makes. What it signed is believed here, even if nobody else would. */
    readonly signer?: SigningKey,
  ) {}

  /** Whether others with the same trusted keys would believe what this run makes. */
  get signsForOthers(): boolean {
    return this.keys.length === 0 || this.keys.includes(this.signer?.publicKey ?? '');
  }

  /** Throws unless the packed entry may be used here. Returns whether others would believe it too. */
  check(bytes: Buffer): boolean {
    if (this.keys.length === 0) return true;
    const { message, signatures } = signaturesOf(bytes);
    if (signatures.length === 0) throw new UntrustedEntry('it is not signed');
    const known = signatures.filter(({ key }) => this.keys.includes(key) || key === this.signer?.publicKey);
    if (known.length === 0) throw new UntrustedEntry('it is signed by a key that is not trusted');
    const valid = known.find((signature) => isValid(signature, message));
    if (!valid) throw new UntrustedEntry('it was altered after it was signed');
    return this.keys.includes(valid.key);
  }
}

/**
 * A key that marks this user's own work, made on first use. It lies outside the cache, so that a cache
 * which was unpacked from elsewhere cannot vouch for itself.
 */
export function personalKey(env: Environment): SigningKey | undefined {
  const state = env.XDG_STATE_HOME || join(homeOf(env), '.local/state');
  const file = join(state, 'acl2-cert/personal.key');
  if (!readIfPresent(file)) {
    orNothing(() => {
      const temporary = writeTemporary(file, `${newSecretKey()}\n`, 0o600);
      // A link, unlike a rename, leaves the key of a run that was first.
      orNothing(() => linkSync(temporary, file));
      removeFile(temporary);
    });
  }
  return SigningKey.parse(readIfPresent(file)?.toString() ?? '');
}
