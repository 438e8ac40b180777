// Each decompressor reads one compressed stream, and leaves whatever follows it unread.
import type { Transform } from 'node:stream';
import { crc32, createBrotliDecompress, createInflate, createInflateRaw, type Zlib } from 'node:zlib';
import { LIMITS } from '../limits.ts';
import { asBuffer } from './bytes.ts';
import { LimitError } from './format-error.ts';
import type { Lookahead } from './lookahead.ts';

type Output = AsyncGenerator<Uint8Array>;

/** Deflate grows a thousandfold at most, and Brotli far more, so input goes in by small slices. */
const SLICE_BYTES = 4096;
/** As much as a parsed body may hold, so that its reader meets its own limit first. */
const MAX_SLICE_OUTPUT_BYTES = LIMITS.parsedBodyBytes;
const GROWS_TOO_FAST = `The body is past the limit on compression: ${SLICE_BYTES} bytes of it give more than ${MAX_SLICE_OUTPUT_BYTES}.`;
const OUTPUT = { chunkSize: 64 * 1024 };
const GZIP_SIGNATURE = 0x1f8b08;
const GZIP_FLAGS = { headerChecksum: 2, extra: 4, name: 8, comment: 16 };

export const DECOMPRESSORS = {
  gzip: gunzip,
  zlib: (input: Lookahead): Output => through(createInflate(OUTPUT), input),
  rawDeflate: (input: Lookahead): Output => through(createInflateRaw(OUTPUT), input),
  brotli: (input: Lookahead): Output => through(createBrotliDecompress(OUTPUT), input),
};

// zlib's Gunzip takes any bytes after a member for the next one, and drops its last output when they are none.
// So the members are framed here, as RFC 1952 describes, and zlib only inflates them.
async function* gunzip(input: Lookahead): Output {
  for (let members = 1; ; members++) {
    await skipGzipHeader(input);
    let checksum = 0;
    for await (const chunk of DECOMPRESSORS.rawDeflate(input)) {
      checksum = crc32(chunk, checksum);
      yield chunk;
    }
    if ((await take(input, 8)).readUInt32LE() !== checksum) throw new Error('wrong checksum');
    const [first, second] = await input.peek(2);
    if (first !== 0x1f || (second ?? 0x8b) !== 0x8b) return;
    if (members === LIMITS.gzipMembers) {
      throw new LimitError(`The data is past the limit of ${LIMITS.gzipMembers} gzip members.`);
    }
  }
}

async function skipGzipHeader(input: Lookahead): Promise<void> {
  const header = await take(input, 10);
  if (header.readUIntBE(0, 3) !== GZIP_SIGNATURE) throw new Error('incorrect header check');
  const flags = header.readUInt8(3);
  if (flags & GZIP_FLAGS.extra) await take(input, (await take(input, 2)).readUInt16LE());
  if (flags & GZIP_FLAGS.name) await skipPastZero(input);
  if (flags & GZIP_FLAGS.comment) await skipPastZero(input);
  if (flags & GZIP_FLAGS.headerChecksum) await take(input, 2);
}

async function skipPastZero(input: Lookahead): Promise<void> {
  for (let chunk = await input.available(); chunk.length > 0; chunk = await input.available()) {
    const at = chunk.indexOf(0);
    if (at >= 0) return input.skip(at + 1);
    input.skip(chunk.length);
  }
}

async function take(input: Lookahead, length: number): Promise<Buffer> {
  const bytes = await input.peek(length);
  if (bytes.length < length) throw new Error('unexpected end of file');
  input.skip(length);
  return asBuffer(bytes);
}

// workerd's zlib streams decompress all of a write at once, read or not. So their output is taken as it is pushed, where
// a slice that grows too far can be stopped.
async function* through(decoder: Transform & Zlib, input: Lookahead): Output {
  const output: Uint8Array[] = [];
  let bytes = 0;
  let settle = (): void => {};
  decoder.on('error', () => settle());
  decoder.push = (chunk: Uint8Array | null): boolean => {
    if (chunk) output.push(chunk);
    else if (decoder.writableEnded) settle();
    bytes += chunk?.length ?? 0;
    if (bytes > MAX_SLICE_OUTPUT_BYTES) decoder.destroy(new LimitError(GROWS_TOO_FAST));
    return true;
  };
  try {
    for (let isDone = false; !isDone; bytes = 0) {
      const slice = await input.available(SLICE_BYTES);
      const before = decoder.bytesWritten;
      await new Promise<void>((resolve) => {
        settle = resolve;
        if (slice.length > 0) decoder.write(slice, () => resolve());
        else decoder.end();
      });
      for (let chunk = output.shift(); chunk; chunk = output.shift()) yield chunk;
      if (decoder.errored) throw decoder.errored;
      const used = decoder.bytesWritten - before;
      input.skip(used);
      isDone = used === 0 || used < slice.length;
    }
  } finally {
    decoder.destroy();
  }
}
