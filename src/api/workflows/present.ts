import { inArray } from 'drizzle-orm';
import type { Env } from '../../env.ts';
import { d1, database, listOf } from '../../store/database.ts';
import type { WorkflowRow } from '../../store/publications.ts';
import { versions } from '../../store/schema/workflows.ts';
import { unpackVersion } from '../../store/versions.ts';
import type { WorkflowDefinition } from '../../workflow/definition.ts';
import { UNSET_FIELDS } from '../../workflow/instance-fields.ts';
import type { VersionAnswer, WorkflowAnswer } from '../answers.ts';
import { withIsoTimes } from '../times.ts';
import { selectTagsOf } from './tags.ts';

type VersionRow = typeof versions.$inferSelect;

/** Workflows in n8n's shape: the draft, with the published version as `activeVersion`. */
export async function presentWorkflows(
  env: Env,
  rows: WorkflowRow[],
  { excludePinnedData = false } = {},
): Promise<WorkflowAnswer[]> {
  const db = await database(env);
  const versionIds = rows.flatMap((row) => [row.draftVersionId, row.publishedVersionId ?? row.draftVersionId]);
  const [stored, tagged] = await d1(
    db.batch([
      db
        .select()
        .from(versions)
        .where(inArray(versions.id, listOf(versionIds))),
      selectTagsOf(
        db,
        rows.map(({ id }) => id),
      ),
    ]),
  );
  const loaded = new Map<string | null, { version: VersionRow; definition: WorkflowDefinition }>();
  for (const version of stored) {
    loaded.set(version.id, { version, definition: await unpackVersion(env, version.id, version.definition) });
  }
  return rows.map((row) => {
    const draft = loaded.get(row.draftVersionId);
    const published = loaded.get(row.publishedVersionId);
    if (!draft) throw new Error(`The draft of workflow ${row.id} is not stored.`);
    return {
      ...withIsoTimes({ id: row.id, createdAt: row.createdAt, updatedAt: row.updatedAt }),
      ...UNSET_FIELDS,
      ...draft.definition,
      ...(excludePinnedData && { pinData: undefined }),
      active: row.publishedVersionId !== null,
      paused: row.paused,
      isArchived: row.archived,
      versionId: row.draftVersionId,
      versionCounter: draft.version.number,
      activeVersionId: row.publishedVersionId,
      activeVersion: published ? presentVersion(published.version, published.definition) : null,
      tags: tagged.filter(({ workflowId }) => workflowId === row.id).map(({ tag }) => withIsoTimes(tag)),
    };
  });
}

export async function presentWorkflow(
  env: Env,
  row: WorkflowRow,
  options?: { excludePinnedData?: boolean },
): Promise<WorkflowAnswer> {
  const [presented] = await presentWorkflows(env, [row], options);
  return presented as WorkflowAnswer;
}

export function presentVersion(
  { id, workflowId, number, createdAt }: Pick<VersionRow, 'id' | 'workflowId' | 'number' | 'createdAt'>,
  definition?: WorkflowDefinition,
): VersionAnswer {
  return {
    ...withIsoTimes({ versionId: id, workflowId, versionCounter: number, createdAt, updatedAt: createdAt }),
    name: null,
    description: null,
    ...(definition && {
      nodeGroups: definition.nodeGroups ?? [],
      nodes: definition.nodes,
      connections: definition.connections,
      settings: definition.settings ?? {},
    }),
  };
}
