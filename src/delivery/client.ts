import { createHash } from 'node:crypto';
import { checkUrl, policyOf } from '../egress/guard.ts';
import type { Env } from '../env.ts';
import type { Services } from '../nodes/services.ts';
import { type CallOptions, callDurableObject } from '../store/durable-objects.ts';
import { ensureDirectSubscription } from '../store/subscriptions.ts';
import type { CallChain } from '../workflow/events.ts';
import type { Courier } from './courier.ts';

export function callCourier<T>(
  env: Env,
  subscriptionId: string,
  call: (courier: Courier) => T,
  options?: CallOptions,
): Promise<Awaited<T>> {
  return callDurableObject(() => env.COURIERS.getByName(subscriptionId), call, {
    name: "The subscription's courier",
    ...options,
  });
}

/** Deterministic for a source, and without dots, which some signature schemes use as a separator. */
export function deliveryIdOf(prefix: 'evt' | 'msg', source: string): string {
  return `${prefix}_${createHash('sha256').update(source).digest('hex').slice(0, 28)}`;
}

export async function deliverForNode(
  env: Env,
  workflowId: string,
  { key, executionId, body, request }: Parameters<Services['deliver']>[0],
  chain: CallChain,
): ReturnType<Services['deliver']> {
  const webhookId = await ensureDirectSubscription(env, workflowId, checkUrl(request.url, policyOf(env)));
  let id = deliveryIdOf('msg', key);
  // A rerun has the keys of the run before it, where the same item's position may have held another message.
  if (!key.startsWith(executionId)) {
    const earlier = await callCourier(env, webhookId, (courier) => courier.find(id));
    const isOther =
      earlier && earlier.executionId !== executionId && (earlier.body !== body || earlier.request?.url !== request.url);
    if (isOther) id = deliveryIdOf('msg', `${key} ${executionId}`);
  }
  await callCourier(env, webhookId, (courier) =>
    courier.enqueue([{ id, type: 'node.sent', body, request, workflowId, executionId, chain }]),
  );
  return { deliveryId: id, webhookId };
}
