import { LIMITS } from '../limits.ts';
import type { DECOMPRESSORS } from './decompressors.ts';
import { FormatError, LimitError } from './format-error.ts';
import { Lookahead } from './lookahead.ts';
import type { Chunks } from './streams.ts';

/** Compressed data of this length is never free of control characters in practice. */
const SNIFFED_BYTES = 512;
const TEXT_CONTROLS = new Set([0x09, 0x0a, 0x0d]);

export const READABLE_CODINGS: readonly string[] = ['gzip', 'deflate', 'br'];

/** The codings in a Content-Encoding header that need undoing. Senders also put charsets and the like there. */
export function codingsOf(header: string | null | undefined): string[] {
  return header?.toLowerCase().match(/\b(?:gzip|deflate|br|zstd|compress)\b/g) ?? [];
}

/**
 * Decompresses only as fast as the result is read, so the reader can stop a small body that grows without end. Bytes
 * after the compressed data are ignored, and a body that is not compressed after all is given as it is.
 */
export function decompress(body: Chunks, codings: readonly string[]): Chunks {
  return codings.length === 0 ? body : undoAll(body, codings);
}

async function* undoAll(body: Chunks, codings: readonly string[]): AsyncGenerator<Uint8Array> {
  if (codings.length > LIMITS.contentCodings) {
    throw new FormatError(`The body is compressed more than ${LIMITS.contentCodings} times.`);
  }
  yield* codings.reduceRight((outer, coding) => undo(bounded(outer), coding), body);
}

/** A layer can be huge and still decompress to nothing, which the reader of the result would never notice. */
async function* bounded(layer: Chunks): AsyncGenerator<Uint8Array> {
  let bytes = 0;
  for await (const chunk of layer) {
    bytes += chunk.length;
    if (bytes > LIMITS.streamedBodyBytes) {
      throw new LimitError(`The compressed body is larger than the limit of ${LIMITS.streamedBodyBytes} bytes.`);
    }
    yield chunk;
  }
}

async function* undo(body: Chunks, coding: string): AsyncGenerator<Uint8Array> {
  const input = new Lookahead(body);
  try {
    const format = await detectFormat(input, coding);
    yield* format ? (await import('./decompressors.ts')).DECOMPRESSORS[format](input) : input.rest();
  } catch (error) {
    if (input.failure !== undefined) throw input.failure;
    if (error instanceof FormatError) throw error;
    throw new FormatError(
      `The body is not valid ${coding}, which its Content-Encoding says it is: it is damaged or cut short.`,
    );
  } finally {
    input.close();
  }
}

/** Goes by the bytes, since proxies decompress a body and leave its header, and servers mix up gzip and deflate. */
async function detectFormat(input: Lookahead, coding: string): Promise<keyof typeof DECOMPRESSORS | undefined> {
  const [first, second] = await input.peek(2);
  if (first === undefined) return undefined;
  if (!READABLE_CODINGS.includes(coding)) {
    throw new FormatError(`The Content-Encoding "${coding}" is not supported. Use gzip, deflate or br.`);
  }
  // Brotli's form of an empty body is one byte, which may be a printable one.
  if (coding === 'br') return second !== undefined && (await isText(input)) ? undefined : 'brotli';
  if (first === 0x1f && (second ?? 0x8b) === 0x8b) return 'gzip';
  const hasZlibHeader = second !== undefined && (first & 0x8f) === 8 && (first * 256 + second) % 31 === 0;
  if ((coding === 'gzip' && !hasZlibHeader) || (await isText(input))) return undefined;
  // .NET and others send deflate without the zlib header that the standard asks for.
  return hasZlibHeader ? 'zlib' : 'rawDeflate';
}

async function isText(input: Lookahead): Promise<boolean> {
  const head = await input.peek(SNIFFED_BYTES);
  if (head.some((byte) => byte < 0x20 && !TEXT_CONTROLS.has(byte))) return false;
  try {
    // The sniffed bytes may end inside a character.
    new TextDecoder('utf-8', { fatal: true, ignoreBOM: false }).decode(head, { stream: head.length === SNIFFED_BYTES });
    return true;
  } catch {
    return false;
  }
}
