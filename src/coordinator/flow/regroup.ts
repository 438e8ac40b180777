// A change of the settings may move the whole backlog to other queues. That is done in SQL, which reads no row into
// memory.
import { and, eq, isNotNull, ne, sql } from 'drizzle-orm';
import { executions, throttles } from '../schema.ts';
import type { Ledger } from '../storage/ledger.ts';
import { MANUAL_KEY, queues } from './queues.ts';

const { key, queue, links, phase, throttleKey } = executions;

/** Gives each execution the concurrency key that admission would now: see `concurrencyKey`. */
export function regroupSlots(ledger: Ledger): void {
  const { concurrency } = ledger.config.flow;
  const level = concurrency?.ordered ? sql`iif(${links} ->> 'underOrdered', ${links} ->> 'depth', 0)` : sql`0`;
  const newKey = sql`${level} || ${concurrency?.key ? sql`substr(${key}, instr(${key}, ':'))` : ':'}`;
  const kind = sql`substr(${queue}, 1, 2)`;
  const newQueue = sql`iif(${kind} in (${queues.slot('')}, ${queues.keeping('')}), ${kind} || ${newKey}, ${queue})`;
  ledger.executions.rewrite(and(ne(key, MANUAL_KEY), ne(key, newKey)), { key: newKey, queue: newQueue });
}

/**
 * Returns released executions that have not started to the throttle's queue, so that none starts at the old rate.
 * Without a throttle, all join the slot queues at once, so that no newer event overtakes them.
 */
export function regroupThrottled(ledger: Ledger): void {
  const isThrottled = isNotNull(throttleKey);
  if (ledger.config.flow.throttle) {
    const back = { phase: 'throttled', queue: sql`${queues.throttle('')} || ${throttleKey}` } as const;
    ledger.executions.rewrite(and(isThrottled, eq(phase, 'queued')), back);
    ledger.db.update(throttles).set({ released: 0 }).run();
  } else {
    ledger.executions.rewrite(eq(phase, 'throttled'), { phase: 'queued', queue: sql`${queues.slot('')} || ${key}` });
    ledger.executions.rewrite(isThrottled, { throttleKey: null });
    ledger.db.delete(throttles).run();
  }
}
