import { z } from 'zod';
import type { Env } from '../env.ts';
import { sizeOf } from '../gateway/body/chunks.ts';
import { type Replayed, Replayer } from '../gateway/replay.ts';
import { rawBodyOf } from '../gateway/verified-request.ts';
import { fileStore } from '../store/files.ts';
import { unpack } from '../store/packed.ts';
import { findRequests, type LoggedRequest, type StoredRequest } from '../store/requests.ts';
import { DECLINED_OUTCOMES } from '../store/schema/requests.ts';
import { parseExecutionId } from '../workflow/ids.ts';
import { ApiError, notFound } from './errors.ts';
import { flushHistory } from './executions/find.ts';
import { byId, pageOf, pageQuery, paginate } from './paging.ts';
import { route } from './route.ts';
import { requestContextOf } from './runs/start-context.ts';
import { time } from './times.ts';
import { requireWorkflow } from './workflows/change.ts';

const outcome = z.enum(['accepted', ...DECLINED_OUTCOMES]);

const filters = {
  workflowId: z.string().optional(),
  outcome: outcome.optional(),
  deliveryId: z.string().optional(),
  since: time.optional(),
  until: time.optional(),
};

const requestAnswer = z.object({
  id: z.string(),
  receivedAt: z.string(),
  workflowId: z.string().nullable(),
  node: z.string().nullable(),
  method: z.string(),
  path: z.string(),
  outcome,
  status: z.int().nullable(),
  code: z.string(),
  reason: z.string(),
  count: z.int().describe('How many requests the entry stands for.'),
  deliveryId: z.string().nullable(),
  executionId: z.string().nullable(),
  replayOf: z.string().nullable(),
  bodyBytes: z.int().nullable(),
});

const replayedAnswer = z.union([
  z.object({ requestId: z.string(), outcome: z.literal('accepted'), executionId: z.string() }),
  z.object({ requestId: z.string(), outcome: z.enum(['filtered', 'refused']), code: z.string(), reason: z.string() }),
]);

export const requestRoutes = [
  route({
    method: 'GET',
    path: '/requests',
    summary: 'List the requests that webhooks received, newest first',
    scope: 'request:list',
    query: pageQuery.extend(filters),
    answer: pageOf(requestAnswer),
    async handle({ env, query }) {
      await flushHistory(env, query.workflowId);
      const page = await paginate<LoggedRequest, string>(query, {
        ...byId,
        read: (range) => findRequests(env, query, { ...range, order: 'newestFirst' }),
      });
      return {
        ...page,
        data: await Promise.all(page.data.map(async (row) => summaryOf(row, await loadStoredRequest(env, row)))),
      };
    },
  }),
  route({
    method: 'POST',
    path: '/requests/replay',
    summary: "Replay a workflow's requests that match a filter, oldest first",
    scope: 'request:replay',
    body: z.strictObject({ ...pageQuery.shape, ...filters, workflowId: z.string() }),
    answer: pageOf(replayedAnswer),
    async handle({ env, context, request, body }) {
      await requireWorkflow(env, body.workflowId);
      await flushHistory(env, body.workflowId);
      const page = await paginate<LoggedRequest, string>(body, {
        ...byId,
        read: (range) => findRequests(env, body, { ...range, order: 'oldestFirst' }),
      });
      const replayer = new Replayer(requestContextOf(env, context, request));
      const data: Replayed[] = [];
      for (const row of page.data) {
        // A duplicate or a replay repeats an event that has its own entry, so replaying it would run the event twice.
        const isCopy = (row.outcome === 'duplicate' && !body.outcome) || (await loadStoredRequest(env, row)).replayOf;
        if (!isCopy) data.push(await replayer.replay(row));
      }
      return { ...page, data };
    },
  }),
  route({
    method: 'GET',
    path: '/requests/:id',
    summary: 'Read a request with its headers and, if it is small, its body',
    scope: 'request:read',
    answer: requestAnswer.extend({
      query: z.string(),
      headers: z.record(z.string(), z.string()),
      body: z.union([z.object({ text: z.string() }), z.object({ base64: z.string() })]).nullable(),
    }),
    async handle({ env, params }) {
      const row = await requireRequest(env, params.id);
      const stored = await loadStoredRequest(env, row);
      const { query, headers, body } = stored;
      return { ...summaryOf(row, stored), query, headers, body: body && !('file' in body) ? body : null };
    },
  }),
  route({
    method: 'GET',
    path: '/requests/:id/body',
    summary: "Download a request's original bytes",
    scope: 'request:read',
    async handle({ env, params }) {
      const { body } = await loadStoredRequest(env, await requireRequest(env, params.id));
      if (!body)
        throw new ApiError(404, 'not_kept', 'The body was not kept: the request was not verified, or only counted.');
      const raw = rawBodyOf(body);
      // Ignores the sender's content type, so that a browser never runs the body.
      const headers = {
        'content-type': 'application/octet-stream',
        'x-content-type-options': 'nosniff',
        'cache-control': 'no-store',
      };
      return new Response(raw.bytes ?? (await fileStore(env.BUCKET, '').stream(raw.file)), { headers });
    },
  }),
  route({
    method: 'POST',
    path: '/requests/:id/replay',
    summary: 'Send a request through the published workflow again',
    scope: 'request:replay',
    answer: replayedAnswer,
    async handle({ env, context, request, params }) {
      const row = await requireRequest(env, params.id);
      const replayed = await new Replayer(requestContextOf(env, context, request)).replay(row);
      if (replayed.outcome === 'refused') throw new ApiError(409, replayed.code, replayed.reason);
      return replayed;
    },
  }),
];

async function requireRequest(env: Env, id: string): Promise<LoggedRequest> {
  const find = async (): Promise<LoggedRequest | undefined> =>
    (await findRequests(env, { id }, { order: 'newestFirst', limit: 1 }))[0];
  const row = (await find()) ?? (await flushHistory(env, parseExecutionId(id)?.workflowId).then(find));
  if (!row) throw notFound('request', id);
  return row;
}

function loadStoredRequest(env: Env, { request }: LoggedRequest): Promise<StoredRequest> {
  return unpack<StoredRequest>(env.BUCKET, request);
}

function summaryOf(row: LoggedRequest, { method, path, node, body, replayOf }: StoredRequest) {
  const { id, workflowId, outcome, status, code, reason, count, deliveryId, executionId } = row;
  return {
    id,
    receivedAt: new Date(row.createdAt).toISOString(),
    workflowId,
    node: node ?? null,
    method,
    path,
    outcome,
    status,
    code,
    reason,
    count,
    deliveryId,
    executionId,
    replayOf: replayOf ?? null,
    bodyBytes: body ? sizeOf(rawBodyOf(body)) : null,
  };
}
