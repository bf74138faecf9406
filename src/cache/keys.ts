import { createPrivateKey, createPublicKey, randomBytes, sign, verify, type KeyObject } from 'node:crypto';
import { SECRET_PREFIX } from '../config/key-patterns.js';
import type { Signature, Signer } from './entry.js';

const PUBLIC_PREFIX = 'ed25519:';
const SECRET_KEY_PATTERN = /^ed25519-secret:[\w-]{43}$/;

/** PKCS #8 for an Ed25519 key is these bytes, then the seed (RFC 8410). */
const PKCS8_PREFIX = Buffer.from('302e020100300506032b657004220420', 'hex');

/** Keys are single lines of text, since that is what CI systems can store and mask. */
export function newSecretKey(): string {
  return SECRET_PREFIX + randomBytes(32).toString('base64url');
}

export class SigningKey implements Signer {
  readonly publicKey: string;
  readonly #key: KeyObject;

  private constructor(seed: Buffer) {
    this.#key = createPrivateKey({ key: Buffer.concat([PKCS8_PREFIX, seed]), format: 'der', type: 'pkcs8' });
    this.publicKey = PUBLIC_PREFIX + createPublicKey(this.#key).export({ format: 'jwk' }).x!;
  }

  static parse(text: string): SigningKey | undefined {
    const line = text.trim();
    if (!SECRET_KEY_PATTERN.test(line)) return undefined;
    return new SigningKey(Buffer.from(line.slice(SECRET_PREFIX.length), 'base64url'));
  }

  sign(message: Buffer): Signature {
    return { key: this.publicKey, signature: sign(null, message, this.#key).toString('base64url') };
  }
}

/** The signature's key must be well formed, as one that equals a trusted key is. */
export function isValid({ key, signature }: Signature, message: Buffer): boolean {
  const jwk = { kty: 'OKP', crv: 'Ed25519', x: key.slice(PUBLIC_PREFIX.length) };
  return verify(null, message, { key: jwk, format: 'jwk' }, Buffer.from(signature, 'base64url'));
}
