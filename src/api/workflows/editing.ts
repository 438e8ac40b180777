import { z } from 'zod';
import { publicUrlOf } from '../../env.ts';
import { newId } from '../../store/ids.ts';
import { loadVersion } from '../../store/versions.ts';
import { insertWorkflow } from '../../store/workflows.ts';
import type { Problem } from '../../workflow/definition.ts';
import { workflowAnswer } from '../answers.ts';
import { ApiError } from '../errors.ts';
import { queryFlag } from '../paging.ts';
import { route } from '../route.ts';
import { changeWorkflow, refuseArchived, requireWorkflow } from './change.ts';
import { draftOf, isSameDefinition, workflowBody } from './draft.ts';
import { listWorkflows } from './list.ts';
import { presentWorkflow } from './present.ts';
import { prepareRelease } from './release.ts';
import { importedStaticData, readStaticData, replaceStaticData } from './static-data.ts';

export const editingRoutes = [
  listWorkflows,
  route({
    method: 'POST',
    path: '/workflows',
    summary: 'Create a workflow, as a draft',
    scope: 'workflow:create',
    body: workflowBody.extend({ staticData: importedStaticData }),
    answer: workflowAnswer,
    async handle({ env, body, sent }) {
      const [id, draft] = [newId(), draftOf(sent)];
      // First, so that no workflow exists without the static data that it came with.
      const staticData = body.staticData ? await replaceStaticData(env, id, {}, body.staticData) : null;
      return { ...(await presentWorkflow(env, await insertWorkflow(env, id, draft))), staticData };
    },
  }),
  route({
    method: 'GET',
    path: '/workflows/:id',
    summary: 'Read a workflow',
    scope: 'workflow:read',
    query: z.object({ excludePinnedData: queryFlag.optional() }),
    answer: workflowAnswer,
    async handle({ env, params, query }) {
      const row = await requireWorkflow(env, params.id);
      const [workflow, kept] = await Promise.all([presentWorkflow(env, row, query), readStaticData(env, row.id)]);
      return { ...workflow, staticData: Object.keys(kept).length > 0 ? kept : null };
    },
  }),
  route({
    method: 'PUT',
    path: '/workflows/:id',
    summary: 'Save a new version, and publish it if the workflow is published',
    scope: 'workflow:update',
    query: z.object({ publishIfActive: queryFlag.default(true) }),
    body: workflowBody,
    answer: workflowAnswer,
    async handle({ env, request, params, query, body, sent }) {
      let warnings: Problem[] | undefined;
      const changed = await changeWorkflow(env, params.id, async (row) => {
        refuseArchived(row);
        if (body.versionId && body.versionId !== row.draftVersionId) throw savedMeanwhile(row.draftVersionId);
        const previous = { id: row.draftVersionId, definition: await loadVersion(env, row.draftVersionId) };
        const next = draftOf(sent, previous.definition);
        const draft = isSameDefinition(next.definition, previous.definition) ? undefined : next;
        if (row.publishedVersionId === null || !query.publishIfActive) return { draft };
        const prepared = await prepareRelease(env, draft ?? previous);
        warnings = prepared.warnings;
        return { draft, release: prepared.release, origin: publicUrlOf(env, new URL(request.url).origin) };
      });
      return { ...(await presentWorkflow(env, changed)), warnings };
    },
  }),
  route({
    method: 'DELETE',
    path: '/workflows/:id',
    summary: 'Delete a workflow',
    scope: 'workflow:delete',
    answer: workflowAnswer,
    handle: async ({ env, params }) =>
      presentWorkflow(env, await changeWorkflow(env, params.id, () => ({ release: null, deleted: true }))),
  }),
];

function savedMeanwhile(versionId: string): ApiError {
  const message =
    'The workflow is no longer at the version that this change started from, so nothing was saved. Read it again and repeat the change, or leave out "versionId" to save over it.';
  return new ApiError(409, 'version_conflict', message, { versionId });
}
