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

/** A file as an archive's directory declares it. */
export interface Listed {
  name: string;
  bytes: number;
}

/** Adds up sizes, and fails when they exceed `limit`. */
export function limitDeclaredBytes(limit: number, subject: string): (bytes: number) => void {
  let total = 0;
  return (bytes) => {
    total += bytes;
    if (total > limit) throw new LimitError(`${subject} inflates to more than the limit of ${sizeOf(limit)}.`);
  };
}

/** Passes chunks on until all that went through it together exceed `limit`. */
export function limitBytes(limit: number, subject: string): (content: Chunks) => Chunks {
  const count = limitDeclaredBytes(limit, subject);
  return async function* (content) {
    for await (const chunk of content) {
      count(chunk.length);
      yield chunk;
    }
  };
}

export function sizeOf(limit: number): string {
  return prettyBytes(limit, { binary: limit % 1_000_000 !== 0 });
}
