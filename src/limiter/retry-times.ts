import { after, capacityAt, count, newest, stepMs } from './buckets.ts';
import { type Blocker, type LimiterState, MAX_TRANSIT_MS } from './state.ts';

// A deferred caller frees its runner. Each gets its own retry time, spaced at about the rate that the destination
// serves. Callers that return a little early wait in the limiter's queue, which keeps the limit fully used.

/** The longest that a caller waits in the queue, holding its runner. */
export const MAX_QUEUE_WAIT_MS = 1000;

/** After a hold, this is the pace at which callers return. */
const MIN_GAP_MS = 5;
/** Callers return a little faster than they are served, so that the queue does not run empty. */
const RETRY_GAP_FACTOR = 0.8;
const RETRY_HORIZON_MS = { min: 2000, max: 300_000 };

/** Whether a caller behind `queued` others is likely to be served within MAX_QUEUE_WAIT_MS. */
export function isWorthQueueing(state: LimiterState, blocker: Blocker, queued: number, now: number): boolean {
  return (blocker.until ?? now) - now + queued * gapMs(state, now) < MAX_QUEUE_WAIT_MS;
}

/** When a caller should come back. `random` is between 0 and 1. */
export function scheduleRetry(state: LimiterState, blocker: Blocker, now: number, random: number): number {
  const { away: deferred } = state;
  if (deferred.last + MAX_QUEUE_WAIT_MS < now) deferred.since = now;
  const certain = Math.max(blocker.until ?? now + MAX_QUEUE_WAIT_MS / 2, capacityAfterDeferred(state, now));
  const paced = Math.max(certain, deferred.last + Math.max(gapMs(state, now) * RETRY_GAP_FACTOR, MIN_GAP_MS));
  // The pace is an estimate, and one stalled call makes it far too slow. So no caller is deferred for much longer than
  // the congestion has lasted.
  const horizon = Math.min(Math.max(2 * (now - deferred.since), RETRY_HORIZON_MS.min), RETRY_HORIZON_MS.max);
  const isTooFar = paced > certain + horizon;
  const at = Math.ceil(isTooFar ? certain + horizon * (0.5 + random / 2) : paced);
  if (!isTooFar) deferred.last = at;
  const rate = state.limits?.rate;
  if (rate) {
    count(deferred.returns, rate, at + stepMs(rate) + Math.min(state.callMs, MAX_TRANSIT_MS), 1);
    deferred.returns = newest(deferred.returns, rate);
  }
  return at;
}

/** When the rate limit allows one more request, after the deferred callers have been served. */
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
