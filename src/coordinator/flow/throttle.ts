// The throttle is spent when an execution starts, so that no other delay can bunch starts together. Its gate lets
// through only those that could start within the lookahead, so that a throttled key holds few concurrency slots.
import { and, eq, isNotNull, isNull, lte, min, sql } from 'drizzle-orm';
import type { Flow } from '../../workflow/flow.ts';
import { throttles } from '../schema.ts';
import type { Ledger } from '../storage/ledger.ts';
import type { Execution } from '../storage/table.ts';
import { lines } from './lines.ts';
import { enqueue } from './slots.ts';
import { SlidingWindow } from './window.ts';

/** A runner gets the execution this much ahead and sleeps the rest, so the queue's delay costs no throughput. */
const LOOKAHEAD_MS = 1000;
const MOST_PASSED_AT_ONCE = 1000;

type Throttle = NonNullable<Flow['throttle']>;
type Gate = typeof throttles.$inferSelect;

export function enterThrottle(ledger: Ledger, execution: Execution): void {
  if (execution.throttleKey === null) {
    enqueue(ledger, execution);
    return;
  }
  ledger.move(execution, 'throttled', { line: lines.throttle(execution.throttleKey) });
  openGate(ledger, gateOf(ledger, execution.throttleKey));
}

/** Spends the throttle for an execution's first start, and gives the time at which it may begin. */
export function reserveStart(ledger: Ledger, execution: Execution): number | undefined {
  if (execution.throttleKey === null) return undefined;
  const { throttle } = ledger.config.flow;
  const gate = gateOf(ledger, execution.throttleKey);
  const startAt = throttle && earliestStart(ledger, throttle, gate, 0);
  if (throttle && startAt !== undefined) {
    if (throttle.burst > 1) windowOf(ledger, throttle, gate).record(startAt);
    gate.restedAt = Math.max(gate.restedAt, startAt) + intervalOf(throttle);
  }
  leave(ledger, execution, gate);
  return startAt;
}

/** For an execution that has passed the gate and ends without starting. */
export function giveBackPass(ledger: Ledger, execution: Execution): void {
  if (execution.throttleKey !== null) leave(ledger, execution, gateOf(ledger, execution.throttleKey));
}

export function openDueGates(ledger: Ledger, limit: number): void {
  const isDue = and(isNotNull(throttles.dueAt), lte(throttles.dueAt, ledger.now));
  for (const gate of ledger.db.select().from(throttles).where(isDue).limit(limit).all()) {
    openGate(ledger, passTheBlocked(ledger, gate));
  }
}

export function nextGateAt(ledger: Ledger): number | undefined {
  return (
    ledger.db
      .select({ at: min(throttles.dueAt) })
      .from(throttles)
      .where(isNotNull(throttles.dueAt))
      .get()?.at ?? undefined
  );
}

export function gateOpensAt(ledger: Ledger, key: string): number | undefined {
  const { throttle } = ledger.config.flow;
  const gate = gateOf(ledger, key);
  const at = throttle && earliestStart(ledger, throttle, gate, gate.passed);
  return at !== undefined && Number.isFinite(at) ? Math.ceil(at) : undefined;
}

/** After a change of the throttle, what each key has spent is paid off at the new pace. */
export function retimeGates(ledger: Ledger, before: Throttle | undefined): void {
  const { throttle } = ledger.config.flow;
  const scale = throttle && before ? intervalOf(throttle) / intervalOf(before) : 0;
  for (const gate of ledger.db.select().from(throttles).all()) {
    openGate(ledger, { ...gate, restedAt: ledger.now + Math.max(0, gate.restedAt - ledger.now) * scale });
  }
}

export function forgetRestedGates(ledger: Ledger, limit: number): void {
  const isIdle = and(sql`${throttles.passed} = 0`, isNull(throttles.dueAt), lte(throttles.restedAt, ledger.now));
  ledger.db.delete(throttles).where(isIdle).limit(limit).run();
}

function leave(ledger: Ledger, execution: Execution, gate: Gate): void {
  ledger.executions.update(execution, { throttleKey: null });
  openGate(ledger, { ...gate, passed: gate.passed - 1 });
}

function openGate(ledger: Ledger, { ...gate }: Gate): void {
  const { throttle } = ledger.config.flow;
  const nextLook = gate.passed > 0 ? gate.dueAt : null;
  gate.dueAt = null;
  for (let next = firstAt(ledger, gate); next; next = firstAt(ledger, gate)) {
    const startAt = throttle ? earliestStart(ledger, throttle, gate, gate.passed) : ledger.now;
    if (startAt > ledger.now + LOOKAHEAD_MS || gate.passed >= MOST_PASSED_AT_ONCE) {
      if (gate.passed === 0) gate.dueAt = Math.ceil(startAt - LOOKAHEAD_MS / 2);
      // Each start opens the gate again, but those that passed may wait long for their slots.
      else if (throttle && !ledger.config.paused) gate.dueAt = nextLook ?? Math.ceil(ledger.now + roundOf(throttle));
      break;
    }
    gate.passed++;
    enqueue(ledger, next);
  }
  if (gate.dueAt !== null) ledger.wakeBy(gate.dueAt);
  ledger.db.insert(throttles).values(gate).onConflictDoUpdate({ target: throttles.key, set: gate }).run();
}

/**
 * Lets one round's worth by those that passed and have no slot. Otherwise a busy concurrency key would starve the
 * others behind the gate, and among them may be the child that holds that key up.
 */
function passTheBlocked(ledger: Ledger, gate: Gate): Gate {
  const { throttle } = ledger.config.flow;
  let { passed } = gate;
  for (let left = throttle ? Math.round(roundOf(throttle) / intervalOf(throttle)) : 0; throttle && left > 0; left--) {
    const withSlot = [...ledger.executions.active.values()].filter(
      ({ throttleKey }) => throttleKey === gate.key,
    ).length;
    const next = passed > withSlot && passed - gate.passed < MOST_PASSED_AT_ONCE && firstAt(ledger, gate);
    if (!next || earliestStart(ledger, throttle, gate, withSlot) > ledger.now + LOOKAHEAD_MS) break;
    passed++;
    enqueue(ledger, next);
  }
  return { ...gate, passed, dueAt: null };
}

function firstAt(ledger: Ledger, { key }: Gate): Execution | undefined {
  return ledger.executions.firstIn(lines.throttle(key));
}

function roundOf(throttle: Throttle): number {
  return Math.max(LOOKAHEAD_MS, intervalOf(throttle));
}

/** When an execution could start with `ahead` others before it. */
function earliestStart(ledger: Ledger, throttle: Throttle, gate: Gate, ahead: number): number {
  const paced = Math.max(gate.restedAt, ledger.now) + (ahead + 1 - throttle.burst) * intervalOf(throttle);
  if (throttle.burst === 1) return paced;
  // Pacing alone would let a burst come on top of the period's limit.
  const window = windowOf(ledger, throttle, gate);
  const mustAgeOut = window.count + ahead - Math.max(throttle.limit, throttle.burst);
  const roomAt =
    mustAgeOut < 0 ? 0 : (window.timeOf(mustAgeOut) ?? Number.POSITIVE_INFINITY) + throttle.periodSeconds * 1000;
  return Math.max(ledger.now, paced, roomAt);
}

function intervalOf({ limit, periodSeconds }: Throttle): number {
  return (periodSeconds * 1000) / limit;
}

function windowOf(ledger: Ledger, { periodSeconds }: Throttle, { key }: Gate): SlidingWindow {
  return new SlidingWindow(ledger, `throttle:${key}`, periodSeconds * 1000);
}

function gateOf(ledger: Ledger, key: string): Gate {
  const stored = ledger.db.select().from(throttles).where(eq(throttles.key, key)).get();
  return stored ?? { key, restedAt: 0, passed: 0, dueAt: null };
}
