import prettyBytes from 'pretty-bytes';
import { LimitError } from './format-error.ts';
import type { Chunks } from './streams.ts';

/** A file that comes out of an archive. Read its content to the end before asking for the next. */
export interface Unpacked {
  name: string;
  content: Chunks;
}

/** A file that goes into an archive. */
export interface Packable {
  name: string;
  bytes: number;
  open(): Promise<ReadableStream<Uint8Array>>;
}

/** Passes chunks on until all that went through it together exceed `limit`. */
export function limitBytes(limit: number, subject: string): (content: Chunks) => Chunks {
  let total = 0;
  return async function* (content) {
    for await (const chunk of content) {
      total += chunk.length;
      if (total > limit) throw new LimitError(`${subject} inflates to more than the limit of ${sizeOf(limit)}.`);
      yield chunk;
    }
  };
}

export function sizeOf(limit: number): string {
  return prettyBytes(limit, { binary: limit % 1_000_000 !== 0 });
}
