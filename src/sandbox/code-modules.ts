// What `require` offers to code. The sandbox and publishing share these messages for anything else.

export const CRYPTO_MEMBERS = [
  ...['createHash', 'createHmac', 'hash', 'getHashes', 'timingSafeEqual'],
  ...['randomBytes', 'randomUUID', 'randomInt', 'randomFillSync', 'getRandomValues', 'webcrypto'],
] as const;

export function missingModule(name: unknown): string | undefined {
  if (name === 'crypto' || name === 'node:crypto') return undefined;
  return `The module '${name}' is not available. Code can require only 'crypto'.`;
}

export function missingCryptoMember(name: string): string {
  return `crypto.${name} is not available. There are hashes, HMAC and random values, and the Crypto node.`;
}
