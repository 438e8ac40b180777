import { Buffer } from 'node:buffer';
import { createPrivateKey, createPublicKey, type KeyObject } from 'node:crypto';
import { tidyPem } from '../formats/pem.ts';
import type { Encoding } from './scheme.ts';

const BASE64 = /^[\w+/-]+={0,2}$/;
const ALPHABETS = { hex: /^(?:[\da-f]{2})+$/i, base64: BASE64, base64url: BASE64 };
const ED25519_KEY_BYTES = 32;
// The DER that turns a bare Ed25519 key into SPKI and PKCS #8 (RFC 8410).
const ED25519_PUBLIC_PREFIX = Buffer.from('302a300506032b6570032100', 'hex');
const ED25519_PRIVATE_PREFIX = Buffer.from('302e020100300506032b657004220420', 'hex');

/** Unlike `Buffer.from`, this does not skip what is outside the alphabet. */
export function decode(text: string, encoding: Encoding): Buffer | undefined {
  return ALPHABETS[encoding].test(text) ? Buffer.from(text, encoding) : undefined;
}

export function keyBytes(secret: string, encoding: Encoding | 'utf8'): Buffer {
  const bytes = encoding === 'utf8' ? Buffer.from(secret) : decode(secret.trim(), encoding);
  if (!bytes?.length) throw new Error(`it must be ${encoding === 'utf8' ? 'some text' : `written in ${encoding}`}`);
  return bytes;
}

/** Also takes a private key that ends in its public key, so that one credential can sign and verify. */
export function ed25519PublicKey(given: Buffer): KeyObject {
  const bytes = given.length === 2 * ED25519_KEY_BYTES ? given.subarray(ED25519_KEY_BYTES) : given;
  if (bytes.length !== ED25519_KEY_BYTES) throw new Error('it must be an Ed25519 public key of 32 bytes');
  return createPublicKey({ key: Buffer.concat([ED25519_PUBLIC_PREFIX, bytes]), format: 'der', type: 'spki' });
}

/** Takes the seed, or the seed followed by the public key, as libsodium writes it. */
export function ed25519PrivateKey(bytes: Buffer): KeyObject {
  if (bytes.length < ED25519_KEY_BYTES) throw new Error('it must be an Ed25519 private key of 32 or 64 bytes');
  const key = Buffer.concat([ED25519_PRIVATE_PREFIX, bytes.subarray(0, ED25519_KEY_BYTES)]);
  return createPrivateKey({ key, format: 'der', type: 'pkcs8' });
}

/** From PEM or its bare base64. A private key gives its public key. */
export function ecPublicKey(secret: string): KeyObject {
  const base64 = secret.replace(/-----[A-Z ]+-----|\\[rn]|\s/g, '');
  const key =
    ecKey(() => createPublicKey({ key: keyBytes(base64, 'base64'), format: 'der', type: 'spki' })) ??
    ecKey(() => createPublicKey(ecPrivateKey(secret)));
  if (key) return key;
  throw new Error('it must be an ECDSA public key, in base64 or PEM');
}

export function ecPrivateKey(secret: string): KeyObject {
  const key = ecKey(() => createPrivateKey(tidyPem(secret, 'PRIVATE KEY')));
  if (key) return key;
  throw new Error('it must be an ECDSA private key, in base64 or PEM');
}

function ecKey(read: () => KeyObject): KeyObject | undefined {
  try {
    const key = read();
    return key.asymmetricKeyType === 'ec' ? key : undefined;
  } catch {
    // OpenSSL's wording would not help the user.
    return undefined;
  }
}
