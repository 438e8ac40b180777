import { Buffer } from 'node:buffer';
import type { Env } from '../env.ts';
import { NodeError } from '../workflow/errors.ts';

/** `v1.<key id>.<nonce>.<ciphertext>`. The key's id tells a wrong key from damage, and an old key from a new one. */
export type Sealed = string;

/** Every kind of sealed value. src/api/credentials/rotation.ts must say how each kind is resealed under a new key. */
export type SealedKind = 'credential' | 'subscription' | 'hook' | 'OAuth2 token' | 'file link' | 'console session';

/** A kind, and the id of the row where there is one. */
export type Owner = SealedKind | `${SealedKind} ${string}`;

interface Key {
  id: string;
  cipher: CryptoKey;
}

/** The stored value is left unchanged, and can be decrypted again once the right key is set. */
export class CannotDecrypt extends NodeError {}

const FORMAT = 'v1';
const NONCE_BYTES = 12;
const KEY_ID_BITS = 48;
const SEALED = /^v1\.([\w-]{8})\.[\w-]{16}\.[\w-]{22,}$/;
const derived = new Map<string, Key>();

/** Encrypts a JSON value with AES-256-GCM. `owner` names its row, so that a copy in another row does not decrypt. */
export async function seal(env: Env, owner: Owner, value: unknown): Promise<Sealed> {
  const key = await currentKey(env);
  const iv = crypto.getRandomValues(new Uint8Array(NONCE_BYTES));
  const algorithm = { name: 'AES-GCM', iv, additionalData: Buffer.from(owner) };
  const ciphertext = await crypto.subtle.encrypt(algorithm, key.cipher, Buffer.from(JSON.stringify(value)));
  return [FORMAT, key.id, encode(iv.buffer), encode(ciphertext)].join('.');
}

export async function unseal<T>(env: Env, owner: Owner, sealed: Sealed): Promise<T> {
  const [format, keyId, iv = '', ciphertext = ''] = sealed.split('.');
  if (format !== FORMAT) throw new CannotDecrypt(`The ${owner} is stored in a format that this release cannot read.`);
  const key = (await loadKeys(env)).find(({ id }) => id === keyId);
  if (!key) {
    throw new CannotDecrypt(
      `The ${owner} was encrypted under another WEIR_ENCRYPTION_KEY. Set that key again, or as WEIR_PREVIOUS_ENCRYPTION_KEY.`,
    );
  }
  const algorithm = { name: 'AES-GCM', iv: Buffer.from(iv, 'base64url'), additionalData: Buffer.from(owner) };
  const plain = await crypto.subtle.decrypt(algorithm, key.cipher, Buffer.from(ciphertext, 'base64url')).catch(() => {
    throw new CannotDecrypt(`The ${owner} is damaged in storage. Enter its data again.`);
  });
  return JSON.parse(Buffer.from(plain).toString()) as T;
}

/** The same value under the current key, or undefined if it is under that key already. */
export async function reseal(env: Env, owner: Owner, sealed: Sealed): Promise<Sealed | undefined> {
  if (keyIdOf(sealed) === (await currentKey(env)).id) return undefined;
  return seal(env, owner, await unseal(env, owner, sealed));
}

/** Undefined for anything but a sealed value. */
export function keyIdOf(value: unknown): string | undefined {
  return typeof value === 'string' ? SEALED.exec(value)?.[1] : undefined;
}

export async function loadKeyIds(env: Env): Promise<{ current: string; previous: string | undefined }> {
  const [current, previous] = await loadKeys(env);
  return { current: current.id, previous: previous?.id };
}

async function loadKeys(env: Env): Promise<[current: Key, ...previous: Key[]]> {
  const previous = env.WEIR_PREVIOUS_ENCRYPTION_KEY;
  return [await currentKey(env), ...(previous ? [await keyFrom(previous)] : [])];
}

function currentKey({ WEIR_ENCRYPTION_KEY: secret }: Env): Promise<Key> {
  if (!secret) throw new CannotDecrypt('WEIR_ENCRYPTION_KEY is not set.');
  return keyFrom(secret);
}

async function keyFrom(secret: string): Promise<Key> {
  // A key that is piped in ends in a newline, and must be the same key when it is typed as the previous one.
  const key = derived.get(secret) ?? (await derive(secret.trim()));
  derived.set(secret, key);
  return key;
}

async function derive(secret: string): Promise<Key> {
  const material = await crypto.subtle.importKey('raw', Buffer.from(secret), 'HKDF', false, [
    'deriveKey',
    'deriveBits',
  ]);
  const hkdf = (purpose: string): SubtleCryptoDeriveKeyAlgorithm => ({
    name: 'HKDF',
    hash: 'SHA-256',
    salt: new Uint8Array(),
    info: Buffer.from(`weir ${FORMAT} ${purpose}`),
  });
  const aes = { name: 'AES-GCM', length: 256 };
  return {
    id: encode(await crypto.subtle.deriveBits(hkdf('key id'), material, KEY_ID_BITS)),
    cipher: await crypto.subtle.deriveKey(hkdf('cipher'), material, aes, false, ['encrypt', 'decrypt']),
  };
}

function encode(bytes: ArrayBuffer): string {
  return Buffer.from(bytes).toString('base64url');
}
