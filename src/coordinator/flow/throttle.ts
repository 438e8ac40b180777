// The throttle is charged when an execution starts, so that no other delay can bunch starts together. It releases only
// executions that could start within the lookahead, so that a throttled key holds few concurrency slots.
import { and, eq, isNotNull, isNull, lte, min, sql } from 'drizzle-orm';
import type { Flow } from '../../workflow/flow.ts';
import { throttles } from '../schema.ts';
import type { Ledger } from '../storage/ledger.ts';
import type { Execution } from '../storage/table.ts';
import { queues } from './queues.ts';
import { enqueue } from './slots.ts';
import { SlidingWindow } from './window.ts';

/** A runner gets the execution this much ahead and sleeps the rest, so the queue's delay costs no throughput. */
const LOOKAHEAD_MS = 1000;
const MAX_RELEASED = 1000;

type Throttle = NonNullable<Flow['throttle']>;
type ThrottleState = typeof throttles.$inferSelect;

export function enterThrottle(ledger: Ledger, execution: Execution): void {
  if (execution.throttleKey === null) {
    enqueue(ledger, execution);
    return;
  }
  ledger.move(execution, 'throttled', { queue: queues.throttle(execution.throttleKey) });
  releaseThrottled(ledger, readThrottleState(ledger, execution.throttleKey));
}

/** Charges the throttle for an execution's first start, and gives the time at which it may begin. */
export function reserveStart(ledger: Ledger, execution: Execution): number | undefined {
  if (execution.throttleKey === null) return undefined;
  const { throttle } = ledger.config.flow;
  const state = readThrottleState(ledger, execution.throttleKey);
  const startAt = throttle && findEarliestStart(ledger, throttle, state, 0);
  if (throttle && startAt !== undefined) {
    if (throttle.burst > 1) readWindow(ledger, throttle, state).record(startAt);
    state.refilledAt = Math.max(state.refilledAt, startAt) + intervalOf(throttle);
  }
  endReservation(ledger, execution, state);
  return startAt;
}

/** For an execution that the throttle has released and that ends without starting. */
export function cancelReservation(ledger: Ledger, execution: Execution): void {
  if (execution.throttleKey !== null)
    endReservation(ledger, execution, readThrottleState(ledger, execution.throttleKey));
}

export function releaseDueThrottles(ledger: Ledger, limit: number): void {
  const isDue = and(isNotNull(throttles.dueAt), lte(throttles.dueAt, ledger.now));
  for (const state of ledger.db.select().from(throttles).where(isDue).limit(limit).all()) {
    releaseThrottled(ledger, releasePastBlocked(ledger, state));
  }
}

export function readNextThrottleAt(ledger: Ledger): number | undefined {
  return (
    ledger.db
      .select({ at: min(throttles.dueAt) })
      .from(throttles)
      .where(isNotNull(throttles.dueAt))
      .get()?.at ?? undefined
  );
}

export function readNextStartAt(ledger: Ledger, key: string): number | undefined {
  const { throttle } = ledger.config.flow;
  const state = readThrottleState(ledger, key);
  const at = throttle && findEarliestStart(ledger, throttle, state, state.released);
  return at !== undefined && Number.isFinite(at) ? Math.ceil(at) : undefined;
}

/** After a change of the throttle, each key's used capacity refills at the new rate. */
export function retimeThrottles(ledger: Ledger, before: Throttle | undefined): void {
  const { throttle } = ledger.config.flow;
  const scale = throttle && before ? intervalOf(throttle) / intervalOf(before) : 0;
  for (const state of ledger.db.select().from(throttles).all()) {
    releaseThrottled(ledger, { ...state, refilledAt: ledger.now + Math.max(0, state.refilledAt - ledger.now) * scale });
  }
}

export function pruneIdleThrottles(ledger: Ledger, limit: number): void {
  const isIdle = and(sql`${throttles.released} = 0`, isNull(throttles.dueAt), lte(throttles.refilledAt, ledger.now));
  ledger.db.delete(throttles).where(isIdle).limit(limit).run();
}

function endReservation(ledger: Ledger, execution: Execution, state: ThrottleState): void {
  ledger.executions.update(execution, { throttleKey: null });
  releaseThrottled(ledger, { ...state, released: state.released - 1 });
}

function releaseThrottled(ledger: Ledger, { ...state }: ThrottleState): void {
  const { throttle } = ledger.config.flow;
  const nextCheckAt = state.released > 0 ? state.dueAt : null;
  state.dueAt = null;
  for (let next = readFirstThrottled(ledger, state); next; next = readFirstThrottled(ledger, state)) {
    const startAt = throttle ? findEarliestStart(ledger, throttle, state, state.released) : ledger.now;
    if (startAt > ledger.now + LOOKAHEAD_MS || state.released >= MAX_RELEASED) {
      if (state.released === 0) state.dueAt = Math.ceil(startAt - LOOKAHEAD_MS / 2);
      // Each start releases more executions, but a timer is needed too: released ones may wait long for slots.
      else if (throttle && !ledger.config.paused)
        state.dueAt = nextCheckAt ?? Math.ceil(ledger.now + roundOf(throttle));
      break;
    }
    state.released++;
    enqueue(ledger, next);
  }
  if (state.dueAt !== null) ledger.wakeBy(state.dueAt);
  ledger.db.insert(throttles).values(state).onConflictDoUpdate({ target: throttles.key, set: state }).run();
}

/**
 * Releases one round of executions past those that were released and still have no slot. Otherwise a busy concurrency
 * key would starve the other throttled keys, which may include the child that the busy key waits for.
 */
function releasePastBlocked(ledger: Ledger, state: ThrottleState): ThrottleState {
  const { throttle } = ledger.config.flow;
  let { released } = state;
  for (let left = throttle ? Math.round(roundOf(throttle) / intervalOf(throttle)) : 0; throttle && left > 0; left--) {
    const withSlot = [...ledger.executions.active.values()].filter(
      ({ throttleKey }) => throttleKey === state.key,
    ).length;
    const next = released > withSlot && released - state.released < MAX_RELEASED && readFirstThrottled(ledger, state);
    if (!next || findEarliestStart(ledger, throttle, state, withSlot) > ledger.now + LOOKAHEAD_MS) break;
    released++;
    enqueue(ledger, next);
  }
  return { ...state, released, dueAt: null };
}

function readFirstThrottled(ledger: Ledger, { key }: ThrottleState): Execution | undefined {
  return ledger.executions.readFirstIn(queues.throttle(key));
}

function roundOf(throttle: Throttle): number {
  return Math.max(LOOKAHEAD_MS, intervalOf(throttle));
}

/** When an execution could start with `ahead` others before it. */
function findEarliestStart(ledger: Ledger, throttle: Throttle, state: ThrottleState, ahead: number): number {
  const paced = Math.max(state.refilledAt, ledger.now) + (ahead + 1 - throttle.burst) * intervalOf(throttle);
  if (throttle.burst === 1) return paced;
  // Pacing alone would let a burst come on top of the period's limit.
  const window = readWindow(ledger, throttle, state);
  const mustAgeOut = window.count + ahead - Math.max(throttle.limit, throttle.burst);
  const capacityAt =
    mustAgeOut < 0 ? 0 : (window.readHitTime(mustAgeOut) ?? Number.POSITIVE_INFINITY) + throttle.periodSeconds * 1000;
  return Math.max(ledger.now, paced, capacityAt);
}

function intervalOf({ limit, periodSeconds }: Throttle): number {
  return (periodSeconds * 1000) / limit;
}

function readWindow(ledger: Ledger, { periodSeconds }: Throttle, { key }: ThrottleState): SlidingWindow {
  return new SlidingWindow(ledger, `throttle:${key}`, periodSeconds * 1000);
}

function readThrottleState(ledger: Ledger, key: string): ThrottleState {
  const stored = ledger.db.select().from(throttles).where(eq(throttles.key, key)).get();
  return stored ?? { key, refilledAt: 0, released: 0, dueAt: null };
}
