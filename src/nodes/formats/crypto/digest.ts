import { Buffer } from 'node:buffer';
import { createHash, createHmac } from 'node:crypto';
import type { Chunks } from '../../../formats/streams.ts';

export const HASH_TYPES = ['MD5', 'SHA1', 'SHA256', 'SHA384', 'SHA512', 'SHA3-256', 'SHA3-384', 'SHA3-512'] as const;

type HashType = (typeof HASH_TYPES)[number];

interface Hasher {
  update(bytes: Uint8Array): unknown;
  digest(): Uint8Array;
}

/** An HMAC with a secret, a plain hash without one. */
export async function digest(type: HashType, content: string | Chunks, secret?: string): Promise<Buffer> {
  const hasher = type.startsWith('SHA3-') ? await sha3Hasher(type, secret) : nativeHasher(type.toLowerCase(), secret);
  if (typeof content === 'string') hasher.update(Buffer.from(content));
  else for await (const chunk of content) hasher.update(chunk);
  return Buffer.from(hasher.digest());
}

function nativeHasher(algorithm: string, secret: string | undefined): Hasher {
  return secret === undefined ? createHash(algorithm) : createHmac(algorithm, secret);
}

/** workerd has no SHA-3. */
async function sha3Hasher(type: HashType, secret: string | undefined): Promise<Hasher> {
  const { sha3_256, sha3_384, sha3_512 } = await import('@noble/hashes/sha3.js');
  const hash = type === 'SHA3-256' ? sha3_256 : type === 'SHA3-384' ? sha3_384 : sha3_512;
  if (secret === undefined) return hash.create();
  return (await import('@noble/hashes/hmac.js')).hmac.create(hash, Buffer.from(secret));
}
