import { Buffer } from 'node:buffer';
import { unsentWarning } from '../../egress/unsent-headers.ts';
import type { CodeRequest, CodeResponse } from '../../sandbox/code-protocol.ts';
import { isObject } from '../../workflow/json.ts';
import { jsonIfValid, textOf } from '../http/answer.ts';
import { type Body, FORM_TYPE } from '../http/body.ts';
import { request } from '../http/client.ts';
import type { Warn } from '../http/header-warnings.ts';
import { entriesOf, headersAsJson, mediaTypeOf, setHeaders } from '../http/headers.ts';
import { encodeFields } from '../http/query.ts';
import type { Services } from '../services.ts';
import type { HostCallResult } from './host-calls.ts';

/** Built anew from its parts, so that code cannot name a stored file as a body. */
function bodyOf({ body }: CodeRequest, bytes: Uint8Array | undefined, type: string): Body | undefined {
  if (!body) return bytes && { raw: bytes };
  if ('parts' in body) return { parts: body.parts.map(({ name, value }) => ({ name: String(name), value })) };
  if ('form' in body) return { form: body.form };
  return type === FORM_TYPE && isObject(body.json) ? { raw: encodeFields(body.json, 'brackets') } : { json: body.json };
}

/** Makes a call for `this.helpers.httpRequest`. Every status is an answer: the helper decides which ones throw. */
export async function requestForCode(
  { services, signal, warn }: { services: Services; signal: AbortSignal; warn: Warn },
  given: CodeRequest,
  bytes: Uint8Array | undefined,
): Promise<HostCallResult> {
  const { url, method, query, listStyle, timeoutMs, maxRedirects, auth, readAs } = given;
  const headers = Object.fromEntries(entriesOf(given.headers));
  if (auth && headers.authorization) warn(unsentWarning('authorization', 'the option "auth" replaces it'));
  if (auth) headers.authorization = `Basic ${Buffer.from(auth.join(':')).toString('base64')}`;
  if (bytes) headers['content-type'] ??= FORM_TYPE;
  headers.accept ??= 'application/json, text/plain, */*';
  const answer = await request(services, {
    url,
    method,
    query,
    listStyle,
    headers,
    body: bodyOf(given, bytes, mediaTypeOf(setHeaders(new Headers(), headers))),
    signal,
    timeoutMs: timeoutMs || undefined,
    maxRedirects,
    warn,
    accept: () => true,
    waitsInPlace: true,
  });
  const json = readAs === 'json' ? jsonIfValid(answer) : undefined;
  const value: CodeResponse = {
    body: json !== undefined ? json : readAs === 'bytes' ? null : textOf(answer),
    headers: headersAsJson(answer.headers),
    statusCode: answer.status,
    statusMessage: answer.statusText,
  };
  return { value, bytes: readAs === 'bytes' ? answer.bytes : undefined };
}
