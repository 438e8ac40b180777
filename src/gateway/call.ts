import { type Env, publicUrlOf } from '../env.ts';
import { Room } from '../lib/memory-budget.ts';

/** How long a large body waits for room in memory before it gets 503. */
const DEFAULT_WAIT_SECONDS = 15;

/** What belongs to one request. None of it may be kept for another. */
export interface Call {
  env: Env;
  ctx: Pick<ExecutionContext, 'waitUntil'>;
  /** Of the URLs that Weir gives out. */
  origin: string;
  /** For its body. Whoever reads one releases this when the request is answered. */
  room: Room;
}

export function callOf(env: Env, ctx: Call['ctx'], url: URL): Call {
  const origin = publicUrlOf(env, url.origin);
  const seconds = Number(env.WEIR_MEMORY_WAIT_SECONDS);
  return { env, ctx, origin, room: new Room((seconds > 0 ? seconds : DEFAULT_WAIT_SECONDS) * 1000) };
}
