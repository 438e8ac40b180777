import { hopsOf, whyTooManyHops } from '../../egress/hops.ts';
import type { Env } from '../../env.ts';
import type { StartContext } from '../../execution/starting/start.ts';
import { createRequestContext, type RequestContext } from '../../gateway/request-context.ts';
import { ApiError } from '../errors.ts';

/** As `startContextOf`, for a route that starts them through the gateway's code. */
export function requestContextOf(env: Env, ctx: RequestContext['ctx'], request: Request): RequestContext {
  return { ...startContextOf(env, request), ...createRequestContext(env, ctx, request) };
}

/** For a route that starts executions. It refuses a request that has come through too many of them. */
export function startContextOf(env: Env, request: Request): StartContext {
  const hops = hopsOf(env, request.headers);
  const refusal = whyTooManyHops(env, hops);
  if (refusal) throw new ApiError(508, 'loop_detected', refusal);
  return { env, origin: new URL(request.url).origin, hops };
}
