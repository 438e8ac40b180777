// Encodings, hashes and randomness, which QuickJS lacks or would be slow at.
import { Buffer } from 'node:buffer';
import { randomBytes, randomInt } from 'node:crypto';
import { HASH_NAMES } from '../../formats/hash-names.ts';
import { createHasher } from '../../formats/hashes.ts';
import type { HostFunctions } from './types.ts';

const MAX_RANDOM_BYTES = 2 ** 20;
const MAX_DIGEST_BYTES = 2 ** 20;

export const byteFunctions: HostFunctions = {
  encodeText: (text: string, encoding: BufferEncoding) => Buffer.from(String(text), encoding),
  decodeText: (bytes: Uint8Array, encoding: BufferEncoding) => Buffer.from(bytes).toString(encoding),
  decodeCharset: (bytes: Uint8Array, label: string, options: { fatal: boolean; ignoreBOM: boolean }) =>
    new TextDecoder(label, options).decode(bytes),
  charsetName: (label: string) => new TextDecoder(label).encoding,
  atob: (text: string) => atob(text),
  btoa: (text: string) => btoa(text),
  digest(algorithm: string, data: Uint8Array, key?: Uint8Array, outputBytes?: number) {
    if (Number(outputBytes) > MAX_DIGEST_BYTES) throw new RangeError(`A hash has at most ${MAX_DIGEST_BYTES} bytes.`);
    return createHasher(String(algorithm), key, outputBytes).update(data).digest();
  },
  hashNames: () => [...HASH_NAMES.keys()].sort(),
  randomBytes(count: number) {
    if (count > MAX_RANDOM_BYTES) throw new RangeError(`At most ${MAX_RANDOM_BYTES} random bytes come at once.`);
    return randomBytes(count);
  },
  randomInt: (min: number, max: number) => randomInt(min, max),
  randomUuid: () => crypto.randomUUID(),
  randomSeed: () => [...crypto.getRandomValues(new Int32Array(4))],
};
