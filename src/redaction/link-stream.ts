import { Buffer } from 'node:buffer';
import { applyEdits, type Edit } from '../formats/escapes.ts';
import type { Chunks } from '../formats/streams.ts';
import { findLinks, type LinkEdit, type ShownWorkflows, withSameLength } from './links.ts';

/** More than a link takes, even with each of its characters escaped twice. */
const OVERLAP_BYTES = 4096;
const SLICE_BYTES = 256 * 1024;

/** A stretch of content, one character for each byte, with the links that begin in it. */
interface Segment {
  text: string;
  start: number;
  end: number;
  edits: LinkEdit[];
  isBinary: boolean;
}

/** Passes every byte on as it is, but for the tokens of links. Binary content keeps its length. */
export async function* hideLinksInStream(
  content: Chunks,
  shown: ShownWorkflows,
  replace: (edit: LinkEdit) => Promise<Edit> | Edit = (edit) => edit,
): AsyncGenerator<Uint8Array> {
  for await (const { text, edits, isBinary, ...span } of readSegments(content, shown)) {
    const made = isBinary ? edits.map(withSameLength) : await Promise.all(edits.map(replace));
    yield Buffer.from(applyEdits(text, made, span), 'latin1');
  }
}

export async function streamHoldsLink(content: Chunks, shown: ShownWorkflows): Promise<boolean> {
  for await (const { edits } of readSegments(content, shown)) if (edits.length > 0) return true;
  return false;
}

/** Each stretch is searched with what comes before and after it, so that no link is divided. */
async function* readSegments(content: Chunks, shown: ShownWorkflows): AsyncGenerator<Segment> {
  let [text, start, isBinary] = ['', 0, false];
  const takeUpTo = (limit: number): Segment => {
    const edits = findLinks(text, shown)
      .filter((edit) => edit.end > start && edit.start < limit)
      .map((edit) => (edit.start < start ? { ...edit, start, text: '', fileToken: undefined } : edit));
    const end = Math.max(limit, edits.at(-1)?.end ?? 0);
    isBinary ||= text.includes('\0') || text.startsWith('%PDF-');
    const stretch = { text, start, end, edits, isBinary };
    start = Math.min(end, OVERLAP_BYTES);
    text = text.slice(end - start);
    return stretch;
  };
  for await (const chunk of content) {
    for (let at = 0; at < chunk.length; at += SLICE_BYTES) {
      text += Buffer.from(chunk.subarray(at, at + SLICE_BYTES)).toString('latin1');
      // An empty line ends a server-sent event, which must not wait for the next one. No link spans such a line.
      const limit = text.endsWith('\n\n') ? text.length : text.length - OVERLAP_BYTES;
      if (limit > start) yield takeUpTo(limit);
    }
  }
  if (text.length > start) yield takeUpTo(text.length);
}
