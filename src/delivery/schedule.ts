import type { Retry } from '../workflow/events.ts';
import { delaysOf } from '../workflow/retry-delays.ts';
import type { Delivery, DeliveryAttempt } from './schema.ts';

/** Added to each delay at random, so that what failed together does not come back together. */
const JITTER = 0.1;
const MAX_RETRY_AFTER_MS = 6 * 3_600_000;
const ATTEMPTS_KEPT = 60;

export interface Sent {
  attempt: DeliveryAttempt;
  retryAfterMs?: number;
}

export function succeeded({ status = 0 }: DeliveryAttempt): boolean {
  return status >= 200 && status < 300;
}

/** What becomes of a delivery after an attempt. One that has failed for good is due once more, to be announced. */
export function afterAttempt(
  delivery: Pick<Delivery, 'tries' | 'attempts'>,
  { attempt, retryAfterMs = 0 }: Sent,
  { retry, now, random }: { retry: Retry | undefined; now: number; random: number },
): Partial<Delivery> {
  const logged = { tries: delivery.tries + 1, attempts: [...delivery.attempts, attempt].slice(-ATTEMPTS_KEPT) };
  if (succeeded(attempt)) return { ...logged, status: 'delivered', dueAt: null, endedAt: now };
  const delaySeconds = attempt.status === 410 ? undefined : delaysOf(retry)[delivery.tries];
  if (delaySeconds === undefined) return { ...logged, status: 'failed', dueAt: now, endedAt: now };
  const delayMs = Math.max(delaySeconds * 1000 * (1 + JITTER * random), Math.min(retryAfterMs, MAX_RETRY_AFTER_MS));
  return { ...logged, dueAt: Math.ceil(now + delayMs) };
}
