import { type AdmitResult, admit } from './admit.ts';
import { allowOrigin } from './answers/cors.ts';
import { type Declined, refusal } from './answers/declined.ts';
import { IncomingBody } from './body/incoming.ts';
import type { RequestContext } from './request-context.ts';
import { type RequestLog, reportFailure } from './request-log.ts';
import type { Target } from './routing/route-table.ts';
import type { Match, Routes } from './routing/routes.ts';
import { Spool } from './spool.ts';
import { envelopeOf, unverifiedEnvelopeOf, type VerifiedRequest } from './verified-request.ts';
import { declinedBy, mayStream, refuseBots, verify } from './verify.ts';

/** Each further try means that the workflow changed while this one request was being handled. */
const TRIES = 5;

export interface IncomingRequest {
  context: RequestContext;
  request: Request;
  url: URL;
  target: Target;
  routes: Routes;
  log: RequestLog;
}

/** The way of one webhook. It throws when a store does not answer, and then nothing was promised. */
export async function receive(incoming: IncomingRequest): Promise<Response> {
  const { context, request, target, routes } = incoming;
  const spool = new Spool(context.env.BUCKET);
  const incomingBody = new IncomingBody(request, spool.files, context.reservation);
  let generation = routes.nextGeneration();
  let match = await routes.find(context, target);
  if (!match) match = await findConfirmed(incoming, generation);
  // An upload that is refused cannot be read again, so its route is checked first, where D1 allows.
  else if (mayStream(request, match.endpoint.options)) {
    const cached = match;
    match = await findConfirmed(incoming, generation).catch(() => cached);
  }

  for (let tries = 0; tries < TRIES; tries++) {
    const { result, verified } = match
      ? await attempt(incoming, match, incomingBody, spool)
      : { result: await unrouted(incoming) };
    if (result.outcome === 'accepted') return withCors(result.response, incoming, match);
    if (result.outcome === 'stale') generation = routes.nextGeneration();
    // A stale copy of the route must never turn an event away.
    const current = 'isCertain' in result && result.isCertain ? match : await findConfirmed(incoming, generation);
    if (result.outcome !== 'stale' && isSame(current, match)) {
      if (result.outcome === 'shown') return withCors(result.response, incoming, match);
      await Promise.all([record(incoming, match, { declined: result, verified, spool }), incomingBody.drain()]);
      return withCors(result.response, incoming, match);
    }
    match = current;
  }
  context.ctx.waitUntil(spool.discard());
  return refusal(503, 'unavailable', 'The workflow is being changed. Try again shortly.').response;
}

export async function findConfirmed(
  { context, routes, target }: IncomingRequest,
  generation: number,
): Promise<Match | undefined> {
  await routes.confirm(context, generation);
  return routes.find(context, target);
}

async function attempt(
  { context, request, url }: IncomingRequest,
  match: Match,
  incomingBody: IncomingBody,
  spool: Spool,
): Promise<{ result: AdmitResult; verified?: VerifiedRequest }> {
  const { endpoint, params } = match;
  const bot = endpoint.options.ignoreBots && (await refuseBots(request));
  if (bot) return { result: bot };
  const sender = await verify(request, incomingBody, endpoint);
  if (sender.outcome !== 'accepted') return { result: sender };
  const { body, fields } = sender;
  const verified = { ...envelopeOf(request, url, endpoint.guard.secrets), node: endpoint.node, params, fields, body };
  return { result: await admit(context, match, { verified, sender, spool }), verified };
}

async function unrouted({ context, request, url, target, routes }: IncomingRequest): Promise<Declined> {
  // Meta checks a URL with a GET, and then sends its events by POST.
  if (target.method === 'GET' && url.searchParams.has('hub.mode')) {
    const match = await routes.find(context, { ...target, method: 'POST' });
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
  { context, request, url, log }: IncomingRequest,
  match: Match | undefined,
  { declined, verified, spool }: { declined: Declined; verified: VerifiedRequest | undefined; spool: Spool },
): Promise<void> {
  const written = log.write(context, {
    declined,
    workflowId: declined.workflowId ?? match?.endpoint.config.workflowId,
    request: verified ?? unverifiedEnvelopeOf(request, url, match?.endpoint.guard.secrets),
    spool,
  });
  const settled = written.catch(reportFailure);
  context.ctx.waitUntil(settled);
  // What the coordinator declined has not waited for D1 so far, and need not now.
  if (!declined.isCertain) await (declined.mustKeep ? written : settled);
}

function withCors(
  response: Response,
  { request, routes, target }: IncomingRequest,
  match: Match | undefined,
): Response {
  if (!match) return response;
  const { allowedOrigins } = match.endpoint.options;
  return allowOrigin(response, request, { allowedOrigins, methods: () => routes.methodsAt(target) });
}

function isSame(a: Match | undefined, b: Match | undefined): boolean {
  const nameOf = ({ endpoint: { config, versionId, node } }: Match): string =>
    `${config.revision} ${versionId} ${node}`;
  return (a && nameOf(a)) === (b && nameOf(b));
}
