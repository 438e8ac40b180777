import { pipeline, Readable } from 'node:stream';
import { createGzip } from 'node:zlib';
import { DECOMPRESSORS } from './decompressors.ts';
import { Lookahead } from './lookahead.ts';
import type { Chunks } from './streams.ts';
import { unreadable } from './unreadable.ts';

export function gzip(content: Chunks): Chunks {
  // A failure also reaches whoever reads the result.
  return pipeline(Readable.from(content), createGzip(), () => undefined);
}

// workerd's DecompressionStream inflates all that it is given, read or not, so a small file could fill the isolate.
export async function* gunzip(content: Chunks): Chunks {
  const input = new Lookahead(content);
  try {
    yield* DECOMPRESSORS.gzip(input);
  } catch (error) {
    throw unreadable('gzip file', error);
  } finally {
    input.close();
  }
}
