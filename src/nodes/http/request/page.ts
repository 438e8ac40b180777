import type { FileRef, Item } from '../../../workflow/items.ts';
import type { Json, JsonObject } from '../../../workflow/json.ts';
import { type Answer, jsonIfValid, jsonOf, textOf } from '../answer.ts';
import { isSuccess } from '../client.ts';
import { parseForRewriting } from '../exact-json.ts';
import { headersAsJson, mediaTypeOf } from '../headers.ts';
import type { Dialect } from './dialect.ts';
import type { ResponseOptions } from './parameters.ts';

/** An answer, decoded. */
export type Page = {
  format: 'json' | 'text' | 'file';
  body?: Json;
  file?: FileRef;
  headers: JsonObject;
  statusCode: number;
  statusMessage: string;
};

const FILE_TYPES = new RegExp(
  `^(?:image/|audio/|video/|application/(?:${[
    ...['octet-stream', 'pdf', 'zip', 'gzip', 'epub\\+zip', 'x-tar', 'x-bzip', 'x-7z-compressed', 'vnd\\.rar'],
    ...['msword', 'vnd\\.ms-excel', 'vnd\\.openxmlformats-officedocument', 'vnd\\.visio', 'vnd\\.amazon\\.ebook'],
  ].join('|')}))`,
);
const AS_TEXT = 'To take the answer as it is, set the response format to text.';

export function isFile(headers: Headers, { responseFormat }: ResponseOptions): boolean {
  return responseFormat === 'file' || (responseFormat === 'autodetect' && FILE_TYPES.test(mediaTypeOf(headers)));
}

export function pageOf(answer: Answer, options: ResponseOptions, dialect: Dialect): Page {
  const { status, statusText, headers } = answer;
  const content = contentOf(answer, options, dialect);
  if (content.body === undefined) delete content.body;
  return { ...content, headers: headersAsJson(headers), statusCode: status, statusMessage: statusText };
}

export function itemsOf({ format, body, file, ...head }: Page, input: Item, options: ResponseOptions): Item[] {
  const { fullResponse, splitIntoItems } = options;
  const name = options.responseFormat === 'autodetect' ? 'data' : options.outputPropertyName;
  if (file) return [{ json: fullResponse ? head : input.json, binary: { ...input.binary, [name]: file } }];
  if (format === 'text' || fullResponse) {
    const content = body === undefined ? {} : { [format === 'text' ? name : 'body']: body };
    return [{ json: fullResponse ? { ...content, ...head } : content }];
  }
  // As in n8n, an item's json is whatever the server sent, which may be a list or a number.
  return (splitIntoItems && Array.isArray(body) ? body : [body]).map((json) => ({ json: (json ?? {}) as JsonObject }));
}

function contentOf(answer: Answer, options: ResponseOptions, dialect: Dialect): Pick<Page, 'format' | 'body' | 'file'> {
  if (answer.file) return { format: 'file', file: answer.file };
  if (options.responseFormat === 'json') return { format: 'json', body: strictJsonOf(answer) };
  if (options.responseFormat === 'text') return { format: 'text', body: textBodyOf(answer, dialect) };
  // As in n8n, only `application/json` is parsed, so application/vnd.api+json is text.
  if (!answer.headers.get('content-type')?.includes('application/json')) {
    return { format: 'text', body: textOf(answer) || undefined };
  }
  // Gateways send error pages with a JSON Content-Type and a body that is not JSON.
  const lenient = options.neverError || !isSuccess(answer.status);
  const body = lenient ? jsonIfValid(answer) : strictJsonOf(answer);
  return { format: 'json', body: body === undefined ? {} : body };
}

/** A body that is a JSON string is accepted only if the string itself holds JSON. */
function strictJsonOf(answer: Answer): Json | undefined {
  const json = jsonOf(answer, AS_TEXT);
  if (typeof json !== 'string' || /^-?\d{16,}$/.test(json)) return json;
  return jsonOf({ ...answer, headers: new Headers(), bytes: new TextEncoder().encode(json) }, AS_TEXT);
}

/** n8n parses JSON even when text is asked for, and serialises objects again without white space. */
function textBodyOf(answer: Answer, { textStaysParsed }: Dialect): Json | undefined {
  const text = textOf(answer);
  const json = jsonIfValid(answer);
  if (json === undefined) return text || undefined;
  return textStaysParsed || typeof json !== 'object' || !json ? json : JSON.stringify(parseForRewriting(text));
}
