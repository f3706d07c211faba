// Ed25519 keys. They are kept as NATS seeds, but signing is Node's: the nkeys package's is a hundred times slower.
import { createPrivateKey, createPublicKey, type KeyObject, sign, verify } from 'node:crypto';
import { createAccount, createUser, fromSeed } from '@nats-io/nkeys';
import { UsageError } from '../config/setting.ts';

const BASE32 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567';
const PKCS8_ED25519 = Buffer.from('302e020100300506032b657004220420', 'hex');

/** A public key: its 32 bytes in base64url, which has one spelling and fits into a subject. */
export const PUBLIC_KEY = /^[\w-]{42}[AEIMQUYcgkosw048]$/;

/** The 32 bytes between an nkey's or seed's prefix and its checksum. */
function bytesOf(encoded: string): Buffer {
  const bits = [...encoded].map((letter) => BASE32.indexOf(letter).toString(2).padStart(5, '0')).join('');
  return Buffer.from((bits.match(/.{8}/g) ?? []).map((byte) => Number.parseInt(byte, 2))).subarray(-34, -2);
}

export function newSeed(kind: 'user' | 'account' = 'user'): string {
  return Buffer.from((kind === 'user' ? createUser() : createAccount()).getSeed()).toString();
}

export function publicKeyOfNkey(nkey: string): string | undefined {
  return /^U[A-Z2-7]{55}$/.test(nkey) ? bytesOf(nkey).toString('base64url') : undefined;
}

export function verifies(publicKey: string, data: string | Uint8Array, signature: string): boolean {
  if (!PUBLIC_KEY.test(publicKey)) return false;
  const key = createPublicKey({ format: 'jwk', key: { kty: 'OKP', crv: 'Ed25519', x: publicKey } });
  return verify(null, Buffer.from(data), key, Buffer.from(signature, 'base64url'));
}

export class KeyPair {
  readonly publicKey: string;
  /** The public key as NATS spells it. */
  readonly nkey: string;
  readonly #key: KeyObject;

  /** `source` names the seed's file in an error. */
  constructor(seed: string, source: string) {
    try {
      this.nkey = fromSeed(Buffer.from(seed)).getPublicKey();
    } catch (cause) {
      throw new UsageError(`${source} does not hold a key: restore it from a backup`, { cause });
    }
    this.#key = createPrivateKey({ format: 'der', type: 'pkcs8', key: Buffer.concat([PKCS8_ED25519, bytesOf(seed)]) });
    this.publicKey = bytesOf(this.nkey).toString('base64url');
  }

  sign(data: string | Uint8Array): string {
    return sign(null, Buffer.from(data), this.#key).toString('base64url');
  }
}
