// An answer as it goes to a reader who may not end every wait.
import { Buffer } from 'node:buffer';
import { narrowFileLink } from '../../delivery/file-links.ts';
import type { Env } from '../../env.ts';
import { applyEdits, type Edit } from '../../formats/escapes.ts';
import { Lookahead } from '../../formats/lookahead.ts';
import { readLargeChunks, streamOf } from '../../formats/streams.ts';
import { HIDDEN } from '../../lib/hidden.ts';
import { type Finding, MAX_SEARCHED_BYTES, searchCompressed } from '../../redaction/compressed-links.ts';
import { hideLinksInStream } from '../../redaction/link-stream.ts';
import { findLinks, type LinkEdit, type ShownWorkflows } from '../../redaction/links.ts';

export interface Reader {
  env: Env;
  shown: ShownWorkflows;
  /** Gives the same answer once more. A compressed download is searched to its end before any of it is sent. */
  answerAgain(): Promise<Response>;
}

/** How the request log shows a body that is not text, such as a compressed one. */
const BASE64_BODY = /(?<="body":\{"base64":")[\w+/]+=*/g;
/** Enough for most downloads to prove that they are not compressed, without being read a second time. */
const HEAD_BYTES = 64 * 1024;

const REFUSALS: Record<NonNullable<Finding>, string> = {
  link: 'The file is compressed and holds a link that ends a wait.',
  tooLarge: `The file unpacks to more than ${MAX_SEARCHED_BYTES / 2 ** 20} MiB, too much to search for links that end waits.`,
};

/** For an answer of any kind and size. */
export async function withoutLinks(response: Response, reader: Reader): Promise<Response> {
  const { body, headers } = response;
  if (!body) return response;
  const chunks = new Lookahead(readLargeChunks(body));
  const isDownload = headers.has('content-disposition') || headers.get('content-type') === 'application/octet-stream';
  const head = isDownload ? await chunks.peek(HEAD_BYTES) : Buffer.alloc(0);
  const finding = isDownload && (await searchCompressed(() => reread(head, reader), reader.shown));
  if (finding) {
    chunks.close();
    const message = `${REFUSALS[finding]} Only a key with the scope "execution:resume" for all workflows can download it.`;
    return Response.json({ message, code: 'forbidden' }, { status: 403, headers: { 'cache-control': 'no-store' } });
  }
  async function* content(): AsyncGenerator<Uint8Array> {
    try {
      yield* chunks.rest();
    } finally {
      chunks.close();
    }
  }
  const hidden = hideLinksInStream(content(), reader.shown, (edit) => narrowed(edit, reader));
  return withBody(response, streamOf(hidden), reader);
}

/** For JSON that is in memory already. */
export async function jsonWithoutLinks(response: Response, reader: Reader): Promise<Response> {
  if (!response.body) return response;
  const text = await withoutCompressedLinks(await response.text(), reader.shown);
  const edits = await Promise.all(findLinks(text, reader.shown).map((edit) => narrowed(edit, reader)));
  return withBody(response, applyEdits(text, edits), reader);
}

function withBody({ status, headers: given }: Response, body: BodyInit, { shown }: Reader): Response {
  const headers = new Headers();
  for (const [name, value] of given) {
    // A file's name may be a link.
    if (name !== 'content-length') headers.append(name, applyEdits(value, findLinks(value, shown)));
  }
  return new Response(body, { status, headers });
}

/** A link to a file keeps working, but leads to the file with its links hidden. */
async function narrowed(edit: LinkEdit, { env, shown }: Reader): Promise<Edit> {
  const token = edit.fileToken && (await narrowFileLink(env, edit.fileToken, shown));
  return token ? { start: edit.nameStart, end: edit.end, text: token } : edit;
}

/** `head` is shorter than `HEAD_BYTES` only if it is the whole content. */
async function* reread(head: Uint8Array, { answerAgain }: Reader): AsyncGenerator<Uint8Array> {
  yield head;
  const body = head.length >= HEAD_BYTES && (await answerAgain()).body;
  let skipped = 0;
  for await (const chunk of body ? readLargeChunks(body) : []) {
    const known = Math.min(head.length - skipped, chunk.length);
    skipped += known;
    if (known < chunk.length) yield chunk.subarray(known);
  }
}

async function withoutCompressedLinks(text: string, shown: ShownWorkflows): Promise<string> {
  const edits: Edit[] = [];
  for (const { 0: run, index } of text.matchAll(BASE64_BODY)) {
    const finding = await searchCompressed(async function* () {
      yield Buffer.from(run, 'base64');
    }, shown);
    if (finding) edits.push({ start: index, end: index + run.length, text: Buffer.from(HIDDEN).toString('base64') });
  }
  return applyEdits(text, edits);
}
