// Encodings, hashes and randomness, which QuickJS lacks or would be slow at.
import { Buffer } from 'node:buffer';
import { createHash, createHmac, getHashes, randomBytes, randomInt } from 'node:crypto';
import type { HostFunctions } from './types.ts';

const MAX_RANDOM_BYTES = 2 ** 20;

type Data = string | Uint8Array;

export const byteFunctions: HostFunctions = {
  encodeText: (text: string, encoding: BufferEncoding) => Buffer.from(String(text), encoding),
  decodeText: (bytes: Uint8Array, encoding: BufferEncoding) => Buffer.from(bytes).toString(encoding),
  decodeCharset: (bytes: Uint8Array, label: string, options: { fatal: boolean; ignoreBOM: boolean }) =>
    new TextDecoder(label, options).decode(bytes),
  charsetName: (label: string) => new TextDecoder(label).encoding,
  atob: (text: string) => atob(text),
  btoa: (text: string) => btoa(text),
  digest: (algorithm: string, data: Data, key?: Data) =>
    (key === undefined ? createHash(algorithm) : createHmac(algorithm, key)).update(data).digest(),
  hashNames: () => getHashes(),
  randomBytes(count: number) {
    if (count > MAX_RANDOM_BYTES) throw new RangeError(`At most ${MAX_RANDOM_BYTES} random bytes come at once.`);
    return randomBytes(count);
  },
  randomInt: (min: number, max: number) => randomInt(min, max),
  randomUuid: () => crypto.randomUUID(),
  randomSeed: () => [...crypto.getRandomValues(new Int32Array(4))],
};
