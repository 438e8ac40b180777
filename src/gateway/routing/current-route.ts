// Routes are cached in each isolate. The coordinator refuses an event that was admitted by a stale copy, and every
// other refusal is confirmed against D1 first, so a stale copy never turns an event away.
import type { AdmitResult } from '../admission.ts';
import type { IncomingRequest } from '../incoming-request.ts';
import type { VerifiedRequest } from '../verified-request.ts';
import { mayStream } from '../verify.ts';
import type { Match } from './routes.ts';

/** Each further try means that the workflow changed while this one request was being handled. */
const MAX_TRIES = 5;

interface Handled {
  result: AdmitResult;
  verified?: VerifiedRequest;
}

type Current = Handled & { match: Match | undefined; result: Exclude<AdmitResult, { outcome: 'stale' }> };

/** Calls `handle` with the request's route, and again while that proves stale. Gives nothing if it keeps changing. */
export async function withCurrentRoute(
  incoming: IncomingRequest,
  handle: (match: Match | undefined) => Promise<Handled>,
): Promise<Current | undefined> {
  let generation = incoming.routes.nextGeneration();
  let match = await findFirst(incoming, generation);
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    const { result, verified } = await handle(match);
    if (result.outcome === 'accepted' || ('isCertain' in result && result.isCertain))
      return { match, result, verified };
    if (result.outcome === 'stale') generation = incoming.routes.nextGeneration();
    const current = await findConfirmed(incoming, generation);
    if (result.outcome !== 'stale' && isSame(current, match)) return { match, result, verified };
    match = current;
  }
  return undefined;
}

export async function findConfirmed(
  { context, routes, target }: IncomingRequest,
  generation: number,
): Promise<Match | undefined> {
  await routes.confirm(context, generation);
  return routes.find(context, target);
}

async function findFirst(incoming: IncomingRequest, generation: number): Promise<Match | undefined> {
  const { context, request, routes, target } = incoming;
  const cached = await routes.find(context, target);
  if (!cached) return findConfirmed(incoming, generation);
  // A streamed upload cannot be read a second time, so its route is confirmed beforehand unless D1 is down.
  if (mayStream(request, cached.endpoint.options)) return findConfirmed(incoming, generation).catch(() => cached);
  return cached;
}

function isSame(a: Match | undefined, b: Match | undefined): boolean {
  const nameOf = ({ endpoint: { config, versionId, node } }: Match): string =>
    `${config.revision} ${versionId} ${node}`;
  return (a && nameOf(a)) === (b && nameOf(b));
}
