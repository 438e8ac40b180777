import { total } from './buckets.ts';
import type { Limits } from './settings.ts';
import { type Blocker, blockerOf, expire, type LimiterState } from './state.ts';

/** A destination as the API shows it. */
export interface DestinationState {
  limits: Limits | null;
  inFlight: number;
  requestsInPeriod: number;
  tokensInMinute: number;
  /** What would block a caller now. */
  blockedBy: Blocker['kind'] | null;
  heldUntil: string | null;
  breaker: { state: 'closed' | 'open' | 'halfOpen'; failuresInRow: number; probeAt: string | null };
}

export function describeDestination(state: LimiterState, now: number): DestinationState {
  expire(state, now);
  const { probeAt, failuresInRow } = state;
  const ifAhead = (time = 0): string | null => (time > now ? new Date(time).toISOString() : null);
  const breakerState = probeAt === undefined ? 'closed' : probeAt > now ? 'open' : 'halfOpen';
  return {
    limits: state.limits ?? null,
    inFlight: Object.keys(state.permits).length,
    requestsInPeriod: total(state.requests),
    tokensInMinute: total(state.tokens ?? []),
    blockedBy: blockerOf(state, now)?.kind ?? null,
    heldUntil: ifAhead(state.heldUntil),
    breaker: { state: breakerState, failuresInRow, probeAt: ifAhead(probeAt) },
  };
}
