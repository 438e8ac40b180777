import { z } from 'zod';
import type { Env } from '../../env.ts';
import { jsonResponse } from '../../formats/exact-json.ts';
import type { Declined } from '../../gateway/answers/declined.ts';
import { decide } from '../../gateway/callbacks/approval.ts';
import { type CallbackExecution, loadWaitStatus } from '../../gateway/callbacks/execution.ts';
import { stateOfLink } from '../../gateway/callbacks/links.ts';
import { submitResult } from '../../gateway/callbacks/task.ts';
import { type ExecutionSummary, listHistory } from '../../store/history.ts';
import type { LinkKind } from '../../workflow/callback-urls.ts';
import { unpackOrigins } from '../../workflow/packed-origins.ts';
import { notFound } from '../errors.ts';
import { byId, pageOf, pageQuery, paginate } from '../paging.ts';
import { route } from '../route.ts';
import { flushHistory } from './find.ts';

/** Each wait may hold as much as LIMITS.waitDetailsBytes, and a page is read whole. */
const MAX_PAGE_SIZE = 50;

export const waitRoutes = [
  listRoute('task'),
  route({
    method: 'POST',
    path: '/tasks/:id/result',
    summary: "Submit a task's result, or report that it failed",
    scope: 'execution:resume',
    body: z.object({ result: z.unknown().optional(), error: z.unknown().optional() }),
    answer: z.object({ message: z.string(), executionId: z.string() }),
    handle: async ({ env, params, sent }) =>
      answerOf(await submitResult(env, ...(await requireWait(env, 'task', params.id)), { body: sent })),
  }),
  listRoute('approval'),
  route({
    method: 'POST',
    path: '/approvals/:id/decision',
    summary: 'Approve or reject',
    scope: 'execution:resume',
    body: z.strictObject({
      decision: z.enum(['approved', 'rejected']),
      answers: z.record(z.string(), z.unknown()).optional(),
    }),
    answer: z.looseObject({
      decision: z.enum(['approved', 'rejected']),
      decidedAt: z.string(),
      executionId: z.string(),
    }),
    handle: async ({ env, params, sent }) =>
      answerOf(await decide(env, ...(await requireWait(env, 'approval', params.id)), { sent, via: 'api' })),
  }),
];

function listRoute<Kind extends LinkKind>(kind: Kind) {
  return route({
    method: 'GET',
    path: `/${kind}s` as const,
    summary: `List the open ${kind}s, by the age of their executions`,
    // The list contains the resume URLs, so reading it needs the same scope as deciding.
    scope: 'execution:resume',
    query: pageQuery.extend({ workflowId: z.string().optional() }),
    answer: pageOf(
      z.looseObject({
        executionId: z.string(),
        workflowId: z.string(),
        node: z.string().optional(),
        since: z.string().nullish(),
      }),
    ),
    async handle({ env, query }) {
      const { workflowId, cursor } = query;
      if (!cursor) await flushHistory(env, workflowId);
      const limit = cursor && !query.limit ? undefined : Math.min(query.limit ?? MAX_PAGE_SIZE, MAX_PAGE_SIZE);
      const filter = { workflowId, statuses: ['waiting'], awaiting: kind, oldestFirst: true } as const;
      const page = await paginate<ExecutionSummary, string>(
        { cursor, limit },
        { ...byId, read: ({ after, limit }) => listHistory(env, { ...filter, after }, limit) },
      );
      const data = page.data.map(({ id, workflowId, hold }) => ({
        ...unpackOrigins(hold?.callback?.details ?? {}),
        executionId: id,
        workflowId,
        node: hold?.node,
        since: hold && new Date(hold.since).toISOString(),
      }));
      return jsonResponse({ ...page, data }, { headers: { 'cache-control': 'no-store' } });
    },
  });
}

/** An id is given out only once its wait has begun, so the id of a wait that has not begun gets 404. */
async function requireWait(env: Env, kind: LinkKind, id: string): Promise<[CallbackExecution, string]> {
  const [executionId = '', waitId = ''] = id.split('.');
  const found = await loadWaitStatus(env, executionId);
  if (found && stateOfLink(found, kind, waitId) !== 'coming') return [found, waitId];
  throw notFound(kind, id);
}

function answerOf(result: Response | Declined): Response {
  return result instanceof Response ? result : result.response;
}
