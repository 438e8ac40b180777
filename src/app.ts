import { type Context, Hono } from 'hono';
import { serveConsole } from './api/console.ts';
import { liveness, readiness } from './api/monitoring/health.ts';
import type { Env } from './env.ts';
import { gateway } from './gateway/app.ts';
import { serveLinkedFile } from './gateway/files.ts';

/** Every path that the Worker serves. */
export const app = new Hono<{ Bindings: Env }>()
  .route('/', gateway)
  .get('/files/:token', (c) => serveLinkedFile(c.env, c.req.param('token')))
  .get('/healthz', liveness)
  .get('/healthz/readiness', (c) => readiness(c.env))
  .get('/metrics', (c) => serveApi(c, new Request(new URL('/api/v1/metrics', c.req.url), c.req.raw)))
  .all('/api/*', (c) => serveApi(c, c.req.raw))
  .get('*', async (c) => (await serveConsole(c.req.raw, c.env)) ?? c.notFound())
  .notFound((c) => c.json({ message: `There is nothing at ${c.req.path}.`, code: 'not_found' }, 404));

/** Loaded on first use: an isolate that only takes webhooks never builds the API's schemas. */
async function serveApi(c: Context<{ Bindings: Env }>, request: Request): Promise<Response> {
  return (await import('./api/app.ts')).api.fetch(request, c.env, c.executionCtx);
}
