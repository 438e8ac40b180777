import type { RequestContext } from './request-context.ts';
import type { RequestLog } from './request-log.ts';
import type { Target } from './routing/route-table.ts';
import type { Routes } from './routing/routes.ts';

/** A request to a trigger's URL, before it is verified. */
export interface IncomingRequest {
  context: RequestContext;
  request: Request;
  url: URL;
  target: Target;
  routes: Routes;
  log: RequestLog;
}
