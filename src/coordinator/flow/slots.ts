// Concurrency. A key with a backlog is always either at its limit or in `turns`, so a free slot is never missed.
import { and, eq, gte, lt } from 'drizzle-orm';
import { LIMITS } from '../../limits.ts';
import { executions, turns } from '../schema.ts';
import type { Ledger } from '../storage/ledger.ts';
import type { Execution, Row } from '../storage/table.ts';
import { keyOfQueue, MANUAL_KEY, queues, rangeOf } from './queues.ts';

/** Ahead of any priority, for an execution that goes on with the slot that it kept. */
const FRONT_RANK = -Number.MAX_SAFE_INTEGER;

export function limitOf({ config }: Ledger, key: string): number {
  return (key !== MANUAL_KEY && config.flow.concurrency?.limit) || LIMITS.defaultConcurrency;
}

export function isOrdered({ config }: Ledger, key: string): boolean {
  return key !== MANUAL_KEY && config.flow.concurrency?.ordered === true;
}

export function countFreeSlots(ledger: Ledger, key: string): number {
  let taken = isOrdered(ledger, key) ? ledger.executions.countQueue(queues.keeping(key)) : 0;
  for (const execution of ledger.executions.active.values()) if (execution.key === key) taken++;
  return limitOf(ledger, key) - taken;
}

/** Gives the execution a slot, or queues it for one. */
export function enqueue(ledger: Ledger, execution: Execution, changes: Partial<Row> = {}): void {
  const { key } = execution;
  const keptSlot = execution.queue === queues.keeping(key);
  if (!keptSlot && !ledger.mayHaveTurns && mayStartMore(ledger, key) && countFreeSlots(ledger, key) > 0) {
    ledger.move(execution, 'ready', changes);
    return;
  }
  ledger.move(execution, 'queued', { ...changes, queue: queues.slot(key), ...(keptSlot && { rank: FRONT_RANK }) });
  offerSlots(ledger, key);
}

/** Runs `leave`, which takes the execution out of its phase, and passes on the slot that this frees. */
export function releasing(ledger: Ledger, execution: Execution, leave: () => void): void {
  const { key } = execution;
  const hadSlot = ledger.executions.active.has(execution.seq) || execution.queue === queues.keeping(key);
  const mayHaveBacklog = hadSlot && countFreeSlots(ledger, key) <= 0;
  leave();
  if (mayHaveBacklog) offerSlots(ledger, key);
  else if (hadSlot) serveTurns(ledger);
}

/** Revokes the slots of executions that are not leased yet, before the limits change. */
function revokeSlots(ledger: Ledger): void {
  for (const execution of [...ledger.executions.active.values()]) {
    if (execution.phase !== 'ready' || execution.key === MANUAL_KEY) continue;
    const rank = execution.startedAt === null ? execution.rank : FRONT_RANK;
    ledger.move(execution, 'queued', { queue: queues.slot(execution.key), rank });
  }
}

/** Runs `regroup`, which may queue executions, and only then hands out slots, so that each key keeps its order. */
export function reassignSlots(ledger: Ledger, regroup: () => void): void {
  revokeSlots(ledger);
  ledger.isRegrouping = true;
  regroup();
  ledger.isRegrouping = false;
  ledger.executions.flush();
  const [from, to] = rangeOf(queues.slot);
  const backlog = ledger.db
    .selectDistinct({ queue: executions.queue })
    .from(executions)
    .where(and(gte(executions.queue, from), lt(executions.queue, to)));
  for (const { queue } of backlog.all()) if (queue) addTurn(ledger, keyOfQueue(queue));
  serveTurns(ledger);
}

function offerSlots(ledger: Ledger, key: string): void {
  if (key === MANUAL_KEY || !ledger.mayHaveTurns) {
    while (mayStartMore(ledger, key)) if (!promoteNext(ledger, key)) return;
  }
  if (countFreeSlots(ledger, key) > 0 && ledger.executions.readFirstIn(queues.slot(key))) addTurn(ledger, key);
  serveTurns(ledger);
}

/** One execution for each key in turn, so that a busy key does not starve the others. */
function serveTurns(ledger: Ledger): void {
  while (ledger.mayHaveTurns && mayStartMore(ledger)) {
    const turn = ledger.db.select().from(turns).orderBy(turns.position).limit(1).get();
    if (!turn) {
      ledger.mayHaveTurns = false;
      return;
    }
    ledger.db.delete(turns).where(eq(turns.position, turn.position)).run();
    if (promoteNext(ledger, turn.key)) addTurn(ledger, turn.key);
  }
}

function addTurn(ledger: Ledger, key: string): void {
  ledger.db.insert(turns).values({ key }).onConflictDoNothing().run();
  ledger.mayHaveTurns = true;
}

function promoteNext(ledger: Ledger, key: string): boolean {
  const next = countFreeSlots(ledger, key) > 0 && ledger.executions.readFirstIn(queues.slot(key));
  if (next) ledger.move(next, 'ready');
  return Boolean(next);
}

function mayStartMore(ledger: Ledger, key = ''): boolean {
  if (key === MANUAL_KEY) return true;
  const overAllKeys = Math.max(LIMITS.runningOverAllKeys, limitOf(ledger, key));
  const isHeld = ledger.config.paused || ledger.config.deleted || ledger.isRegrouping;
  return !isHeld && ledger.executions.active.size < overAllKeys;
}
