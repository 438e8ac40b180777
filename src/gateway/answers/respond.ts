import type { RateLimitStatus } from '../../coordinator/protocol.ts';
import type { FileStore, Reply } from '../../workflow/items.ts';

// Without `allow-same-origin`, a page that a workflow returns has an origin of its own and cannot act as the console.
const SANDBOX =
  'sandbox allow-downloads allow-forms allow-modals allow-orientation-lock allow-pointer-lock allow-popups allow-popups-to-escape-sandbox allow-presentation allow-scripts allow-top-navigation-by-user-activation allow-top-navigation-to-custom-protocols';

/** These belong to the connection or to Weir, or would let a script take over other pages of the origin. */
const RESERVED = /^(connection|content-length|keep-alive|transfer-encoding|upgrade|service-worker-allowed|weir-.*)$/i;
const WITHOUT_BODY = [204, 205, 304];

/** `defaults` apply where the reply has no header of that name. */
export async function createResponse(
  reply: Omit<Reply, 'body'> & { body?: Reply['body'] | ReadableStream },
  files: FileStore,
  defaults: Reply['headers'] = [],
): Promise<Response> {
  const headers = new Headers();
  const missing = defaults.filter(([name]) => !reply.headers.some(([own]) => own === name));
  for (const [name, value] of [...missing, ...reply.headers]) if (!RESERVED.test(name)) headers.append(name, value);
  // A browser applies every policy that it is given, so a workflow's own can only tighten this one.
  headers.append('content-security-policy', SANDBOX);

  const content = WITHOUT_BODY.includes(reply.status) ? undefined : reply.body;
  const body =
    typeof content === 'object' && !(content instanceof ReadableStream) ? await files.stream(content) : content;
  // A file that is sent with a Content-Encoding has that encoding already. Text is left for the runtime to encode.
  return new Response(body, {
    status: reply.status,
    headers,
    encodeBody: typeof content === 'object' ? 'manual' : 'automatic',
  });
}

/** Both forms of the IETF draft, since clients read one or the other. */
export function rateHeaders({
  limit,
  remaining,
  periodSeconds,
  resetSeconds,
}: RateLimitStatus): Record<string, string> {
  const reset = Math.max(1, Math.ceil(resetSeconds));
  return {
    ratelimit: `"default";r=${remaining};t=${reset}`,
    'ratelimit-policy': `"default";q=${limit};w=${Math.ceil(periodSeconds)}`,
    'ratelimit-limit': String(limit),
    'ratelimit-remaining': String(remaining),
    'ratelimit-reset': String(reset),
  };
}

export function withHeaders(response: Response, headers: Record<string, string>): Response {
  for (const [name, value] of Object.entries(headers)) response.headers.set(name, value);
  return response;
}
