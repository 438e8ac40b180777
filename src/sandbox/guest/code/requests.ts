import type { CodeRequest, CodeResponse } from '../../code-protocol.ts';
import { library } from '../bridge.ts';
import { bytesOf } from '../node/bytes.ts';
import { callHostAsync } from './waiting.ts';

type Fields = Record<string, unknown>;

interface Options extends Pick<CodeRequest, 'method' | 'headers' | 'maxRedirects'> {
  url?: unknown;
  baseURL?: string;
  qs?: Fields;
  arrayFormat?: CodeRequest['listStyle'];
  body?: unknown;
  auth?: { username?: string; password?: string; user?: string; pass?: string };
  timeout?: number;
  encoding?: string | null;
  json?: unknown;
  returnFullResponse?: boolean;
  ignoreHttpStatusErrors?: boolean;
  disableFollowRedirect?: boolean;
  proxy?: unknown;
}

interface OlderOptions extends Options {
  uri?: unknown;
  form?: Fields;
  formData?: Fields;
  resolveWithFullResponse?: boolean;
  simple?: boolean;
  followRedirect?: boolean;
}

type Content = [CodeRequest['body'], Uint8Array?];

const partsOf = (pairs: Iterable<[string, unknown]>): Content => [
  { parts: Array.from(pairs, ([name, value]) => ({ name, value })) },
];

function contentOf(body: unknown): Content {
  if (body === undefined || body === null || body === '') return [undefined];
  if (body instanceof ArrayBuffer || ArrayBuffer.isView(body)) return [undefined, bytesOf(body)];
  const { FormData, TextEncoder, URLSearchParams } = library('web');
  if (body instanceof FormData) return partsOf(body);
  if (typeof body === 'string' || body instanceof URLSearchParams) return [undefined, new TextEncoder().encode(body)];
  return [{ json: body }];
}

async function send(options: Options, [body, bytes]: Content, readAs: CodeRequest['readAs']): Promise<unknown> {
  const { method, headers, auth, baseURL } = options;
  if (options.proxy) throw new Error('Workers cannot send a request through a proxy.');
  const url = String(options.url ?? '');
  const request: CodeRequest = {
    url: baseURL && !/^https?:/i.test(url) ? `${baseURL.replace(/\/+$/, '')}/${url.replace(/^\/+/, '')}` : url,
    method,
    headers,
    query: options.qs,
    listStyle: options.arrayFormat,
    body,
    auth: auth && [auth.username ?? auth.user ?? '', auth.password ?? auth.pass ?? ''],
    timeoutMs: options.timeout,
    maxRedirects: options.disableFollowRedirect ? 0 : options.maxRedirects,
    readAs,
  };
  const [response, received] = await callHostAsync<CodeResponse>('request', request, bytes);
  if (received) response.body = library('buffer').bufferOf(received);
  const { statusCode: status } = response;
  if (status >= 300 && !options.ignoreHttpStatusErrors) {
    throw Object.assign(new Error(`Request failed with status code ${status}`), {
      status,
      code: status >= 400 && status < 500 ? 'ERR_BAD_REQUEST' : 'ERR_BAD_RESPONSE',
      response: { status, headers: response.headers, data: response.body },
    });
  }
  return options.returnFullResponse ? response : response.body;
}

/** The error is made when the answer comes, so it is given the line of the call. */
function fromCaller<Result>(work: Promise<Result>): Promise<Result> {
  const { stack } = new Error();
  return work.catch((error: Error) => {
    throw Object.assign(error, { stack });
  });
}

export function httpRequest(options: Options): Promise<unknown> {
  const { encoding } = options;
  const readAs = encoding === 'arraybuffer' ? 'bytes' : encoding === 'text' ? 'text' : 'json';
  return fromCaller(send(options, contentOf(options.body), readAs));
}

/** The older helper, whose options have other names and whose answer is text unless `json` is set. */
export function request(first: string | OlderOptions, second?: OlderOptions): Promise<unknown> {
  const given = typeof first === 'string' ? { ...second, url: first } : first;
  const { form, formData, json } = given;
  const options: Options = {
    ...given,
    url: given.uri ?? given.url,
    returnFullResponse: given.resolveWithFullResponse,
    ignoreHttpStatusErrors: given.simple === false,
    disableFollowRedirect: given.followRedirect === false,
  };
  let content = contentOf(given.body ?? (typeof json === 'object' ? json : undefined));
  if (formData) content = partsOf(Object.entries(formData));
  else if (form) content = [{ form }];
  return fromCaller(send(options, content, given.encoding === null ? 'bytes' : json ? 'json' : 'text'));
}
