import { type Context, Hono } from 'hono';
import type { Env } from '../env.ts';
import { logProblem } from '../lib/log.ts';
import { StoreUnavailable } from '../workflow/errors.ts';
import { refusal } from './answers/declined.ts';
import { preflight } from './answers/preflight.ts';
import type { IncomingRequest } from './incoming-request.ts';
import { receive } from './receive.ts';
import { createRequestContext } from './request-context.ts';
import { RequestLog } from './request-log.ts';
import { ListeningRoutes } from './routing/listening.ts';
import { PublishedRoutes, publishedRoutes } from './routing/published.ts';
import { targetOf } from './routing/route-table.ts';
import type { Routes } from './routing/routes.ts';

type Bound = { Bindings: Env };

/** Serves webhooks, forms and callbacks. Each app has its own copy of the routes, as each isolate has. */
export function createGateway(published: Routes = new PublishedRoutes()): Hono<Bound> {
  const log = new RequestLog();
  const withTarget =
    (serve: (incoming: Omit<IncomingRequest, 'routes' | 'log'>) => Promise<Response>) => (c: Context<Bound>) => {
      const request = c.req.raw;
      const url = new URL(request.url);
      const target = targetOf(request.method, url);
      if (!target) return refusal(400, 'invalid_path', 'The path holds a "%" that begins no UTF-8 escape.').response;
      const context = createRequestContext(c.env, c.executionCtx, request, url);
      return serve({ context, request, url, target }).finally(() => context.reservation.release());
    };
  const triggersIn = (routes: Routes) =>
    withTarget((incoming) =>
      (incoming.request.method === 'OPTIONS' ? preflight : receive)({ ...incoming, routes, log }),
    );
  const callbacks = withTarget(async ({ context, request, url, target }) =>
    (await import('./callbacks/serve.ts')).serveCallback(context, request, url, target),
  );
  return new Hono<Bound>()
    .on('ALL', ['/webhook/*', '/form/*'], triggersIn(published))
    .on('ALL', ['/webhook-test/*', '/form-test/*'], triggersIn(new ListeningRoutes()))
    .on('ALL', ['/webhook-waiting/*', '/form-waiting/*', '/task/*', '/approval/*'], callbacks)
    .onError((error) => {
      logProblem('gateway.failed', error);
      const cause = error instanceof StoreUnavailable ? error.message : 'Weir could not store the request.';
      return refusal(503, 'unavailable', `${cause} Send it again shortly.`).response;
    });
}

export const gateway: Hono<Bound> = createGateway(publishedRoutes);
