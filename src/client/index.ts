import { eachRow, type Page } from './paging.ts';
import { type ApiRequest, createTransport, isHeaderSafe } from './transport.ts';
import type { AnswerOf, ArgumentsOf, ListName, RouteName, RowOf } from './types.ts';
import { CLIENT_ERRORS, WeirError } from './weir-error.ts';

export type { AnswerOf, BodyOf, ListName, RequestOf, RouteName, RowOf } from './types.ts';
export { WeirError };

export interface ClientOptions {
  /** Where the instance is reached, with or without `/api/v1`. */
  url: string;
  /** Without one, a browser sends the console's session cookie. */
  key?: string;
  fetch?: typeof fetch;
}

/** Each method throws a WeirError for any answer but a 2xx. */
export interface Client {
  /** Gives the answer's JSON. */
  call<Name extends RouteName>(name: Name, ...request: ArgumentsOf<Name>): Promise<AnswerOf<Name>>;
  /** Gives the answer unread, for a file or a stream of events. */
  send<Name extends RouteName>(name: Name, ...request: ArgumentsOf<Name>): Promise<Response>;
  /** Gives a list's rows, and reads each page when it is needed. */
  list<Name extends ListName>(name: Name, ...request: ArgumentsOf<Name>): AsyncGenerator<RowOf<Name>>;
}

type RouteRequest = ApiRequest & { params?: Record<string, string> };

export function createClient(options: ClientOptions): Client {
  const key = options.key?.trim();
  if (key && !isHeaderSafe(key)) throw new TypeError('The API key holds a character that no header can carry.');
  const transport = createTransport({ url: options.url, key, fetch: options.fetch, errors: CLIENT_ERRORS });

  const send = async (name: string, request?: RouteRequest) => transport.send(...resolve(name, request), request);
  const call = async (name: string, request?: RouteRequest) => transport.call(...resolve(name, request), request);
  const list = (name: string, request: RouteRequest = {}) =>
    eachRow(async (cursor) => {
      const query = { ...request.query, ...(cursor && { cursor }) };
      return (await call(name, { ...request, query })) as Page<unknown>;
    });

  return { call, send, list } as Client;
}

function resolve(name: string, { params }: RouteRequest = {}): [method: string, path: string] {
  const [method = '', path = ''] = name.split(' ');
  return [method, fill(path, params)];
}

function fill(path: string, params: Record<string, string> = {}): string {
  return path.replace(/:(\w+)(?:\{.*\})?/g, (_, name: string) => {
    const value = params[name];
    // A URL drops a segment of dots, escaped or not, and the request would go to another route.
    if (!value || /^\.\.?$/.test(value)) throw new TypeError(`${path} needs a value for "${name}".`);
    return encodeURIComponent(value);
  });
}
