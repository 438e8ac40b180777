import { z } from 'zod';
import { publicUrlOf } from '../../env.ts';
import type { WorkflowChange } from '../../store/workflows.ts';
import type { Problem } from '../../workflow/definition.ts';
import { problemAnswer, workflowAnswer } from '../answers.ts';
import { allOf } from '../paging.ts';
import { type Route, route } from '../route.ts';
import { changeWorkflow, refuseArchived, requireWorkflow } from './change.ts';
import { presentWorkflow } from './present.ts';
import { prepareRelease, review } from './release.ts';
import { requireVersion } from './versions.ts';

const publish = (path: '/workflows/:id/activate' | '/workflows/:id/publish') =>
  route({
    method: 'POST',
    path,
    summary: 'Publish the draft, or an earlier version',
    scope: 'workflow:activate',
    body: z.object({ versionId: z.string().nullish() }),
    answer: workflowAnswer,
    async handle({ env, request, params, body }) {
      let warnings: Problem[] = [];
      const changed = await changeWorkflow(env, params.id, async (row) => {
        refuseArchived(row);
        const prepared = await prepareRelease(
          env,
          await requireVersion(env, row.id, body.versionId || row.draftVersionId),
        );
        warnings = prepared.warnings;
        return { release: prepared.release, origin: publicUrlOf(env, new URL(request.url).origin) };
      });
      return { ...(await presentWorkflow(env, changed)), warnings };
    },
  });

type Switch = 'deactivate' | 'unpublish' | 'pause' | 'resume' | 'archive' | 'unarchive';

const switchTo = (path: `/workflows/:id/${Switch}`, summary: string, scope: Route['scope'], change: WorkflowChange) =>
  route({
    method: 'POST',
    path,
    summary,
    scope,
    answer: workflowAnswer,
    handle: async ({ env, params }) => presentWorkflow(env, await changeWorkflow(env, params.id, () => change)),
  });

export const publishingRoutes = [
  publish('/workflows/:id/activate'),
  publish('/workflows/:id/publish'),
  switchTo('/workflows/:id/deactivate', 'Unpublish a workflow', 'workflow:deactivate', { release: null }),
  switchTo('/workflows/:id/unpublish', 'Unpublish a workflow', 'workflow:deactivate', { release: null }),
  switchTo('/workflows/:id/pause', 'Keep accepting events, and hold them', 'workflow:pause', { paused: true }),
  switchTo('/workflows/:id/resume', 'Run the held events, and all that follow', 'workflow:pause', { paused: false }),
  switchTo('/workflows/:id/archive', 'Unpublish a workflow and lock it', 'workflow:delete', {
    release: null,
    archived: true,
  }),
  switchTo('/workflows/:id/unarchive', 'Unlock an archived workflow', 'workflow:delete', { archived: false }),
  route({
    method: 'GET',
    path: '/workflows/:id/problems',
    summary: 'List the errors and warnings that publishing the draft would give',
    scope: 'workflow:read',
    query: z.object({ versionId: z.string().optional().describe('Another version than the draft.') }),
    answer: allOf(problemAnswer),
    async handle({ env, params, query }) {
      const { id, draftVersionId } = await requireWorkflow(env, params.id);
      return { data: (await review(env, await requireVersion(env, id, query.versionId || draftVersionId))).problems };
    },
  }),
];
