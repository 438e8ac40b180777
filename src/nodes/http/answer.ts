import { type BodyBounds, readChunks } from '../../egress/read-body.ts';
import { FormatError } from '../../formats/format-error.ts';
import { fileNameOf, parseHeaderValue } from '../../formats/header-value.ts';
import { parseJson } from '../../formats/json.ts';
import { streamOf } from '../../formats/streams.ts';
import { decodeText } from '../../formats/text.ts';
import { CutError, quoteStart } from '../../workflow/cut-error.ts';
import { NodeError } from '../../workflow/errors.ts';
import type { FileRef, FileStore } from '../../workflow/items.ts';
import type { Json } from '../../workflow/json.ts';
import { mediaTypeOf } from './headers.ts';

/** A server's whole answer. */
export interface Answer {
  status: number;
  statusText: string;
  headers: Headers;
  /** The final URL after redirects, without the query fields that a credential added. */
  url: URL;
  /** Empty when the body went to `file`. */
  bytes: Uint8Array;
  file?: FileRef;
}

const MAX_EXCERPT_CHARACTERS = 2000;

/** An answer whose status was not accepted. */
export class HttpError extends CutError {
  readonly answer: Answer;

  constructor(answer: Answer) {
    const { status, statusText, url } = answer;
    const { shown, cutOff } = quoteStart(textOf(answer).trim(), MAX_EXCERPT_CHARACTERS);
    super(`${url.host} answered ${`${status} ${statusText}`.trim()}${shown ? `: ${shown}` : '.'}`, cutOff, {
      httpCode: String(status),
      context: { status, code: status >= 400 && status < 500 ? 'ERR_BAD_REQUEST' : 'ERR_BAD_RESPONSE' },
    });
    this.answer = answer;
  }
}

/** Decodes by the answer's charset. An unknown charset, such as `binary`, is ignored. */
export function textOf({ bytes, headers }: Pick<Answer, 'bytes' | 'headers'>): string {
  try {
    return decodeText(bytes, charsetOf(headers));
  } catch (error) {
    if (error instanceof FormatError) return decodeText(bytes);
    throw error;
  }
}

export function charsetOf(headers: Headers): string | undefined {
  return parseHeaderValue(headers.get('content-type')).parameters.get('charset');
}

/** Gives undefined for an empty body. An integer beyond 2^53 becomes a string of its digits. */
export function jsonOf(answer: Answer, hint?: string): Json | undefined {
  const text = textOf(answer);
  try {
    return text.trim() === '' ? undefined : parseJson(text);
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    throw new NodeError(`The answer of ${answer.url.host} cannot be read. ${error.message}`, { description: hint });
  }
}

export function jsonIfValid(answer: Answer): Json | undefined {
  try {
    return jsonOf(answer);
  } catch (error) {
    if (error instanceof NodeError) return undefined;
    throw error;
  }
}

/** Streams the body to the file store, under the name that the server or else the URL gives it. */
export function saveBody(response: Response, url: URL, files: FileStore, bounds: BodyBounds): Promise<FileRef> {
  const { headers } = response;
  // Some servers leave out the "attachment;" before the name.
  const disposition = parseHeaderValue(`;${headers.get('content-disposition') ?? ''}`);
  const fileName = fileNameOf(disposition) || url.pathname.split('/').findLast(Boolean);
  const about = { mimeType: mediaTypeOf(headers) || undefined, fileName, charset: charsetOf(headers) };
  return files.write(streamOf(readChunks(response, bounds)), about);
}
