import { Buffer } from 'node:buffer';
import type { Chunks } from './streams.ts';

/** Reads chunks in pieces of any size, and can look at bytes before deciding who reads them. */
export class Lookahead {
  /** The error that reading the source threw, which a decoder must not report as its own. */
  failure: unknown;
  readonly #source: AsyncIterator<Uint8Array>;
  #held: Uint8Array = new Uint8Array();

  constructor(source: Chunks) {
    this.#source = source[Symbol.asyncIterator]();
  }

  /** The next `length` bytes, left unread. Fewer only at the end. */
  async peek(length: number): Promise<Uint8Array> {
    while (this.#held.length < length) {
      const { done, value } = await this.#source.next().catch((error: unknown) => {
        this.failure = error;
        throw error;
      });
      if (done) break;
      this.#held = this.#held.length === 0 ? value : Buffer.concat([this.#held, value]);
    }
    return this.#held.subarray(0, length);
  }

  /** What has arrived, up to `maxLength` bytes, left unread. Empty only at the end. */
  async available(maxLength = Number.POSITIVE_INFINITY): Promise<Uint8Array> {
    await this.peek(1);
    return this.#held.subarray(0, maxLength);
  }

  skip(length: number): void {
    this.#held = this.#held.subarray(length);
  }

  async *rest(): AsyncGenerator<Uint8Array> {
    for (let chunk = await this.available(); chunk.length > 0; chunk = await this.available()) {
      this.skip(chunk.length);
      yield chunk;
    }
  }

  /** Does not wait, since a read of a silent source may still be pending. */
  close(): void {
    this.#source.return?.().catch(() => undefined);
  }
}
