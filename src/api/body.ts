import { Buffer } from 'node:buffer';
import { Readable } from 'node:stream';
import { z } from 'zod';
import { codingsOf, decompress } from '../formats/content-encoding.ts';
import { FormatError } from '../formats/format-error.ts';
import { parseHeaderValue } from '../formats/header-value.ts';
import { parseJson, withoutExcerpt } from '../formats/json.ts';
import { drain, readerOf } from '../formats/streams.ts';
import { decodeText } from '../formats/text.ts';
import { LIMITS } from '../limits.ts';
import { isObject, type Json, type JsonObject } from '../workflow/json.ts';
import { ApiError } from './errors.ts';

/** Any object, passed on as it is. */
export const jsonObjectBody = z.custom<JsonObject>(isObject, 'expected an object').meta({ type: 'object' });

/** Reads JSON whatever the Content-Type says, since `curl -d` calls it a form. An empty body is `{}`. */
export async function readJsonBody(request: Request): Promise<Json> {
  const sent = await readBytes(request);
  try {
    const bytes = await decompressed(sent, codingsOf(request.headers.get('content-encoding')));
    const text = decodeText(bytes, parseHeaderValue(request.headers.get('content-type')).parameters.get('charset'));
    return text.trim() === '' ? {} : parseJson(text);
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    throw new ApiError(400, 'invalid_json', withoutExcerpt(error.message));
  }
}

async function readBytes({ body, headers }: Request): Promise<Uint8Array> {
  if (!body) return new Uint8Array();
  const reader = readerOf(body);
  const chunks: Uint8Array[] = [];
  const declared = Number(headers.get('content-length') ?? 0) || 0;
  for (let size = 0; Math.max(size, declared) <= LIMITS.parsedBodyBytes; ) {
    const { value } = await reader.read();
    if (!value) return Buffer.concat(chunks);
    size += value.length;
    chunks.push(value);
  }
  // A client that sent `Expect: 100-continue` has not sent its body yet, so there is nothing to drain.
  if (chunks.length > 0 || !headers.has('expect')) await drain(reader);
  throw tooLarge();
}

async function decompressed(bytes: Uint8Array, codings: string[]): Promise<Uint8Array> {
  if (codings.length === 0) return bytes;
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of decompress(Readable.from([bytes]), codings)) {
    size += chunk.length;
    if (size > LIMITS.parsedBodyBytes) throw tooLarge();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function tooLarge(): ApiError {
  return new ApiError(413, 'too_large', `The body is past the limit of ${LIMITS.parsedBodyBytes / 2 ** 20} MiB.`);
}
