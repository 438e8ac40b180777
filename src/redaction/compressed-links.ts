// A link in compressed content cannot be hidden without rewriting the whole, so such content is only searched.
import { Buffer, isUtf8 } from 'node:buffer';
import { decompress } from '../formats/content-encoding.ts';
import { FormatError } from '../formats/format-error.ts';
import { Lookahead } from '../formats/lookahead.ts';
import type { Chunks } from '../formats/streams.ts';
import { streamHoldsLink } from './link-stream.ts';
import type { ShownWorkflows } from './links.ts';

const HEAD_BYTES = 1024;
/** The gateway takes a body that is compressed twice. */
const MAX_DEPTH = 2;
/** Bounds the work that a small archive can cause. */
export const MAX_SEARCHED_BYTES = 256 * 1024 * 1024;
/** Deflate grows a thousandfold at most. */
const SLICE_BYTES = 8192;

type Unpack = (content: Chunks) => Chunks;

export type Finding = 'link' | 'tooLarge' | undefined;

/** Searches gzip, deflate, Brotli and zip, which workbooks are too. `open` gives the content from its start each time. */
export async function searchCompressed(open: () => Chunks, shown: ShownWorkflows, depth = MAX_DEPTH): Promise<Finding> {
  const content = new Lookahead(open());
  const head = Buffer.from(await content.peek(HEAD_BYTES));
  content.close();
  for (const unpack of unpackersFor(head)) {
    let searched = 0;
    async function* openUnpacked(): AsyncGenerator<Uint8Array> {
      searched = 0;
      try {
        for await (const chunk of unpack(open())) {
          searched += chunk.length;
          if (searched > MAX_SEARCHED_BYTES) return;
          yield chunk;
        }
      } catch (error) {
        // What cannot be unpacked here cannot be unpacked by its reader either.
        if (!(error instanceof FormatError)) throw error;
      }
    }
    if (await streamHoldsLink(openUnpacked(), shown)) return 'link';
    if (searched > MAX_SEARCHED_BYTES) return 'tooLarge';
    const inner = depth > 1 && searched > 0 ? await searchCompressed(openUnpacked, shown, depth - 1) : undefined;
    if (inner) return inner;
  }
  return undefined;
}

function unpackersFor(head: Buffer): Unpack[] {
  const undoing =
    (coding: string): Unpack =>
    (content) =>
      decompress(content, [coding]);
  if (head.toString('hex', 0, 2) === '1f8b') return [undoing('gzip')];
  if (head.toString('hex', 0, 4) === '504b0304') return [unzipAll];
  // The head may end within a character.
  const isText = [0, 1, 2, 3].some((cut) => isUtf8(head.subarray(0, head.length - cut)));
  // These two have no signature, and fail within a few bytes on anything else.
  return isText ? [] : [undoing('deflate'), undoing('br')];
}

/** The content of all entries, one after the other. */
async function* unzipAll(archive: Chunks): AsyncGenerator<Uint8Array> {
  const { Unzip, UnzipInflate } = await import('fflate');
  const unpacked: Uint8Array[] = [];
  const unzip = new Unzip((entry) => {
    entry.ondata = (error, data) => {
      if (!error) unpacked.push(data);
    };
    if (entry.compression === 0 || entry.compression === UnzipInflate.compression) entry.start();
  });
  unzip.register(UnzipInflate);
  for await (const chunk of archive) {
    for (let at = 0; at < chunk.length; at += SLICE_BYTES) {
      try {
        unzip.push(chunk.subarray(at, at + SLICE_BYTES));
      } catch {
        throw new FormatError('The zip archive is damaged.');
      }
      yield* unpacked.splice(0);
    }
  }
}
