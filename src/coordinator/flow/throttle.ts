// The throttle is spent when an execution starts, so that no other delay can bunch starts together. Its gate lets
// through only those that could start within the lookahead, so that a throttled key holds few concurrency slots.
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
const MAX_PASSED_AT_ONCE = 1000;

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

/** Spends the throttle for an execution's first start, and gives the time at which it may begin. */
export function reserveStart(ledger: Ledger, execution: Execution): number | undefined {
  if (execution.throttleKey === null) return undefined;
  const { throttle } = ledger.config.flow;
  const state = readThrottleState(ledger, execution.throttleKey);
  const startAt = throttle && earliestStart(ledger, throttle, state, 0);
  if (throttle && startAt !== undefined) {
    if (throttle.burst > 1) windowOf(ledger, throttle, state).record(startAt);
    state.restedAt = Math.max(state.restedAt, startAt) + intervalOf(throttle);
  }
  leave(ledger, execution, state);
  return startAt;
}

/** For an execution that has passed the gate and ends without starting. */
export function cancelReservation(ledger: Ledger, execution: Execution): void {
  if (execution.throttleKey !== null) leave(ledger, execution, readThrottleState(ledger, execution.throttleKey));
}

export function releaseDueThrottles(ledger: Ledger, limit: number): void {
  const isDue = and(isNotNull(throttles.dueAt), lte(throttles.dueAt, ledger.now));
  for (const state of ledger.db.select().from(throttles).where(isDue).limit(limit).all()) {
    releaseThrottled(ledger, releasePastBlocked(ledger, state));
  }
}

export function nextThrottleAt(ledger: Ledger): number | undefined {
  return (
    ledger.db
      .select({ at: min(throttles.dueAt) })
      .from(throttles)
      .where(isNotNull(throttles.dueAt))
      .get()?.at ?? undefined
  );
}

export function nextStartAt(ledger: Ledger, key: string): number | undefined {
  const { throttle } = ledger.config.flow;
  const state = readThrottleState(ledger, key);
  const at = throttle && earliestStart(ledger, throttle, state, state.passed);
  return at !== undefined && Number.isFinite(at) ? Math.ceil(at) : undefined;
}

/** After a change of the throttle, what each key has spent is paid off at the new pace. */
export function retimeThrottles(ledger: Ledger, before: Throttle | undefined): void {
  const { throttle } = ledger.config.flow;
  const scale = throttle && before ? intervalOf(throttle) / intervalOf(before) : 0;
  for (const state of ledger.db.select().from(throttles).all()) {
    releaseThrottled(ledger, { ...state, restedAt: ledger.now + Math.max(0, state.restedAt - ledger.now) * scale });
  }
}

export function pruneIdleThrottles(ledger: Ledger, limit: number): void {
  const isIdle = and(sql`${throttles.passed} = 0`, isNull(throttles.dueAt), lte(throttles.restedAt, ledger.now));
  ledger.db.delete(throttles).where(isIdle).limit(limit).run();
}

function leave(ledger: Ledger, execution: Execution, state: ThrottleState): void {
  ledger.executions.update(execution, { throttleKey: null });
  releaseThrottled(ledger, { ...state, passed: state.passed - 1 });
}

function releaseThrottled(ledger: Ledger, { ...state }: ThrottleState): void {
  const { throttle } = ledger.config.flow;
  const nextLook = state.passed > 0 ? state.dueAt : null;
  state.dueAt = null;
  for (let next = firstAt(ledger, state); next; next = firstAt(ledger, state)) {
    const startAt = throttle ? earliestStart(ledger, throttle, state, state.passed) : ledger.now;
    if (startAt > ledger.now + LOOKAHEAD_MS || state.passed >= MAX_PASSED_AT_ONCE) {
      if (state.passed === 0) state.dueAt = Math.ceil(startAt - LOOKAHEAD_MS / 2);
      // Each start opens the gate again, but those that passed may wait long for their slots.
      else if (throttle && !ledger.config.paused) state.dueAt = nextLook ?? Math.ceil(ledger.now + roundOf(throttle));
      break;
    }
    state.passed++;
    enqueue(ledger, next);
  }
  if (state.dueAt !== null) ledger.wakeBy(state.dueAt);
  ledger.db.insert(throttles).values(state).onConflictDoUpdate({ target: throttles.key, set: state }).run();
}

/**
 * Lets one round's worth by those that passed and have no slot. Otherwise a busy concurrency key would starve the
 * others behind the gate, and among them may be the child that holds that key up.
 */
function releasePastBlocked(ledger: Ledger, state: ThrottleState): ThrottleState {
  const { throttle } = ledger.config.flow;
  let { passed } = state;
  for (let left = throttle ? Math.round(roundOf(throttle) / intervalOf(throttle)) : 0; throttle && left > 0; left--) {
    const withSlot = [...ledger.executions.active.values()].filter(
      ({ throttleKey }) => throttleKey === state.key,
    ).length;
    const next = passed > withSlot && passed - state.passed < MAX_PASSED_AT_ONCE && firstAt(ledger, state);
    if (!next || earliestStart(ledger, throttle, state, withSlot) > ledger.now + LOOKAHEAD_MS) break;
    passed++;
    enqueue(ledger, next);
  }
  return { ...state, passed, dueAt: null };
}

function firstAt(ledger: Ledger, { key }: ThrottleState): Execution | undefined {
  return ledger.executions.firstIn(queues.throttle(key));
}

function roundOf(throttle: Throttle): number {
  return Math.max(LOOKAHEAD_MS, intervalOf(throttle));
}

/** When an execution could start with `ahead` others before it. */
function earliestStart(ledger: Ledger, throttle: Throttle, state: ThrottleState, ahead: number): number {
  const paced = Math.max(state.restedAt, ledger.now) + (ahead + 1 - throttle.burst) * intervalOf(throttle);
  if (throttle.burst === 1) return paced;
  // Pacing alone would let a burst come on top of the period's limit.
  const window = windowOf(ledger, throttle, state);
  const mustAgeOut = window.count + ahead - Math.max(throttle.limit, throttle.burst);
  const roomAt =
    mustAgeOut < 0 ? 0 : (window.timeOf(mustAgeOut) ?? Number.POSITIVE_INFINITY) + throttle.periodSeconds * 1000;
  return Math.max(ledger.now, paced, roomAt);
}

function intervalOf({ limit, periodSeconds }: Throttle): number {
  return (periodSeconds * 1000) / limit;
}

function windowOf(ledger: Ledger, { periodSeconds }: Throttle, { key }: ThrottleState): SlidingWindow {
  return new SlidingWindow(ledger, `throttle:${key}`, periodSeconds * 1000);
}

function readThrottleState(ledger: Ledger, key: string): ThrottleState {
  const stored = ledger.db.select().from(throttles).where(eq(throttles.key, key)).get();
  return stored ?? { key, restedAt: 0, passed: 0, dueAt: null };
}
