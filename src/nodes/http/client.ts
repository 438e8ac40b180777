import { Deadline, defaultDeadlineSeconds } from '../../egress/deadline.ts';
import { parseHttpUrl } from '../../egress/guard.ts';
import { readBytes } from '../../egress/read-body.ts';
import { LIMITS } from '../../limits.ts';
import { NodeError } from '../../workflow/errors.ts';
import type { Credential, OutsideCall, Services } from '../services.ts';
import { type Answer, HttpError, saveBody } from './answer.ts';
import { type Body, encodeBody, withFields } from './body.ts';
import { type Warn, warnOfHeadersLeftBehind, warnOfUnsentHeaders } from './header-warnings.ts';
import { setHeaders } from './headers.ts';
import { type Fields, type ListStyle, withQuery } from './query.ts';
import { type Hop, isSameHost, redirectOf } from './redirects.ts';
import { signerOf } from './signers/index.ts';
import type { Signature, Unsigned } from './signers/signer.ts';

export interface RequestOptions {
  url: string;
  /** GET by default. */
  method?: string;
  query?: Fields;
  listStyle?: ListStyle;
  headers?: Fields;
  body?: Body;
  /** Signs the request, as `SIGNERS` says for its type. It never follows a redirect to another host. */
  credential?: Credential;
  signal?: AbortSignal;
  /** The timeout for the response headers, and the idle timeout of the body. */
  timeoutMs?: number;
  /** The node's `options.deadlineSeconds`, or null where the user has not set it. Leave it out if there is no such option. */
  deadlineSeconds?: number | null;
  /** Hears of each header that does not go out as it was set. */
  warn?: Warn;
  /** With 0, a redirect is an answer like any other. */
  maxRedirects?: number;
  /** Any other status throws an `HttpError`. By default 2xx is accepted. */
  accept?(status: number): boolean;
  /** Whether an accepted answer is streamed to the file store and not held in memory. */
  saveAsFile?(headers: Headers): boolean;
  /** See `OutsideCall.waitsInPlace`. */
  waitsInPlace?: boolean;
  /** See `OutsideCall.onSent`. */
  onSent?(): void;
}

type CallOptions = RequestOptions & { deadline: Deadline };

export const DEFAULT_MAX_REDIRECTS = 21;

export const isSuccess = (status: number): boolean => status >= 200 && status < 300;

/** Calls a URL and reads the whole answer. `textOf` and `jsonOf` in answer.ts decode it. */
export async function request(services: Services, options: RequestOptions): Promise<Answer> {
  const { signal, timeoutMs = LIMITS.outsideCallMs, accept = isSuccess } = options;
  const { response, url } = await follow(services, { ...options, timeoutMs, deadline: deadlineOf(options) });
  const { status, statusText, headers } = response;
  const accepted = accept(status);
  const bounds = { host: url.host, timeoutMs, signal };
  if (accepted && options.saveAsFile?.(headers)) {
    const file = await saveBody(response, url, services.files, { ...bounds, maxBytes: LIMITS.streamedBodyBytes });
    return { status, statusText, headers, url, bytes: new Uint8Array(), file };
  }
  const bytes = await readBytes(response, { ...bounds, maxBytes: LIMITS.parsedBodyBytes });
  const answer = { status, statusText, headers, url, bytes };
  if (!accepted) throw new HttpError(answer);
  return answer;
}

function deadlineOf({ deadlineSeconds, timeoutMs }: RequestOptions): Deadline {
  const seconds = deadlineSeconds ?? defaultDeadlineSeconds(timeoutMs);
  return new Deadline(seconds, deadlineSeconds === undefined ? undefined : 'options.deadlineSeconds');
}

// Follows redirects manually, because the runtime would send credentials to the next host and bypass the egress guard.
async function follow(services: Services, options: CallOptions): Promise<{ response: Response; url: URL }> {
  const { maxRedirects = DEFAULT_MAX_REDIRECTS } = options;
  let hop: Hop = {
    url: parseHttpUrl(options.url),
    query: options.query,
    method: options.method?.toUpperCase() ?? 'GET',
    headers: setHeaders(new Headers({ 'user-agent': 'Weir' }), options.headers),
    body: options.body,
    credential: options.credential,
    redirected: false,
  };
  for (let redirects = 0; ; redirects++) {
    const response = await signAndSend(services, hop, options);
    const next = maxRedirects > 0 && redirectOf(hop, response);
    if (!next) return { response, url: hop.url };
    await response.body?.cancel();
    if (redirects >= maxRedirects) {
      throw new NodeError(`${hop.url.host} redirected more than ${maxRedirects} times.`, {
        context: { code: 'ERR_FR_TOO_MANY_REDIRECTS' },
      });
    }
    if (options.warn && !isSameHost(hop.url, next.url)) {
      // A redirect that drops the body drops the headers that describe it too.
      const kept = (name: string): boolean => next.headers.has(name) || name.startsWith('content-');
      warnOfHeadersLeftBehind(hop.headers.keys(), kept, next.url, options.warn);
    }
    hop = next;
  }
}

async function signAndSend(services: Services, hop: Hop, options: CallOptions): Promise<Response> {
  const { credential, method, headers, body } = hop;
  if (!credential) return send(services, hop, {}, options);
  const signer = signerOf(credential.type);
  const unsigned = {
    services,
    credential,
    method,
    headers,
    body,
    url: withQuery(hop.url, hop.query, options.listStyle),
  };
  // Signing may fetch a token.
  const sign = (request: Unsigned): Promise<Signature> =>
    options.deadline.run(hop.url.host, options.signal, async () => signer.sign(request));
  const signature = await sign(unsigned);
  const response = await send(services, hop, signature, options);
  if (response.status !== signer.signAgainOn?.(credential)) return response;
  const rejected = { signature, headers: response.headers };
  await response.body?.cancel();
  // Waits in place, because a node that restarts would spend each permit of a rate limit on fetching a new challenge.
  return send(services, hop, await sign({ ...unsigned, rejected }), { ...options, waitsInPlace: true });
}

async function send(services: Services, hop: Hop, signature: Signature, options: CallOptions): Promise<Response> {
  const { method, credential, redirected } = hop;
  // A redirect's URL is used unchanged: the server includes any query field that it wants again.
  const url = redirected ? hop.url : withQuery(hop.url, { ...hop.query, ...signature.query }, options.listStyle);
  const headers = setHeaders(new Headers(hop.headers), signature.headers);
  const body = redirected && !hop.body ? undefined : withFields(hop.body, signature.body);
  if (body && (method === 'GET' || method === 'HEAD')) {
    throw new NodeError(`Workers cannot send a body with ${method}.`, {
      description: 'Use POST, or put the values in the query.',
    });
  }
  const call: OutsideCall = {
    url: url.href,
    method,
    body: body && (await encodeBody(body, headers, services.files)),
    headers,
    credential,
    signal: options.signal,
    timeoutMs: options.timeoutMs,
    deadline: options.deadline,
    waitsInPlace: options.waitsInPlace || redirected,
    onSent: options.onSent,
  };
  if (options.warn && !redirected) {
    for (const given of [options.headers, signature.headers]) warnOfUnsentHeaders(given, call, options.warn);
  }
  return services.fetch(call);
}
