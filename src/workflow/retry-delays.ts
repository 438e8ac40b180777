import { DAY_SECONDS } from '../lib/time.ts';
import type { Retry } from './events.ts';

export const WEEK_SECONDS = 7 * DAY_SECONDS;

const DEFAULT_DELAYS_SECONDS = [60, 300, 1800, 7200, 43_200, 86_400];

export function delaysOf({ delaysSeconds, maxRetries, delaySeconds = 60, multiplier = 2 }: Retry = {}): number[] {
  if (maxRetries === undefined) return delaysSeconds ?? DEFAULT_DELAYS_SECONDS;
  return Array.from({ length: maxRetries }, (_, retry) => Math.min(WEEK_SECONDS, delaySeconds * multiplier ** retry));
}
