import { admit, type Result } from './admit.ts';
import { allowOrigin } from './answers/cors.ts';
import { type Declined, refusal } from './answers/declined.ts';
import { type Arrival, envelopeOf, unverifiedEnvelopeOf } from './arrival.ts';
import { IncomingBody } from './body/incoming.ts';
import type { Call } from './call.ts';
import { type RequestLog, reportFailure } from './request-log.ts';
import type { Target } from './routing/route-table.ts';
import type { Match, Routes } from './routing/routes.ts';
import { Spool } from './spool.ts';
import { declinedBy, mayStream, refuseBots, verify } from './verify.ts';

/** Each further try means that the workflow changed while this one request was being handled. */
const TRIES = 5;

export interface Visit {
  call: Call;
  request: Request;
  url: URL;
  target: Target;
  routes: Routes;
  log: RequestLog;
}

/** The way of one webhook. It throws when a store does not answer, and then nothing was promised. */
export async function receive(visit: Visit): Promise<Response> {
  const { call, request, target, routes } = visit;
  const spool = new Spool(call.env.BUCKET);
  const incoming = new IncomingBody(request, spool.files, call.room);
  let ticket = routes.ticket();
  let match = await routes.find(call, target);
  if (!match) match = await findConfirmed(visit, ticket);
  // An upload that is refused cannot be read again, so its route is checked first, where D1 allows.
  else if (mayStream(request, match.endpoint.options)) {
    const cached = match;
    match = await findConfirmed(visit, ticket).catch(() => cached);
  }

  for (let tries = 0; tries < TRIES; tries++) {
    const { result, arrival } = match
      ? await attempt(visit, match, incoming, spool)
      : { result: await unrouted(visit) };
    if (result.outcome === 'accepted') return withCors(result.response, visit, match);
    if (result.outcome === 'stale') ticket = routes.ticket();
    // A stale copy of the route must never turn an event away.
    const current = 'isCertain' in result && result.isCertain ? match : await findConfirmed(visit, ticket);
    if (result.outcome !== 'stale' && isSame(current, match)) {
      if (result.outcome === 'shown') return withCors(result.response, visit, match);
      await Promise.all([record(visit, match, { declined: result, arrival, spool }), incoming.drain()]);
      return withCors(result.response, visit, match);
    }
    match = current;
  }
  call.ctx.waitUntil(spool.discard());
  return refusal(503, 'unavailable', 'The workflow is being changed. Try again shortly.').response;
}

export async function findConfirmed({ call, routes, target }: Visit, ticket: number): Promise<Match | undefined> {
  await routes.confirm(call, ticket);
  return routes.find(call, target);
}

async function attempt(
  { call, request, url }: Visit,
  match: Match,
  incoming: IncomingBody,
  spool: Spool,
): Promise<{ result: Result; arrival?: Arrival }> {
  const { endpoint, params } = match;
  const bot = endpoint.options.ignoreBots && (await refuseBots(request));
  if (bot) return { result: bot };
  const sender = await verify(request, incoming, endpoint);
  if (sender.outcome !== 'accepted') return { result: sender };
  const { body, fields } = sender;
  const arrival = { ...envelopeOf(request, url, endpoint.guard.secrets), node: endpoint.node, params, fields, body };
  return { result: await admit(call, match, { arrival, sender, spool }), arrival };
}

async function unrouted({ call, request, url, target, routes }: Visit): Promise<Declined> {
  // Meta checks a URL with a GET, and then sends its events by POST.
  if (target.method === 'GET' && url.searchParams.has('hub.mode')) {
    const match = await routes.find(call, { ...target, method: 'POST' });
    const decision = await match?.endpoint.guard.inspect(request);
    if (decision?.outcome === 'handshake' || decision?.outcome === 'refused') {
      return { ...declinedBy(decision), workflowId: match?.endpoint.config.workflowId };
    }
  }
  const methods = routes.methodsAt(target);
  const hint = methods.length > 0 ? `It takes ${methods.join(', ')}.` : routes.hint;
  return refusal(
    404,
    'not_found',
    `The webhook "${target.method} ${url.pathname.slice(0, 200)}" is not registered. ${hint}`,
  );
}

async function record(
  { call, request, url, log }: Visit,
  match: Match | undefined,
  { declined, arrival, spool }: { declined: Declined; arrival: Arrival | undefined; spool: Spool },
): Promise<void> {
  const written = log.write(call, {
    declined,
    workflowId: declined.workflowId ?? match?.endpoint.config.workflowId,
    request: arrival ?? unverifiedEnvelopeOf(request, url, match?.endpoint.guard.secrets),
    spool,
  });
  const settled = written.catch(reportFailure);
  call.ctx.waitUntil(settled);
  // What the coordinator declined has not waited for D1 so far, and need not now.
  if (!declined.isCertain) await (declined.mustKeep ? written : settled);
}

function withCors(response: Response, { request, routes, target }: Visit, match: Match | undefined): Response {
  if (!match) return response;
  const { allowedOrigins } = match.endpoint.options;
  return allowOrigin(response, request, { allowedOrigins, methods: () => routes.methodsAt(target) });
}

function isSame(a: Match | undefined, b: Match | undefined): boolean {
  const nameOf = ({ endpoint: { config, versionId, node } }: Match): string =>
    `${config.revision} ${versionId} ${node}`;
  return (a && nameOf(a)) === (b && nameOf(b));
}
