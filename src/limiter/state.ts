import { expire, type Gate, type Obstacle, obstacleOf } from './gate.ts';
import type { Limits } from './settings.ts';
import { total } from './tally.ts';

/** A destination as the API shows it. */
export interface DestinationState {
  limits: Limits | null;
  inFlight: number;
  requestsInPeriod: number;
  tokensInMinute: number;
  /** What a caller would meet now. */
  blockedBy: Obstacle['kind'] | null;
  heldUntil: string | null;
  breaker: { state: 'closed' | 'open' | 'halfOpen'; failuresInRow: number; probeAt: string | null };
}

export function stateOf(gate: Gate, now: number): DestinationState {
  expire(gate, now);
  const { probeAt, failuresInRow } = gate;
  const ifAhead = (time = 0): string | null => (time > now ? new Date(time).toISOString() : null);
  const state = probeAt === undefined ? 'closed' : probeAt > now ? 'open' : 'halfOpen';
  return {
    limits: gate.limits ?? null,
    inFlight: Object.keys(gate.permits).length,
    requestsInPeriod: total(gate.requests),
    tokensInMinute: total(gate.tokens ?? []),
    blockedBy: obstacleOf(gate, now)?.kind ?? null,
    heldUntil: ifAhead(gate.heldUntil),
    breaker: { state, failuresInRow, probeAt: ifAhead(probeAt) },
  };
}
