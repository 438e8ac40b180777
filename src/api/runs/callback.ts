import type { Env } from '../../env.ts';
import { ensureDirectSubscription, takeUnshownSecret } from '../../store/subscriptions.ts';
import type { ResultCallback } from '../../workflow/execution.ts';
import { requireAllowedUrl } from '../subscriptions/changes.ts';

export async function prepareCallback(env: Env, workflowId: string, url?: string): Promise<ResultCallback | undefined> {
  if (url === undefined) return undefined;
  return { webhookId: await ensureDirectSubscription(env, workflowId, requireAllowedUrl(env, url, 'webhookUrl')), url };
}

/**
 * Use only for an answer that is about to be sent, since the secret is shown once. The run is already stored, so a
 * failure here is ignored and the next answer shows the secret.
 */
export async function describeCallback(
  env: Env,
  callback: ResultCallback | undefined,
): Promise<{ webhookId?: string; webhookSecret?: string }> {
  if (!callback) return {};
  const { webhookId } = callback;
  return { webhookId, webhookSecret: await takeUnshownSecret(env, webhookId).catch(() => undefined) };
}
