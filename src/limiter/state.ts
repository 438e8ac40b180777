import { LIMITS } from '../limits.ts';
import { after, type Buckets, capacityAt, count, type Rate } from './buckets.ts';
import type { Limits } from './settings.ts';

/** All that a limiter knows. Its rules are functions of this and the time, and they change it in place. */
export interface LimiterState {
  format: 1;
  /** Absent when only a 429 made the destination known. */
  limits?: Limits;
  permits: Record<string, { grantedAt: number; expiresAt: number; probe?: boolean; tokens?: number }>;
  requests: Buckets;
  tokens?: Buckets;
  heldUntil: number;
  holdsInRow: number;
  failuresInRow: number;
  /** Set while the breaker is not closed: when the next probe may go. */
  probeAt?: number;
  /** A moving average. */
  callMs: number;
  /** The deferred callers: when deferring began, their expected return times, and the latest retry time. */
  away: { since: number; returns: Buckets; last: number };
}

export type Outcome =
  | { kind: 'answered' | 'failed' }
  | { kind: 'throttled'; retryAfterMs: number }
  /** The call began, and says nothing about the destination's health. */
  | { kind: 'abandoned' }
  | { kind: 'unused' };

export interface Blocker {
  kind: 'retryAfter' | 'breaker' | 'rate' | 'tokens' | 'concurrency';
  /** Absent when it lasts until a call ends. */
  until?: number;
}

/** A holder renews its permit, so only a dead holder's permit expires. */
export const PERMIT_MS = 30_000;
/** A request reaches the server some time after its permit. It counts as of its answer, but no later than this. */
export const MAX_TRANSIT_MS = 1000;
/** A Retry-After of zero must not make a busy loop. */
const MIN_HOLD_MS = 250;

export function newLimiterState(): LimiterState {
  const away = { since: 0, returns: [], last: 0 };
  return { format: 1, permits: {}, requests: [], heldUntil: 0, holdsInRow: 0, failuresInRow: 0, callMs: 0, away };
}

export function configure(state: LimiterState, limits: Limits): void {
  state.limits = limits;
  if (!limits.rate) state.requests = [];
  if (!limits.tokensPerMinute) state.tokens = undefined;
  if (!limits.breaker) closeBreaker(state);
  state.away = newLimiterState().away;
}

/** Lets callers through again at once. */
export function reset(state: LimiterState): void {
  closeBreaker(state);
  state.heldUntil = 0;
  state.holdsInRow = 0;
}

export function expire(state: LimiterState, now: number): void {
  for (const [id, { expiresAt }] of Object.entries(state.permits)) if (expiresAt <= now) delete state.permits[id];
  state.requests = after(state.requests, now - (state.limits?.rate?.periodSeconds ?? 0) * 1000);
  state.tokens &&= after(state.tokens, now - 60_000);
}

/** What keeps a caller from going now: of several, the one that is known to last longest. */
export function blockerOf(state: LimiterState, now: number): Blocker | undefined {
  const { rate, tokensPerMinute, concurrency = LIMITS.destinationConcurrency } = state.limits ?? {};
  const timed = [
    { kind: 'retryAfter', until: state.heldUntil },
    { kind: 'breaker', until: state.probeAt ?? 0 },
    { kind: 'rate', until: rate ? capacityAt(state.requests, rate) : 0 },
    { kind: 'tokens', until: tokensPerMinute ? capacityAt(state.tokens ?? [], perMinute(tokensPerMinute)) : 0 },
  ] as const;
  const longest = timed.reduce((a, b) => (b.until > a.until ? b : a));
  if (longest.until > now) return longest;
  const permits = Object.values(state.permits);
  if (state.probeAt !== undefined && permits.some(({ probe }) => probe)) return { kind: 'breaker' };
  return permits.length >= concurrency ? { kind: 'concurrency' } : undefined;
}

export function grant(state: LimiterState, id: string, now: number, tokens = 0): void {
  state.permits[id] = { grantedAt: now, expiresAt: now + PERMIT_MS, probe: state.probeAt !== undefined, tokens };
  spend(state, tokens, now);
  if (state.limits?.rate) count(state.requests, state.limits.rate, now + MAX_TRANSIT_MS, 1);
}

/** A negative amount takes back what was counted last. */
export function spend(state: LimiterState, tokens: number, now: number): void {
  const limit = state.limits?.tokensPerMinute;
  if (!limit) return;
  state.tokens ??= [];
  if (tokens > 0) count(state.tokens, perMinute(limit), now, tokens);
  let owed = Math.max(-tokens, 0);
  for (const entry of state.tokens.toReversed()) {
    const taken = Math.min(owed, entry[1]);
    entry[1] -= taken;
    owed -= taken;
  }
}

function perMinute(limit: number): Rate {
  return { limit, periodSeconds: 60 };
}

export function renew(state: LimiterState, id: string, now: number): void {
  const permit = state.permits[id];
  if (permit) permit.expiresAt = now + PERMIT_MS;
}

export function release(state: LimiterState, id: string, outcome: Outcome, now: number): void {
  if (outcome.kind === 'throttled') hold(state, outcome.retryAfterMs, now);
  const permit = state.permits[id];
  if (!permit) return;
  delete state.permits[id];
  if (outcome.kind === 'unused' || outcome.kind === 'throttled') spend(state, -(permit.tokens ?? 0), now);
  const tookMs = now - permit.grantedAt;
  const rate = state.limits?.rate;
  if (rate && (tookMs < MAX_TRANSIT_MS || outcome.kind === 'unused')) {
    count(state.requests, rate, permit.grantedAt + MAX_TRANSIT_MS, -1);
    if (outcome.kind !== 'unused') count(state.requests, rate, now, 1);
  }
  if (outcome.kind !== 'answered' && outcome.kind !== 'failed') return;
  state.callMs = state.callMs === 0 ? tookMs : 0.8 * state.callMs + 0.2 * tookMs;
  if (outcome.kind === 'answered' && state.heldUntil <= now) state.holdsInRow = 0;
  // A call that began before the breaker opened says nothing about recovery.
  if (state.probeAt === undefined || permit.probe) updateBreaker(state, outcome.kind === 'failed', now);
}

export function hold(state: LimiterState, retryAfterMs: number, now: number): void {
  const maxSeconds = state.limits ? LIMITS.retryAfterSeconds : LIMITS.retryAfterSecondsWithoutLimits;
  if (state.heldUntil <= now) state.holdsInRow++;
  const holdMs = Math.min(Math.max(retryAfterMs, MIN_HOLD_MS), maxSeconds * 1000);
  state.heldUntil = Math.max(state.heldUntil, now + holdMs);
}

/** Whether a call that got a 429 is made again. Endless 429s must not keep executions waiting for ever. */
export function repeatsThrottled({ limits, holdsInRow }: LimiterState): boolean {
  return limits !== undefined && holdsInRow <= LIMITS.retryAftersInRow;
}

function updateBreaker(state: LimiterState, failed: boolean, now: number): void {
  const breaker = state.limits?.breaker;
  if (!breaker || !failed) closeBreaker(state);
  else if (++state.failuresInRow >= breaker.failures || state.probeAt !== undefined) {
    state.probeAt = now + breaker.cooldownSeconds * 1000;
  }
}

function closeBreaker(state: LimiterState): void {
  state.failuresInRow = 0;
  state.probeAt = undefined;
}
