import { and, desc, eq, lt } from 'drizzle-orm';
import { z } from 'zod';
import type { Env } from '../../env.ts';
import { d1, database } from '../../store/database.ts';
import { versions } from '../../store/schema/workflows.ts';
import { unpackVersion } from '../../store/versions.ts';
import type { WorkflowDefinition } from '../../workflow/definition.ts';
import { versionAnswer, workflowAnswer } from '../answers.ts';
import { notFound } from '../errors.ts';
import { pageOf, pageQuery, paginate } from '../paging.ts';
import { route } from '../route.ts';
import { changeWorkflow, refuseArchived, requireWorkflow } from './change.ts';
import { presentVersion, presentWorkflow } from './present.ts';

type Version = Omit<typeof versions.$inferSelect, 'definition'> & { definition: WorkflowDefinition };

export async function requireVersion(env: Env, workflowId: string, id: string): Promise<Version> {
  const db = await database(env);
  const row = await d1(db.select().from(versions).where(eq(versions.id, id)).get());
  if (row?.workflowId !== workflowId) throw notFound('version of this workflow with the id', id);
  return { ...row, definition: await unpackVersion(env, id, row.definition) };
}

const readVersion = (path: '/workflows/:id/versions/:versionId' | '/workflows/:id/:versionId{[0-9a-f-]{36}}') =>
  route({
    method: 'GET',
    path: path as '/workflows/:id/versions/:versionId',
    summary: 'Read one version',
    scope: 'workflow:read',
    answer: versionAnswer,
    async handle({ env, params }) {
      const { id } = await requireWorkflow(env, params.id);
      const version = await requireVersion(env, id, params.versionId);
      return presentVersion(version, version.definition);
    },
  });

export const versionRoutes = [
  route({
    method: 'GET',
    path: '/workflows/:id/history',
    summary: "List a workflow's versions, newest first",
    scope: 'workflow:read',
    query: pageQuery,
    answer: pageOf(versionAnswer.extend({ active: z.boolean() })),
    async handle({ env, params, query }) {
      const row = await requireWorkflow(env, params.id);
      const db = await database(env);
      const { id, workflowId, number, createdAt } = versions;
      const page = await paginate(query, {
        position: z.int(),
        read: ({ after, limit }) =>
          d1(
            db
              .select({ id, workflowId, number, createdAt })
              .from(versions)
              .where(and(eq(workflowId, row.id), after === undefined ? undefined : lt(number, after)))
              .orderBy(desc(number))
              .limit(limit),
          ),
        positionOf: (version) => version.number,
      });
      const data = page.data.map((version) => ({
        ...presentVersion(version),
        active: version.id === row.publishedVersionId,
      }));
      return { ...page, data };
    },
  }),
  readVersion('/workflows/:id/versions/:versionId'),
  // n8n's older form. The pattern keeps it from matching the other routes below a workflow.
  readVersion('/workflows/:id/:versionId{[0-9a-f-]{36}}'),
  route({
    method: 'POST',
    path: '/workflows/:id/versions/:versionId/restore',
    summary: 'Make a copy of an earlier version the draft',
    scope: 'workflow:update',
    answer: workflowAnswer,
    async handle({ env, params }) {
      const changed = await changeWorkflow(env, params.id, async (row) => {
        refuseArchived(row);
        const { definition } = await requireVersion(env, row.id, params.versionId);
        return { draft: { id: crypto.randomUUID(), definition } };
      });
      return presentWorkflow(env, changed);
    },
  }),
];
