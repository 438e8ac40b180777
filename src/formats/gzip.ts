import { pipeline, Readable, type Transform } from 'node:stream';
import { createGunzip, createGzip } from 'node:zlib';
import type { Chunks } from './streams.ts';
import { unreadable } from './unreadable.ts';

// workerd's DecompressionStream inflates all that it is given, read or not, so a small file could fill the isolate.

export function gzip(content: Chunks): Chunks {
  return through(content, createGzip());
}

export async function* gunzip(content: Chunks): Chunks {
  try {
    yield* through(content, createGunzip());
  } catch (error) {
    throw unreadable('gzip file', error);
  }
}

function through(content: Chunks, transform: Transform): Chunks {
  // A failure also reaches whoever reads the result.
  return pipeline(Readable.from(content), transform, () => undefined);
}
