import { LIMITS } from '../limits.ts';
import type { Limits } from './settings.ts';
import { after, count, type Rate, roomAt, type Tally } from './tally.ts';

/** All that a limiter knows. Its rules are functions of this and the time, and they change it in place. */
export interface Gate {
  format: 1;
  /** Absent when only a 429 made the destination known. */
  limits?: Limits;
  permits: Record<string, { grantedAt: number; expiresAt: number; probe?: boolean; tokens?: number }>;
  requests: Tally;
  tokens?: Tally;
  heldUntil: number;
  holdsInRow: number;
  failuresInRow: number;
  /** Set while the breaker is not closed: when the next probe may go. */
  probeAt?: number;
  /** A moving average. */
  callMs: number;
  /** The callers that were sent away: since when there are some, when they return, and when the last one does. */
  away: { since: number; returns: Tally; last: number };
}

export type Outcome =
  | { kind: 'answered' | 'failed' }
  | { kind: 'throttled'; retryAfterMs: number }
  /** The call began, and says nothing about the destination's health. */
  | { kind: 'abandoned' }
  | { kind: 'unused' };

export interface Obstacle {
  kind: 'retryAfter' | 'breaker' | 'rate' | 'tokens' | 'concurrency';
  /** Absent when it lasts until a call ends. */
  until?: number;
}

/** A holder renews its permit, so only that of a dead one runs out. */
export const PERMIT_MS = 30_000;
/** A request reaches the server some time after its permit. It counts as of its answer, but no later than this. */
export const ARRIVAL_MS = 1000;
/** A Retry-After of zero must not make a busy loop. */
const SHORTEST_HOLD_MS = 250;

export function newGate(): Gate {
  const away = { since: 0, returns: [], last: 0 };
  return { format: 1, permits: {}, requests: [], heldUntil: 0, holdsInRow: 0, failuresInRow: 0, callMs: 0, away };
}

export function configure(gate: Gate, limits: Limits): void {
  gate.limits = limits;
  if (!limits.rate) gate.requests = [];
  if (!limits.tokensPerMinute) gate.tokens = undefined;
  if (!limits.breaker) closeBreaker(gate);
  gate.away = newGate().away;
}

/** Lets callers through again at once. */
export function reset(gate: Gate): void {
  closeBreaker(gate);
  gate.heldUntil = 0;
  gate.holdsInRow = 0;
}

export function expire(gate: Gate, now: number): void {
  for (const [id, { expiresAt }] of Object.entries(gate.permits)) if (expiresAt <= now) delete gate.permits[id];
  gate.requests = after(gate.requests, now - (gate.limits?.rate?.periodSeconds ?? 0) * 1000);
  gate.tokens &&= after(gate.tokens, now - 60_000);
}

/** What keeps a caller from going now: of several, the one that is known to last longest. */
export function obstacleOf(gate: Gate, now: number): Obstacle | undefined {
  const { rate, tokensPerMinute, concurrency = LIMITS.destinationConcurrency } = gate.limits ?? {};
  const timed = [
    { kind: 'retryAfter', until: gate.heldUntil },
    { kind: 'breaker', until: gate.probeAt ?? 0 },
    { kind: 'rate', until: rate ? roomAt(gate.requests, rate) : 0 },
    { kind: 'tokens', until: tokensPerMinute ? roomAt(gate.tokens ?? [], perMinute(tokensPerMinute)) : 0 },
  ] as const;
  const longest = timed.reduce((a, b) => (b.until > a.until ? b : a));
  if (longest.until > now) return longest;
  const permits = Object.values(gate.permits);
  if (gate.probeAt !== undefined && permits.some(({ probe }) => probe)) return { kind: 'breaker' };
  return permits.length >= concurrency ? { kind: 'concurrency' } : undefined;
}

export function grant(gate: Gate, id: string, now: number, tokens = 0): void {
  gate.permits[id] = { grantedAt: now, expiresAt: now + PERMIT_MS, probe: gate.probeAt !== undefined, tokens };
  spend(gate, tokens, now);
  if (gate.limits?.rate) count(gate.requests, gate.limits.rate, now + ARRIVAL_MS, 1);
}

/** A negative amount takes back what was counted last. */
export function spend(gate: Gate, tokens: number, now: number): void {
  const limit = gate.limits?.tokensPerMinute;
  if (!limit) return;
  gate.tokens ??= [];
  if (tokens > 0) count(gate.tokens, perMinute(limit), now, tokens);
  let owed = Math.max(-tokens, 0);
  for (const entry of gate.tokens.toReversed()) {
    const taken = Math.min(owed, entry[1]);
    entry[1] -= taken;
    owed -= taken;
  }
}

function perMinute(limit: number): Rate {
  return { limit, periodSeconds: 60 };
}

export function renew(gate: Gate, id: string, now: number): void {
  const permit = gate.permits[id];
  if (permit) permit.expiresAt = now + PERMIT_MS;
}

export function release(gate: Gate, id: string, outcome: Outcome, now: number): void {
  if (outcome.kind === 'throttled') hold(gate, outcome.retryAfterMs, now);
  const permit = gate.permits[id];
  if (!permit) return;
  delete gate.permits[id];
  if (outcome.kind === 'unused' || outcome.kind === 'throttled') spend(gate, -(permit.tokens ?? 0), now);
  const tookMs = now - permit.grantedAt;
  const rate = gate.limits?.rate;
  if (rate && (tookMs < ARRIVAL_MS || outcome.kind === 'unused')) {
    count(gate.requests, rate, permit.grantedAt + ARRIVAL_MS, -1);
    if (outcome.kind !== 'unused') count(gate.requests, rate, now, 1);
  }
  if (outcome.kind !== 'answered' && outcome.kind !== 'failed') return;
  gate.callMs = gate.callMs === 0 ? tookMs : 0.8 * gate.callMs + 0.2 * tookMs;
  if (outcome.kind === 'answered' && gate.heldUntil <= now) gate.holdsInRow = 0;
  // A call from before the breaker opened is old news.
  if (gate.probeAt === undefined || permit.probe) judge(gate, outcome.kind === 'failed', now);
}

export function hold(gate: Gate, retryAfterMs: number, now: number): void {
  const longestSeconds = gate.limits ? LIMITS.retryAfterSeconds : LIMITS.retryAfterSecondsWithoutLimits;
  if (gate.heldUntil <= now) gate.holdsInRow++;
  const holdMs = Math.min(Math.max(retryAfterMs, SHORTEST_HOLD_MS), longestSeconds * 1000);
  gate.heldUntil = Math.max(gate.heldUntil, now + holdMs);
}

/** Whether a call that got a 429 is made again. A server that never relents must not keep executions waiting for ever. */
export function repeatsThrottled({ limits, holdsInRow }: Gate): boolean {
  return limits !== undefined && holdsInRow <= LIMITS.retryAftersInRow;
}

function judge(gate: Gate, failed: boolean, now: number): void {
  const breaker = gate.limits?.breaker;
  if (!breaker || !failed) closeBreaker(gate);
  else if (++gate.failuresInRow >= breaker.failures || gate.probeAt !== undefined) {
    gate.probeAt = now + breaker.cooldownSeconds * 1000;
  }
}

function closeBreaker(gate: Gate): void {
  gate.failuresInRow = 0;
  gate.probeAt = undefined;
}
