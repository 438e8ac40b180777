import { NodeError } from '../../../workflow/errors.ts';
import type { Splitter } from '../supplies.ts';

export const PROSE_BREAKS = ['\n\n', '\n', ' '];

/**
 * Cuts a text into chunks of at most `chunkSize` characters, preferring the first of `breaks` that leaves a chunk over
 * half full.
 */
export function splitterOf(chunkSize: number, chunkOverlap: number, breaks = PROSE_BREAKS): Splitter {
  if (chunkSize < 1 || chunkOverlap < 0 || chunkOverlap >= chunkSize) {
    throw new NodeError(`expected less than the chunk's size of ${chunkSize}, got ${chunkOverlap}.`, {
      field: 'chunkOverlap',
    });
  }
  return (text) => {
    const chunks: string[] = [];
    for (let start = 0; ; ) {
      while (/\s/.test(text[start] ?? '')) start++;
      if (text.length - start <= chunkSize) return [...chunks, text.slice(start).trim()].filter(Boolean);
      const window = text.slice(start, start + chunkSize + 1);
      // A chunk must be longer than the overlap, or the loop would not advance.
      const places = breaks.map((mark) => window.lastIndexOf(mark)).filter((at) => at > chunkOverlap);
      const length = places.find((at) => at > chunkSize / 2) ?? places.at(-1) ?? chunkSize;
      chunks.push(window.slice(0, length).trim().toWellFormed());
      const overlap = window.slice(length - chunkOverlap, length);
      start += length - chunkOverlap + Math.max(overlap.search(/\s/), 0);
    }
  };
}
