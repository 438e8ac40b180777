// Requests to the API by method and path, for the published client, the CLI and the console.
import { parseKeepingDigits } from './long-integers.ts';

export const API_ROOT = '/api/v1';

/** These answers write long integers as numbers, which `JSON.parse` would round. */
const WITH_LONG_NUMBERS = /^\/(workflows\/[^/]+\/run|tasks|approvals)(\?|$)/;

export interface ApiRequest {
  query?: Record<string, unknown>;
  /** Bytes are sent as they are, and any other value as JSON. */
  body?: unknown;
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

/** The error for each way in which a request fails. A program, a terminal and a page word them differently. */
export interface Errors {
  unreachable(url: URL, cause: unknown): Error;
  /** For any status but a 2xx. */
  refused(response: Response): Promise<Error>;
  notJson(response: Response, cause: unknown): unknown;
}

export interface TransportOptions {
  /** The instance's address, with or without `/api/v1`. */
  url: string;
  key?: string;
  errors: Errors;
  fetch?: typeof fetch;
  readText?: (response: Response) => Promise<string>;
  /** For a caller that remembers which long integers came as numbers. */
  exactJson?: { parse(text: string): unknown; stringify(value: unknown): string };
  /** Off by default, as a redirect would take the key to another host. */
  followRedirects?: boolean;
}

/** Paths are below `/api/v1`. */
export interface Transport {
  /** Returns a 2xx response with its body unread. */
  send(method: string, path: string, request?: ApiRequest): Promise<Response>;
  /** Returns the response's JSON, or undefined for an empty body. */
  call(method: string, path: string, request?: ApiRequest): Promise<unknown>;
}

export function createTransport(options: TransportOptions): Transport {
  const { key, errors, readText = (response) => response.text() } = options;
  const json = options.exactJson ?? { parse: parseKeepingDigits, stringify: JSON.stringify };
  const root = withoutApiRoot(options.url.trim()) + API_ROOT;

  const send: Transport['send'] = async (method, path, { query = {}, body, headers, signal } = {}) => {
    const url = new URL(root + withQuery(path, query));
    const isJson = body !== undefined && !(body instanceof Blob || body instanceof Uint8Array);
    const init: RequestInit = {
      method,
      headers: {
        ...(key && { 'x-n8n-api-key': key }),
        ...(isJson && { 'content-type': 'application/json' }),
        ...headers,
      },
      body: isJson ? json.stringify(body) : (body as Blob | undefined),
      redirect: options.followRedirects ? 'follow' : 'manual',
      signal,
    };
    const response = await (options.fetch ?? fetch)(url, init).catch((error: unknown) => {
      throw signal?.aborted ? error : errors.unreachable(url, error);
    });
    if (!response.ok) throw await errors.refused(response);
    return response;
  };

  const call: Transport['call'] = async (method, path, request) => {
    const response = await send(method, path, request);
    const text = await readText(response);
    try {
      if (text === '') return undefined;
      return WITH_LONG_NUMBERS.test(path) && /\d{16}/.test(text) ? json.parse(text) : JSON.parse(text);
    } catch (error) {
      throw errors.notJson(response, error);
    }
  };

  return { send, call };
}

/** Leaves out `undefined` and `null`. */
export function withQuery(path: string, query: Record<string, unknown>): string {
  const given = Object.entries(query).filter(([, value]) => value !== undefined && value !== null);
  const text = new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
  return text ? `${path}${path.includes('?') ? '&' : '?'}${text}` : path;
}

export function withoutApiRoot(url: string): string {
  return url.replace(/(\/api\/v1)?\/*$/, '');
}

/** Check a key with this before sending it: the error that `fetch` throws for a bad header quotes the value. */
export function isHeaderSafe(key: string): boolean {
  return !/[^\x20-\x7e]/.test(key);
}
