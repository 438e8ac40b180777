import { toResultData } from '../../engine/results/run-data.ts';
import type { Env } from '../../env.ts';
import { isoTime } from '../../lib/time.ts';
import type { ExecutionSummary } from '../../store/history.ts';
import { loadState } from '../../store/saved-state.ts';
import type { ExecutionRecord } from '../../store/schema/history.ts';
import { loadVersion } from '../../store/versions.ts';
import type { ExecutionAnswer } from '../answers.ts';

/** n8n's fields, and then Weir's own. */
export function presentExecution(execution: ExecutionSummary): ExecutionAnswer {
  const { id, mode, status, workflowId, versionId, links, hold, error } = execution;
  return {
    id,
    finished: status === 'success',
    mode,
    retryOf: links?.retryOf ?? null,
    retrySuccessId: null,
    status,
    createdAt: isoTime(execution.createdAt),
    startedAt: isoTime(execution.startedAt),
    stoppedAt: isoTime(execution.stoppedAt),
    workflowId,
    workflowVersionId: versionId,
    waitTill: status === 'waiting' ? isoTime(hold?.until) : null,
    hold: hold ? { ...hold, since: isoTime(hold.since), until: isoTime(hold.until) } : undefined,
    error: error ?? undefined,
    deliveryId: execution.deliveryId ?? undefined,
    parentExecutionId: links?.parent?.executionId,
    retriedAs: links?.retriedAs,
    metadata: links?.metadata,
  };
}

export async function presentWithData(env: Env, execution: ExecutionRecord): Promise<ExecutionAnswer> {
  const [state, definition] = await Promise.all([
    loadState(env.BUCKET, execution),
    loadVersion(env, execution.versionId),
  ]);
  const { name, nodes, connections, settings, nodeGroups = [] } = definition;
  const resultData = toResultData(state);
  const { error } = resultData;
  const withNode = error && { ...error, node: nodes.find((node) => node.name === error.node?.name) ?? error.node };
  return {
    ...presentExecution(execution),
    data: { resultData: { ...resultData, error: withNode ?? execution.error ?? undefined } },
    customData: resultData.metadata ?? {},
    workflowData: { id: execution.workflowId, name, nodes, connections, settings, nodeGroups },
  };
}
