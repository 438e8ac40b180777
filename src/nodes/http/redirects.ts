import type { Credential } from '../services.ts';
import type { Body } from './body.ts';
import type { Fields } from './query.ts';

/** One request in a call's chain of redirects. */
export interface Hop {
  url: URL;
  /** Added to the URL's own query. */
  query?: Fields;
  method: string;
  headers: Headers;
  body?: Body;
  credential?: Credential;
  /** Whether a redirect led here. */
  redirected: boolean;
}

const REDIRECTS = new Set([301, 302, 303, 307, 308]);
/** Users also type secrets straight into headers, so these headers are not sent to another host either. */
const SECRET_HEADER_NAME = /auth|cookie|token|secret|password|signature|session|(?<!idempotency-)key|^host$/;

/** The request that a redirect asks for, or undefined when the response is not a redirect. */
export function redirectOf(hop: Hop, { status, headers: answered }: Response): Hop | undefined {
  const location = REDIRECTS.has(status) && answered.get('location');
  const url = location && URL.parse(location, hop.url.href);
  if (!url) return undefined;
  const becomesGet = status === 303 ? hop.method !== 'HEAD' : status < 303 && hop.method === 'POST';
  const sameHost = isSameHost(hop.url, url);
  const kept = [...hop.headers].filter(([name]) => !(becomesGet && name.startsWith('content-')));
  return {
    url,
    headers: new Headers(sameHost ? kept : withoutSecrets(kept)),
    method: becomesGet ? 'GET' : hop.method,
    body: becomesGet ? undefined : hop.body,
    credential: sameHost ? hop.credential : undefined,
    redirected: true,
  };
}

/** The same origin, or the same host moving from HTTP to HTTPS. */
export function isSameHost(from: URL, to: URL): boolean {
  return from.host === to.host && (from.protocol === to.protocol || to.protocol === 'https:');
}

export function withoutSecrets<T>(headers: [name: string, value: T][]): Record<string, T> {
  return Object.fromEntries(headers.filter(([name]) => !SECRET_HEADER_NAME.test(name.toLowerCase())));
}
