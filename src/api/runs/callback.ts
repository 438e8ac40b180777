import type { Env } from '../../env.ts';
import { directSubscription, takeUnshownSecret } from '../../store/subscriptions.ts';
import type { ResultCallback } from '../../workflow/execution.ts';
import { requireAllowedUrl } from '../subscriptions/changes.ts';

export async function callbackFor(env: Env, workflowId: string, url?: string): Promise<ResultCallback | undefined> {
  if (url === undefined) return undefined;
  return { webhookId: await directSubscription(env, workflowId, requireAllowedUrl(env, url, 'webhookUrl')), url };
}

/**
 * Only for an answer that is about to go out, since the secret is given once. The run is stored by then, so trouble
 * here leaves the secret to the next answer.
 */
export async function describeCallback(
  env: Env,
  callback: ResultCallback | undefined,
): Promise<{ webhookId?: string; webhookSecret?: string }> {
  if (!callback) return {};
  const { webhookId } = callback;
  return { webhookId, webhookSecret: await takeUnshownSecret(env, webhookId).catch(() => undefined) };
}
