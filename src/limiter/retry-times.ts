import { after, capacityAt, count, newest, stepMs } from './buckets.ts';
import { type Blocker, type LimiterState, MAX_TRANSIT_MS } from './state.ts';

// A caller that is sent away gives up its runner. Each gets a time of its own, at about the pace at which the
// destination serves. Those that come a little early stand in the limiter's line, which keeps the limit reached.

/** The longest that a caller stands in line, holding its runner. */
export const MAX_QUEUE_WAIT_MS = 1000;

/** After a hold, this is the pace at which callers return. */
const MIN_GAP_MS = 5;
/** Callers return a little faster than they are served, so that the line does not run empty. */
const RETRY_GAP_FACTOR = 0.8;
const GUESS_HORIZON_MS = { least: 2000, most: 300_000 };

/** Whether a caller behind `standing` others is likely to be served while it stands. */
export function isWorthQueueing(state: LimiterState, blocker: Blocker, queued: number, now: number): boolean {
  return (blocker.until ?? now) - now + queued * gapMs(state, now) < MAX_QUEUE_WAIT_MS;
}

/** When a caller should come back. `random` is between 0 and 1. */
export function scheduleRetry(state: LimiterState, blocker: Blocker, now: number, random: number): number {
  const { away } = state;
  if (away.last + MAX_QUEUE_WAIT_MS < now) away.since = now;
  const certain = Math.max(blocker.until ?? now + MAX_QUEUE_WAIT_MS / 2, capacityAfterDeferred(state, now));
  const paced = Math.max(certain, away.last + Math.max(gapMs(state, now) * RETRY_GAP_FACTOR, MIN_GAP_MS));
  // The pace is a guess, and one stalled call makes it far too slow. So nobody stays away for much longer than the
  // jam has lasted.
  const horizon = Math.min(Math.max(2 * (now - away.since), GUESS_HORIZON_MS.least), GUESS_HORIZON_MS.most);
  const isTooFar = paced > certain + horizon;
  const at = Math.ceil(isTooFar ? certain + horizon * (0.5 + random / 2) : paced);
  if (!isTooFar) away.last = at;
  const rate = state.limits?.rate;
  if (rate) {
    count(away.returns, rate, at + stepMs(rate) + Math.min(state.callMs, MAX_TRANSIT_MS), 1);
    away.returns = newest(away.returns, rate);
  }
  return at;
}

/** When the rate has room for one more, once those who are away have had their turn. */
function capacityAfterDeferred(state: LimiterState, now: number): number {
  const rate = state.limits?.rate;
  if (!rate) return 0;
  state.away.returns = after(state.away.returns, now);
  const expected = [...state.requests, ...state.away.returns].sort(([a], [b]) => a - b);
  return capacityAt(expected, rate);
}

/** The time between two free permits. The calls in flight count too, as the average knows nothing of a new stall. */
export function gapMs({ limits, permits, callMs }: LimiterState, now: number): number {
  if (!limits?.concurrency) return 0;
  const ages = Object.values(permits).map(({ grantedAt }) => now - grantedAt);
  const meanAge = ages.reduce((sum, age) => sum + age, 0) / Math.max(ages.length, 1);
  return Math.max(callMs, meanAge) / limits.concurrency;
}
