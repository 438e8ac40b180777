import { callCoordinator, findExecution } from '../../coordinator/client.ts';
import type { Env } from '../../env.ts';
import type { ExecutionRecord } from '../../store/schema/history.ts';
import { notFound } from '../errors.ts';

/** The id of an event that was merged into a batch leads to the batch's execution. */
export async function requireExecution(env: Env, id: string): Promise<ExecutionRecord> {
  const found = await findExecution(env, id);
  if (found?.links?.mergedInto) return requireExecution(env, found.links.mergedInto);
  if (!found?.listed) throw notFound('execution', id);
  return found;
}

/** Brings one workflow's history up to date. The history otherwise lags by a few seconds at most. */
export async function flushHistory(
  env: Env,
  workflowId: string | undefined,
  { endedOnly = false } = {},
): Promise<void> {
  if (workflowId) await callCoordinator(env, workflowId, (to) => to.flush({ endedOnly })).catch(() => undefined);
}
