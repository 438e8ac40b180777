import { isWorthQueueing, MAX_QUEUE_WAIT_MS, scheduleRetry } from './retry-times.ts';
import { type Blocker, blockerOf, expire, grant, type LimiterState } from './state.ts';

export type AcquireResult =
  | { verdict: 'go'; permit: string }
  | { verdict: 'later'; because: Blocker['kind']; until: number }
  /** The breaker is open, and set to fail its callers. */
  | { verdict: 'refused' };

export interface Caller {
  permit: string;
  arrivedAt: number;
  /** What a call of a model expects to use. */
  tokens?: number;
  answer(result: AcquireResult): void;
}

/**
 * Answers the callers that can be answered now, in the order of their arrival, and removes them from the queue. Gives
 * the time at which to do so again, if any remain.
 */
export function serve(state: LimiterState, queue: Caller[], now: number, random: () => number): number | undefined {
  expire(state, now);
  let blocker = blockerOf(state, now);
  for (const caller of queue.splice(0)) {
    if (!blocker) {
      grant(state, caller.permit, now, caller.tokens);
      caller.answer({ verdict: 'go', permit: caller.permit });
      blocker = blockerOf(state, now);
    } else if (state.probeAt !== undefined && state.limits?.breaker?.whenOpen === 'fail') {
      caller.answer({ verdict: 'refused' });
    } else if (now < caller.arrivedAt + MAX_QUEUE_WAIT_MS && isWorthQueueing(state, blocker, queue.length, now)) {
      queue.push(caller);
    } else {
      caller.answer({ verdict: 'later', because: blocker.kind, until: scheduleRetry(state, blocker, now, random()) });
    }
  }
  return queue[0] && Math.min(queue[0].arrivedAt + MAX_QUEUE_WAIT_MS, blocker?.until ?? Number.POSITIVE_INFINITY);
}
