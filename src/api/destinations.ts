import { z } from 'zod';
import type { Env } from '../env.ts';
import { callLimiter, removeLimits, setLimits } from '../limiter/client.ts';
import type { DestinationState } from '../limiter/describe.ts';
import { readDirectory } from '../limiter/directory.ts';
import type { Limiter } from '../limiter/limiter.ts';
import { type Destination, limitsSchema } from '../limiter/settings.ts';
import { LIMITS } from '../limits.ts';
import { timeOrNull } from './answers.ts';
import { requireCredential } from './credentials/changes.ts';
import { ApiError, invalidRequest, notFound } from './errors.ts';
import { pageOf } from './paging.ts';
import { route } from './route.ts';

const HOST_AND_PORT = /^(\[[^\]]+\]|[^:/@?#*\s]+)(?::([1-9]\d{0,4}))?$/;

const destinationAnswer = z.object({
  id: z.string() as z.ZodType<Destination>,
  limits: limitsSchema.nullable().describe('Null when only a 429 has made it known.'),
  inFlight: z.int(),
  requestsInPeriod: z.int(),
  tokensInMinute: z.number(),
  blockedBy: z.enum(['retryAfter', 'breaker', 'rate', 'tokens', 'concurrency']).nullable(),
  heldUntil: timeOrNull,
  breaker: z.object({ state: z.enum(['closed', 'open', 'halfOpen']), failuresInRow: z.int(), probeAt: timeOrNull }),
});

export const destinationRoutes = [
  route({
    method: 'GET',
    path: '/destinations',
    summary: 'List the credentials and hosts that have limits or are held back, with their state',
    scope: 'destination:list',
    answer: pageOf(destinationAnswer),
    async handle({ env }) {
      const shown = (await listDestinations(env)).map((id) => readDestination(env, id, (limiter) => limiter.state()));
      return { data: await Promise.all(shown), nextCursor: null };
    },
  }),
  route({
    method: 'GET',
    path: '/destinations/:id',
    summary: "Read a destination's limits, its use of them and its circuit breaker",
    scope: 'destination:read',
    answer: destinationAnswer,
    async handle({ env, params }) {
      return readDestination(env, await requireDestination(env, params.id), (limiter) => limiter.state());
    },
  }),
  route({
    method: 'PUT',
    path: '/destinations/:id',
    summary: 'Set the limits of `host:<name>` or `credential:<id>`',
    scope: 'destination:update',
    body: limitsSchema,
    answer: destinationAnswer,
    async handle({ env, params, body }) {
      const id = parseDestination(params.id);
      if (id.startsWith('credential:')) await requireCredential(env, id.slice('credential:'.length));
      const others = (await listDestinations(env)).filter((other) => other !== id);
      if (others.length >= LIMITS.destinations) {
        const message = `At most ${LIMITS.destinations} destinations can have limits. Delete one first.`;
        throw new ApiError(400, 'limit_exceeded', message);
      }
      return { id, ...(await setLimits(env, id, body)) };
    },
  }),
  route({
    method: 'POST',
    path: '/destinations/:id/reset',
    summary: "Close a destination's circuit breaker and end its Retry-After hold",
    scope: 'destination:update',
    answer: destinationAnswer,
    async handle({ env, params }) {
      return readDestination(env, await requireDestination(env, params.id), (limiter) => limiter.reset());
    },
  }),
  route({
    method: 'DELETE',
    path: '/destinations/:id',
    summary: "Remove a destination's limits",
    scope: 'destination:delete',
    status: 204,
    handle: async ({ env, params }) => removeLimits(env, await requireDestination(env, params.id)),
  }),
];

async function readDestination(env: Env, id: Destination, read: (limiter: Limiter) => DestinationState) {
  return { id, ...(await callLimiter(env, id, read)) };
}

async function listDestinations(env: Env): Promise<Destination[]> {
  return [...(await readDirectory(env))].flatMap(([id, until]) => (until > Date.now() ? (id as Destination) : []));
}

async function requireDestination(env: Env, given: string): Promise<Destination> {
  const id = parseDestination(given);
  if (!(await listDestinations(env)).includes(id)) throw notFound('destination', id);
  return id;
}

/** Normalizes a host as a URL does, since outside calls are matched by their URL's host. */
function parseDestination(given: string): Destination {
  if (given.startsWith('credential:')) return given as Destination;
  const [, name, port] = (given.startsWith('host:') && HOST_AND_PORT.exec(given.slice('host:'.length))) || [];
  const host = name && URL.parse(`https://${name}:${port ?? ''}`)?.host;
  if (host) return `host:${host}`;
  throw invalidRequest('Name a destination as "host:api.example.com", with a port if needed, or as "credential:<id>".');
}
