import { UNIT_MS } from '../lib/time.ts';

/** The period of the cron trigger in wrangler.toml. */
export const SWEEP_EVERY_MS = 5 * UNIT_MS.minutes;

/** A local start sweeps more often, since it may not run for long. Sweeping again within a period does no harm. */
export const LOCAL_SWEEP_EVERY_MS = UNIT_MS.minutes;

export function isFirstSweepOfHour(now: number): boolean {
  return now % UNIT_MS.hours < SWEEP_EVERY_MS;
}
