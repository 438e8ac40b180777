import { and, eq, gt, isNull } from 'drizzle-orm';
import { callCoordinator } from '../../coordinator/client.ts';
import type { Workload } from '../../coordinator/rules/workload.ts';
import type { Env } from '../../env.ts';
import { logProblem } from '../../lib/log.ts';
import { mapConcurrently } from '../../lib/pool.ts';
import { within } from '../../lib/time.ts';
import { d1, database } from '../../store/database.ts';
import type { WorkflowRow } from '../../store/publications.ts';
import { workflows } from '../../store/schema/workflows.ts';

const TIMEOUT_MS = 5000;

export interface WorkflowWorkload {
  row: WorkflowRow;
  /** Missing when the coordinator does not answer. */
  workload: Workload | undefined;
}

export async function readWorkloads(
  env: Env,
  { id, after = '', limit = -1 }: { id?: string; after?: string; limit?: number } = {},
): Promise<WorkflowWorkload[]> {
  const db = await database(env);
  const matches = and(isNull(workflows.deletedAt), gt(workflows.id, after), id ? eq(workflows.id, id) : undefined);
  const rows = await d1(db.select().from(workflows).where(matches).orderBy(workflows.id).limit(limit));
  return mapConcurrently(rows, async (row) => ({
    row,
    workload: await ifAnswered(
      row.id,
      callCoordinator(env, row.id, (coordinator) => coordinator.workload()),
    ),
  }));
}

/** Returns undefined on a failure or timeout, so that one failing Durable Object does not hide the others. */
export function ifAnswered<T>(id: string, call: Promise<T>): Promise<T | undefined> {
  return within(
    TIMEOUT_MS,
    call.catch((error) => void logProblem('survey.unheard', error, { id })),
  );
}
