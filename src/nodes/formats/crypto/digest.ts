import { Buffer } from 'node:buffer';
import type { Chunks } from '../../../formats/streams.ts';

export const HASH_TYPES = ['MD5', 'SHA1', 'SHA256', 'SHA384', 'SHA512', 'SHA3-256', 'SHA3-384', 'SHA3-512'] as const;

/** An HMAC with a secret, a plain hash without one. */
export async function digest(name: string, content: string | Chunks, secret?: string): Promise<Buffer> {
  const { createHasher } = await import('../../../formats/hashes.ts');
  const hasher = createHasher(name, secret === undefined ? undefined : Buffer.from(secret));
  if (typeof content === 'string') hasher.update(Buffer.from(content));
  else for await (const chunk of content) hasher.update(chunk);
  return Buffer.from(hasher.digest());
}
