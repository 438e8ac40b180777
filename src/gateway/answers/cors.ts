import type { IncomingRequest } from '../incoming-request.ts';
import type { Match } from '../routing/routes.ts';

const EXPOSED =
  'Weir-Execution-Id, Weir-Duplicate, Retry-After, RateLimit, RateLimit-Policy, RateLimit-Limit, RateLimit-Remaining, RateLimit-Reset';

/** Lets a page read the answer if its origin is allowed. Headers that the workflow has set stay. */
export function allowOrigin(
  response: Response,
  request: Request,
  policy: { allowedOrigins: string; methods: () => string[] },
): Response {
  const origin = request.headers.get('origin');
  if (origin === null) return response;
  const allowed = policy.allowedOrigins
    .split(/[\s,]+/)
    .flatMap((entry) => entry.replace(/\/+$/, '').toLowerCase() || []);
  const isAllowed = allowed.length === 0 || allowed.includes('*') || allowed.includes(origin.toLowerCase());
  const headers = {
    // Naming another origin makes the browser refuse, and tells its user what was expected.
    'access-control-allow-origin': isAllowed ? origin : allowed[0],
    'access-control-allow-methods': ['OPTIONS', ...policy.methods()].join(', '),
    ...(request.method === 'OPTIONS'
      ? {
          'access-control-allow-headers': request.headers.get('access-control-request-headers'),
          'access-control-max-age': '300',
        }
      : { 'access-control-expose-headers': EXPOSED }),
  };
  for (const [name, value] of Object.entries(headers))
    if (value && !response.headers.has(name)) response.headers.set(name, value);
  response.headers.append('vary', 'Origin');
  return response;
}

/** The same, by the origins that the matched trigger allows. */
export function allowRouteOrigin(
  response: Response,
  { request, routes, target }: IncomingRequest,
  { endpoint }: Match,
): Response {
  const { allowedOrigins } = endpoint.options;
  return allowOrigin(response, request, { allowedOrigins, methods: () => routes.methodsAt(target) });
}
