import { retryState } from '../../engine/state.ts';
import { type StartContext, startExecution } from '../../execution/starting/start.ts';
import { DAY_SECONDS } from '../../lib/time.ts';
import { recordRetry } from '../../store/history.ts';
import { loadPublication } from '../../store/publications.ts';
import { loadState } from '../../store/saved-state.ts';
import type { ExecutionRecord } from '../../store/schema/history.ts';
import { ApiError } from '../errors.ts';

export const RETRYABLE = ['error', 'crashed', 'canceled'] as const;

interface RetryOptions {
  /** Run on the workflow as it is now, and not as it was. */
  loadWorkflow: boolean;
  /** De-duplicates, so that a repeated request starts only one retry. */
  once?: boolean;
}

/** Starts a new execution that goes on from the node that did not finish, and gives its id. */
export async function retry(
  context: StartContext,
  failed: ExecutionRecord,
  { loadWorkflow, once }: RetryOptions,
): Promise<string> {
  const { env } = context;
  const { id, status, workflowId, links } = failed;
  if (!RETRYABLE.some((retryable) => retryable === status)) {
    throw new ApiError(
      409,
      'not_retryable',
      `Execution ${id} is ${status}. Only one that failed or was canceled can be retried.`,
    );
  }
  const publication = await loadPublication(env, workflowId);
  if (!publication || publication.config.deleted) {
    throw new ApiError(409, 'not_retryable', `The workflow of execution ${id} has been deleted.`);
  }
  const { config, draftVersionId } = publication;
  const isManual = failed.mode === 'manual';
  const currentVersionId = isManual ? draftVersionId : (config.versionId ?? draftVersionId);
  const state = retryState(await loadState(env.BUCKET, failed));
  const start = state.journal.find((entry) => entry.type === 'start') ?? { node: '', items: [] };
  const hops = Math.max(context.hops ?? 0, links?.hops ?? 0);
  const result = await startExecution({ ...context, hops }, config, {
    mode: isManual ? 'manual' : 'retry',
    versionId: loadWorkflow ? currentVersionId : failed.versionId,
    start,
    state,
    deduplicate: once ? { key: `retry:${id}`, windowSeconds: DAY_SECONDS } : undefined,
    links: {
      retryOf: id,
      family: links?.family ?? id,
      metadata: links?.metadata,
      handlesError: links?.handlesError,
      depth: links?.depth,
      replayedKey: links?.replayedKey,
    },
  });
  if (!('executionId' in result)) {
    throw new ApiError(
      503,
      'unavailable',
      `The workflow did not take the retry (${result.outcome}). Try again shortly.`,
    );
  }
  await recordRetry(env, id, result.executionId);
  return result.executionId;
}
