import { type CRYPTO_MEMBERS, missingCryptoMember } from '../../code-modules.ts';
import { callHost } from '../bridge.ts';
import { Buffer, bufferOf } from './buffer.ts';
import { bytesOf } from './bytes.ts';

type DigestOptions = { outputLength?: number };

const dataOf = (data: unknown, encoding?: string): Uint8Array =>
  typeof data === 'string' ? Buffer.from(data, encoding) : bytesOf(data);

const randomBytes = (count: number): Buffer => bufferOf(callHost('randomBytes', count));
const randomUUID = (): string => callHost('randomUuid');

class Digest {
  readonly #algorithm: string;
  readonly #key: Uint8Array | undefined;
  readonly #options: DigestOptions | undefined;
  readonly #chunks: Buffer[] = [];

  constructor(algorithm: string, key?: Uint8Array, options?: DigestOptions) {
    this.#algorithm = algorithm;
    this.#key = key;
    this.#options = options;
  }

  update(data: unknown, encoding?: string): this {
    this.#chunks.push(Buffer.from(dataOf(data, encoding)));
    return this;
  }

  copy(): Digest {
    return new Digest(this.#algorithm, this.#key, this.#options).update(Buffer.concat(this.#chunks));
  }

  digest(encoding?: string): Buffer | string {
    const data = Buffer.concat(this.#chunks);
    const digest = bufferOf(callHost('digest', this.#algorithm, data, this.#key, this.#options?.outputLength));
    return encoding && encoding !== 'buffer' ? digest.toString(encoding) : digest;
  }
}

function fillRandomly(target: unknown): unknown {
  const bytes = bytesOf(target);
  bytes.set(randomBytes(bytes.length));
  return target;
}

const offered: Record<(typeof CRYPTO_MEMBERS)[number], unknown> = {
  createHash: (algorithm: string, options?: DigestOptions) => new Digest(algorithm, undefined, options),
  createHmac: (algorithm: string, key: unknown) => new Digest(algorithm, dataOf(key)),
  hash: (algorithm: string, data: unknown, encoding = 'hex') => new Digest(algorithm).update(data).digest(encoding),
  getHashes: () => callHost('hashNames'),
  randomBytes,
  randomUUID,
  randomInt: (...bounds: number[]) => callHost('randomInt', ...(bounds.length === 1 ? [0, ...bounds] : bounds)),
  randomFillSync: fillRandomly,
  getRandomValues: fillRandomly,
  webcrypto: { getRandomValues: fillRandomly, randomUUID },
  timingSafeEqual(left: unknown, right: unknown) {
    const [a, b] = [bytesOf(left), bytesOf(right)];
    if (a.length !== b.length) throw new RangeError('Input buffers must have the same byte length');
    return a.reduce((difference, byte, index) => difference | (byte ^ (b[index] ?? 0)), 0) === 0;
  },
};

/** What `require('crypto')` gives. */
export const crypto: object = new Proxy(offered, {
  get(target, name) {
    if (typeof name === 'symbol' || name in target || name === 'then') return Reflect.get(target, name);
    throw new Error(missingCryptoMember(name));
  },
});
