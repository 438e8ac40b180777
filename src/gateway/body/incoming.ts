import { FormatError } from '../../formats/format-error.ts';
import { type ChunkReader, drain, readerOf, streamOf } from '../../formats/streams.ts';
import type { MemoryReservation } from '../../lib/memory-budget.ts';
import { StoreUnavailable } from '../../workflow/errors.ts';
import type { FileRef, FileStore } from '../../workflow/items.ts';
import { type Chunks, limited, type RawBody, readBodyChunks, STREAMED, TooLarge } from './chunks.ts';

const NO_BYTES = new Uint8Array();
/** An upload holds a 5 MiB part twice, which takes as much memory as a parsed body of this size. */
const UPLOAD_RESERVATION_BYTES = 3 * 1024 * 1024;

/** A request's body, read no further than needed. It can be read again when the route turns out to have changed. */
export class IncomingBody {
  readonly reservation: MemoryReservation;
  readonly #request: Request;
  readonly #files: FileStore;
  readonly #declared: number | undefined;
  #reader: ChunkReader | undefined;
  #head: Uint8Array[] = [];
  #length = 0;
  #whole: RawBody | undefined;
  #file: FileRef | undefined;
  #isSpent = false;

  constructor(request: Request, files: FileStore, reservation: MemoryReservation) {
    this.#request = request;
    this.#files = files;
    this.reservation = reservation;
    const declared = request.headers.get('content-length');
    this.#declared = declared ? Number(declared) : undefined;
  }

  /** The whole body, unless it is longer than `limit`. It stays unread until its memory is reserved. */
  async hold(limit: number): Promise<(RawBody & { bytes: Uint8Array }) | undefined> {
    if (this.#isSpent || (this.#declared ?? 0) > limit) return undefined;
    await this.reservation.growTo(this.#declared ?? 0);
    if (!this.#whole) {
      const bytes =
        this.#declared === undefined ? await this.#readUpTo(limit) : await this.#request.bytes().catch(cutOff);
      if (!bytes) return undefined;
      this.#whole = { bytes, reservation: this.reservation };
    }
    // The bytes are freed once R2 has them.
    const bytes = this.#whole.bytes ?? (await this.#files.read(this.#whole.file));
    return bytes.length <= limit ? Object.assign(this.#whole, { bytes }) : undefined;
  }

  /** Streams the body to R2 through `check`. If that throws, even after the last byte, the upload is aborted. */
  async store(
    check: (chunks: AsyncIterable<Uint8Array>) => Chunks,
    about?: Parameters<FileStore['write']>[1],
  ): Promise<FileRef> {
    if ((this.#declared ?? 0) > STREAMED.bytes) throw new TooLarge(STREAMED.message);
    if (this.#file) {
      for await (const _ of check(await this.#files.stream(this.#file)));
      return this.#file;
    }
    if (this.#isSpent) throw new StoreUnavailable('The webhook changed while the body was arriving.');
    await this.reservation.growTo(Math.min(UPLOAD_RESERVATION_BYTES, this.#declared ?? UPLOAD_RESERVATION_BYTES));
    this.#isSpent = true;
    this.#file = await this.#files.write(streamOf(check(limited(this.#all(), STREAMED))), about);
    return this.#file;
  }

  /** For a request that is refused before its body has been read. */
  async drain(): Promise<void> {
    const { body, headers } = this.#request;
    // A client that sent `Expect: 100-continue` has sent no body yet.
    if (this.#whole || !body || (!this.#reader && headers.has('expect'))) return;
    this.#reader ??= readerOf(body);
    await drain(this.#reader);
  }

  async #readUpTo(limit: number): Promise<Uint8Array | undefined> {
    if (!this.#request.body) return NO_BYTES;
    while (this.#length <= limit) {
      const chunk = await this.#next();
      if (!chunk) return Buffer.concat(this.#head.splice(0));
      this.#head.push(chunk);
      this.#length += chunk.length;
      await this.reservation.growTo(this.#length);
    }
    return undefined;
  }

  async *#all(): Chunks {
    if (this.#whole) return yield* readBodyChunks(this.#whole, this.#files);
    yield* this.#head.splice(0);
    for (let chunk = await this.#next(); chunk; chunk = await this.#next()) yield chunk;
  }

  async #next(): Promise<Uint8Array | undefined> {
    this.#reader ??= this.#request.body ? readerOf(this.#request.body) : undefined;
    return (await this.#reader?.read().catch(cutOff))?.value;
  }
}

function cutOff(): never {
  throw new FormatError('The connection ended before the whole body had arrived.');
}
