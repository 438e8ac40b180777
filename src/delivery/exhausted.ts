import { callCoordinator } from '../coordinator/client.ts';
import type { Env } from '../env.ts';
import type { SubscriptionRow } from '../store/schema/subscriptions.ts';
import type { Delivery } from './schema.ts';

/** Hands a delivery that has failed for good to its workflow's coordinator, which emits the event and the alerts. */
export async function announceExhausted(env: Env, subscription: SubscriptionRow, delivery: Delivery): Promise<void> {
  const { id, type, workflowId, executionId, attempts, tries, endedAt, quiet } = delivery;
  if (!workflowId || type === 'delivery.exhausted') return;
  const last = attempts.at(-1);
  const event = {
    // Each final failure is a separate event, and a repeated announcement of one failure has the same id.
    id: `${id}.${subscription.id}.${endedAt}`,
    type: 'delivery.exhausted',
    at: endedAt ?? Date.now(),
    quiet: true,
    ...delivery.chain,
    data: {
      workflowId,
      executionId,
      webhookId: subscription.id,
      deliveryId: id,
      eventType: type,
      // The rest of a URL may hold a token.
      origin: new URL(delivery.request?.url ?? delivery.url ?? subscription.settings.url).origin,
      attempts: tries,
      lastStatus: last?.status ?? null,
      lastError: last?.error ?? null,
    },
  } as const;
  const alert = quiet ? undefined : subscription.settings.alert;
  await callCoordinator(env, workflowId, (coordinator) => coordinator.deliveryExhausted(event, alert));
}
