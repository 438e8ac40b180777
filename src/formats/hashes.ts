// Node's hashes, under OpenSSL's names for them. workerd itself has only MD5, SHA-1 and most of SHA-2.
import { createHash, createHmac } from 'node:crypto';
import { blake2b, blake2s } from '@noble/hashes/blake2.js';
import { hmac } from '@noble/hashes/hmac.js';
import { ripemd160 } from '@noble/hashes/legacy.js';
import { sha512_224, sha512_256 } from '@noble/hashes/sha2.js';
import { keccak_256, sha3_224, sha3_256, sha3_384, sha3_512, shake128, shake256 } from '@noble/hashes/sha3.js';
import type { CHash } from '@noble/hashes/utils.js';
import { hashNamed } from './hash-names.ts';

export interface Hasher {
  update(bytes: Uint8Array): Hasher;
  digest(): Uint8Array;
}

const FROM_LIBRARY = new Map<string, CHash>([
  ['blake2b512', blake2b],
  ['blake2s256', blake2s],
  ['keccak-256', keccak_256],
  ['ripemd160', ripemd160],
  ['sha3-224', sha3_224],
  ['sha3-256', sha3_256],
  ['sha3-384', sha3_384],
  ['sha3-512', sha3_512],
  ['sha512-224', sha512_224],
  ['sha512-256', sha512_256],
]);

const OF_ANY_LENGTH = new Map([
  ['shake128', shake128],
  ['shake256', shake256],
]);

/** An HMAC with a key, a plain hash without one. Only SHAKE has a choice of `outputBytes`. */
export function createHasher(name: string, key?: Uint8Array, outputBytes?: number): Hasher {
  const algorithm = hashNamed(name) ?? name.toLowerCase();
  const shake = OF_ANY_LENGTH.get(algorithm);
  if (shake && !key) return shake.create({ dkLen: outputBytes });
  const hash = FROM_LIBRARY.get(algorithm);
  if (hash) return key ? hmac.create(hash, key) : hash.create();
  return key ? createHmac(algorithm, key) : createHash(algorithm);
}
