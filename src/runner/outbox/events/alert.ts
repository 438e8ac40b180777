import type { OutboxMessageOf, OutboxResult } from '../../../coordinator/protocol.ts';
import { Secrets } from '../../../engine/secrets.ts';
import type { Env } from '../../../env.ts';
import { outsideMail } from '../../../execution/host/outside.ts';
import { logProblem } from '../../../lib/log.ts';
import { DAY_MS } from '../../../lib/time.ts';
import { readCredential } from '../../../store/credentials.ts';
import { NodeError } from '../../../workflow/errors.ts';
import { findHandler, startOnce } from '../start-once.ts';
import { outgoingOf } from './publish.ts';

const GIVE_UP_AFTER_MS = DAY_MS;

export async function alertByWorkflow(
  env: Env,
  { workflowId, event }: OutboxMessageOf<'alertByWorkflow'>,
): Promise<OutboxResult> {
  const handler = await findHandler(env, workflowId, ['subWorkflow', 'error', 'manual', 'webhook']);
  if (!handler) {
    logProblem('alert.unsent', 'Its workflow does not exist or has no node to start at.', { workflowId });
    return undefined;
  }
  const { config, versionId, node } = handler;
  const start = { node, items: [{ json: outgoingOf(event) }] };
  await startOnce({ env, origin: event.origin, hops: event.hops }, config, `alert:${event.id}`, {
    mode: 'error',
    versionId,
    start,
    links: { handlesError: true },
  });
  return undefined;
}

export async function alertByEmail(env: Env, { email, event }: OutboxMessageOf<'alertByEmail'>): Promise<OutboxResult> {
  const { credentialId: id, from, to } = email;
  const { origin, eventType, attempts, lastStatus, lastError, webhookId, deliveryId } = event.data;
  const text = [
    `Weir has given up sending a ${eventType} event to ${origin} after ${attempts} attempts.`,
    `The last attempt ended with: ${lastStatus ?? lastError}`,
    `To send it again: POST /api/v1/webhooks/${webhookId}/deliveries/${deliveryId}/redeliver`,
  ].join('\n\n');
  const secrets = new Secrets();
  try {
    const mail = { from, to, subject: `A webhook to ${origin} could not be delivered`, text };
    const credential = await readCredential(env, 'smtp', { id });
    secrets.add(credential);
    await outsideMail(env)({ credential, mail });
  } catch (thrown) {
    // The error is logged, and the server may have repeated the login.
    const error = thrown instanceof NodeError ? new NodeError(secrets.hide(thrown.message)) : thrown;
    if (Date.now() - event.at < GIVE_UP_AFTER_MS) throw error;
    logProblem('alert.unsent', error, { credentialId: id });
  }
  return undefined;
}
