import { hopsOf } from '../egress/hops.ts';
import { type Env, publicUrlOf } from '../env.ts';
import { MemoryReservation } from '../lib/memory-budget.ts';

/** How long a large body waits for memory before it gets 503. */
const DEFAULT_WAIT_SECONDS = 15;

/** The state of one request. It must not be shared with another request. */
export interface RequestContext {
  env: Env;
  ctx: Pick<ExecutionContext, 'waitUntil'>;
  /** The base of the URLs that Weir gives out. */
  origin: string;
  /** The origin at which the request arrived. */
  requestOrigin: string;
  /** How many calls in a row to Weir's own address have led to the request. */
  hops: number | undefined;
  /** Memory for the body. The code that creates the context releases it when the request is answered. */
  reservation: MemoryReservation;
}

export function createRequestContext(
  env: Env,
  ctx: RequestContext['ctx'],
  request: Request,
  url = new URL(request.url),
): RequestContext {
  const origin = publicUrlOf(env, url.origin);
  const seconds = Number(env.WEIR_MEMORY_WAIT_SECONDS);
  return {
    env,
    ctx,
    origin,
    requestOrigin: url.origin,
    hops: hopsOf(env, request.headers),
    reservation: new MemoryReservation((seconds > 0 ? seconds : DEFAULT_WAIT_SECONDS) * 1000),
  };
}
