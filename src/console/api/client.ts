import type { Method } from '../../api/route.ts';
import { withQuery as appendQuery, createTransport } from '../../client/transport.ts';
import { readApiError, WeirError } from '../../client/weir-error.ts';

export { API_ROOT } from '../../client/transport.ts';
export { WeirError };

export type Query = Record<string, string | number | boolean | null | undefined>;

// There is no key: the browser sends the session cookie.
const transport = createTransport({
  url: location.origin,
  followRedirects: true,
  errors: {
    unreachable: (_, cause) =>
      new WeirError('Weir did not answer. Check the connection.', { status: 0, code: 'unreachable', cause }),
    async refused(response) {
      const { status } = response;
      const error = await readApiError(response);
      return error ?? new WeirError(`Weir answered with status ${status}.`, { status, code: 'unexpected_answer' });
    },
    notJson: (_, cause) => cause,
  },
});

export const { send } = transport;

export async function api<T = unknown>(method: Method, path: string, body?: unknown, signal?: AbortSignal): Promise<T> {
  return (await transport.call(method, path, { body, signal, headers: { 'content-type': 'application/json' } })) as T;
}

/** Also leaves out empty text, which is the value of a cleared filter. */
export function withQuery(path: string, query: Query): string {
  return appendQuery(path, Object.fromEntries(Object.entries(query).filter(([, value]) => value !== '')));
}

/** A tag for paths, which escapes each value: an id from the address bar must not choose the route. */
export function at(parts: TemplateStringsArray, ...values: string[]): string {
  return String.raw(parts, ...values.map(encodeURIComponent));
}
