import { z } from 'zod';
import { dirtyNodes, type EarlierExecution } from '../../engine/editing/dirty.ts';
import type { Env } from '../../env.ts';
import { startExecution } from '../../execution/starting/start.ts';
import { loadWorkflow } from '../../execution/workflows.ts';
import { loadConfig } from '../../store/publications.ts';
import { loadState } from '../../store/saved-state.ts';
import { loadVersion } from '../../store/versions.ts';
import { jsonObjectBody } from '../body.ts';
import { ApiError, notFound } from '../errors.ts';
import { requireExecution } from '../executions/find.ts';
import { asShownTo } from '../keys/hidden-links.ts';
import { allOf } from '../paging.ts';
import { route } from '../route.ts';
import { startContextOf } from '../runs/start-context.ts';
import { refuseArchived, requireWorkflow } from './change.ts';
import { planManualRun } from './manual-plan.ts';

const runBody = z
  .strictObject({
    triggerNode: z.string().optional(),
    items: z.array(jsonObjectBody).min(1).optional().describe("The JSON of the trigger's items."),
    destinationNode: z.string().optional().describe('The run ends at this node.'),
    earlierExecutionId: z.string().optional().describe('Its output is used again, as far as it still holds.'),
  })
  .refine(
    (body) => !body.earlierExecutionId || (body.destinationNode !== undefined && !body.items && !body.triggerNode),
    {
      path: ['earlierExecutionId'],
      error: 'needs "destinationNode", and takes the place of "triggerNode" and "items"',
    },
  );

export const manualRunRoutes = [
  route({
    method: 'POST',
    path: '/workflows/:id/manual-runs',
    summary: 'Run the draft with its pinned data, whole or up to a node',
    scope: 'workflow:run',
    body: runBody,
    status: 202,
    answer: z.object({ executionId: z.string(), reusedNodes: z.array(z.string()) }),
    async handle({ env, request, caller, params, body }) {
      const row = await requireWorkflow(env, params.id);
      refuseArchived(row);
      const { compiled } = await loadWorkflow(env, row.draftVersionId);
      const earlier = body.earlierExecutionId ? await loadEarlier(env, row.id, body.earlierExecutionId) : undefined;
      const plan = await planManualRun(
        compiled,
        body,
        earlier && { ...earlier, state: asShownTo(caller, earlier.state) },
      );
      const reused = plan.state?.journal.flatMap((entry) => (entry.type === 'run' ? [entry.node] : []));
      const config = await loadConfig(row, await loadVersion(env, row.publishedVersionId ?? row.draftVersionId));
      const startContext = startContextOf(env, request);
      const result = await startExecution(startContext, config, {
        mode: 'manual',
        versionId: row.draftVersionId,
        ...plan,
      });
      if (result.outcome === 'stale') throw new ApiError(409, 'busy', 'The workflow changed meanwhile. Try again.');
      if (result.outcome !== 'accepted') throw new ApiError(503, 'unavailable', "The workflow's backlog is full.");
      return { executionId: result.executionId, reusedNodes: [...new Set(reused)] };
    },
  }),
  route({
    method: 'GET',
    path: '/workflows/:id/dirty-nodes',
    summary: "List the draft's nodes whose output in an execution no longer holds, and why",
    scope: 'execution:read',
    query: z.object({ executionId: z.string() }),
    answer: allOf(
      z.object({ node: z.string(), reason: z.enum(['parameters', 'connections', 'pinnedData', 'upstream', 'loop']) }),
    ),
    async handle({ env, params, query }) {
      const row = await requireWorkflow(env, params.id);
      const { compiled } = await loadWorkflow(env, row.draftVersionId);
      const dirty = dirtyNodes(compiled, await loadEarlier(env, row.id, query.executionId));
      return { data: [...dirty].map(([node, reason]) => ({ node, reason })) };
    },
  }),
];

export async function loadEarlier(env: Env, workflowId: string, executionId: string): Promise<EarlierExecution> {
  const execution = await requireExecution(env, executionId);
  if (execution.workflowId !== workflowId) throw notFound('execution of this workflow with the id', executionId);
  const [definition, state] = await Promise.all([
    loadVersion(env, execution.versionId),
    loadState(env.BUCKET, execution),
  ]);
  return { definition, state };
}
