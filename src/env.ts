import type { Capacity } from './coordinator/capacity/capacity.ts';
import type { Coordinator } from './coordinator/coordinator.ts';
import type { QueueMessage } from './coordinator/protocol.ts';
import type { Courier } from './delivery/courier.ts';
import type { Limiter } from './limiter/limiter.ts';
import type { TokenKeeper } from './oauth/token-keeper.ts';
import type { Runner } from './runner/runner.ts';

/** The Worker's bindings and variables. docs/configuration.md describes the variables. */
export interface Env {
  COORDINATORS: DurableObjectNamespace<Coordinator>;
  RUNNERS: DurableObjectNamespace<Runner>;
  CAPACITY: DurableObjectNamespace<Capacity>;
  LIMITERS: DurableObjectNamespace<Limiter>;
  TOKENS: DurableObjectNamespace<TokenKeeper>;
  COURIERS: DurableObjectNamespace<Courier>;
  QUEUE: Queue<QueueMessage>;
  DB: D1Database;
  BUCKET: R2Bucket;
  /** Optional: see docs/ai.md. */
  AI?: {
    run(model: string, inputs: unknown, options: { returnRawResponse: true; signal?: AbortSignal }): Promise<Response>;
  };
  ASSETS: Fetcher;
  [variable: `WEIR_${string}`]: string | undefined;
}

/** The base of the URLs that Weir hands out, without a closing slash. `origin` is that of the request, if there is one. */
export function publicUrlOf(env: Env, origin = ''): string {
  return env.WEIR_PUBLIC_URL?.trim().replace(/\/+$/, '') || origin;
}
