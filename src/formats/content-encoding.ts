import type { Transform } from 'node:stream';
import { FormatError } from './format-error.ts';
import type { Chunks } from './streams.ts';

/** Deflate grows a thousandfold at most, and Brotli far more, so input goes in by small slices. */
const SLICE_BYTES = 4096;
const OUTPUT = { chunkSize: 64 * 1024 };

/** The codings in a Content-Encoding header that need undoing. Senders also put charsets and the like there. */
export function codingsOf(header: string | null | undefined): string[] {
  const codings = header?.toLowerCase().match(/\b(?:gzip|deflate|br|zstd|compress)\b/g) ?? [];
  if (codings.length > 2) throw new FormatError('The body is compressed more than twice.');
  return codings;
}

/** Decompresses only as fast as the result is read, so the reader can stop a small body that grows without end. */
export function decompress(body: Chunks, codings: readonly string[]): Chunks {
  return codings.reduceRight(undo, body);
}

async function* undo(body: Chunks, coding: string): AsyncGenerator<Uint8Array> {
  const chunks = body[Symbol.asyncIterator]();
  const first = await chunks.next();
  if (first.done) return;
  const decoder = await decoderFor(coding, first.value);
  let readFailure: unknown;
  const feed = async (): Promise<void> => {
    for (let next: IteratorResult<Uint8Array> = first; !next.done; next = await chunks.next()) {
      for (let at = 0; at < next.value.length; at += SLICE_BYTES) {
        const slice = next.value.subarray(at, at + SLICE_BYTES);
        await new Promise((written) => decoder.write(slice, written));
        if (decoder.destroyed) return;
      }
    }
    decoder.end();
  };
  feed().catch((error: Error) => {
    readFailure = error;
    decoder.destroy(error);
  });
  try {
    yield* decoder;
  } catch {
    throw readFailure ?? new FormatError(`The body is not valid ${coding}, which its Content-Encoding says it is.`);
  }
}

async function decoderFor(coding: string, head: Uint8Array): Promise<Transform> {
  const zlib = await import('node:zlib');
  if (coding === 'gzip') return zlib.createGunzip(OUTPUT);
  if (coding === 'br') return zlib.createBrotliDecompress(OUTPUT);
  // .NET and others send deflate without the zlib header that the standard asks for.
  if (coding === 'deflate')
    return (head[0] ?? 0) % 16 === 8 ? zlib.createInflate(OUTPUT) : zlib.createInflateRaw(OUTPUT);
  throw new FormatError(`The Content-Encoding "${coding}" is not supported. Use gzip, deflate or br.`);
}
