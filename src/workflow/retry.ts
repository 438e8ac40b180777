// The `retry` setting of a workflow and that of a delivery. They take the same fields, and differ in their defaults.
import { exponentialMs } from '../lib/backoff.ts';
import { DAY_SECONDS } from '../lib/time.ts';

export const WEEK_SECONDS = 7 * DAY_SECONDS;

export const GROWTH_DEFAULTS = { delaySeconds: 60, multiplier: 2 };
export const EXECUTION_DEFAULTS = { maxRetries: 3, maxDelaySeconds: DAY_SECONDS };
export const DELIVERY_DEFAULTS = {
  delaysSeconds: [60, 300, 1800, 7200, 43_200, 86_400],
  maxDelaySeconds: WEEK_SECONDS,
};

/** A list of delays, or a count whose delays grow by a multiplier. */
export type Retry = {
  delaysSeconds?: number[];
  maxRetries?: number;
  delaySeconds?: number;
  multiplier?: number;
  maxDelaySeconds?: number;
};

/** The wait before an execution's next retry, or nothing when its retries are used up. */
export function executionRetryMs(retry: Retry | undefined, retriesSoFar: number): number | undefined {
  return retry && delayMs(retry, retriesSoFar, EXECUTION_DEFAULTS);
}

/** The same for a delivery, before jitter. */
export function deliveryRetryMs(retry: Retry | undefined, retriesSoFar: number): number | undefined {
  return delayMs(retry ?? {}, retriesSoFar, DELIVERY_DEFAULTS);
}

function delayMs(
  retry: Retry,
  retriesSoFar: number,
  defaults: Retry & { maxDelaySeconds: number },
): number | undefined {
  const {
    maxRetries = defaults.maxRetries,
    delaySeconds = GROWTH_DEFAULTS.delaySeconds,
    multiplier = GROWTH_DEFAULTS.multiplier,
    maxDelaySeconds = defaults.maxDelaySeconds,
  } = retry;
  if (retry.delaysSeconds || maxRetries === undefined) {
    const listed = (retry.delaysSeconds ?? defaults.delaysSeconds)?.[retriesSoFar];
    return listed === undefined ? undefined : listed * 1000;
  }
  if (retriesSoFar >= maxRetries) return undefined;
  return exponentialMs({ firstMs: delaySeconds * 1000, maxMs: maxDelaySeconds * 1000, multiplier }, retriesSoFar);
}
