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

/** The history lags by some seconds at most. One workflow's part of it can be brought up to date first. */
export async function catchUp(env: Env, workflowId: string | undefined, { endedOnly = false } = {}): Promise<void> {
  if (workflowId) await callCoordinator(env, workflowId, (to) => to.flush({ endedOnly })).catch(() => undefined);
}
