// Time-based triggers. Each has exactly one message in the outbox: its next tick.
import { sql } from 'drizzle-orm';
import type { WorkflowConfig } from '../../workflow/config.ts';
import type { OutboxMessageOf, TickResult } from '../protocol.ts';
import { outbox } from '../schema.ts';
import type { Ledger } from '../storage/ledger.ts';
import { admit } from './admission.ts';
import { addToOutbox } from './outbox.ts';
import { applyStaticData } from './static-data.ts';

/**
 * Rewrites the ticks for the ledger's configuration, which invalidates a tick in flight under the old one. A trigger
 * whose settings are the same keeps its time, so publishing again neither drops a tick nor adds one.
 */
export function resetTicks(ledger: Ledger, before: WorkflowConfig | undefined): void {
  const { config, now } = ledger;
  const pending = before?.clocks
    ? ledger.db.delete(outbox).where(sql`${outbox.message} ->> 'kind' = 'tick'`).returning().all()
    : [];
  const ticks = pending.map(({ message }) => message as OutboxMessageOf<'tick'>);
  for (const { node, stamp } of config.clocks ?? []) {
    const isUnchanged = before?.clocks?.some((clock) => clock.node === node && clock.stamp === stamp);
    const { since = now, at } = (isUnchanged && ticks.find((tick) => tick.node === node)) || {};
    addToOutbox(ledger, { kind: 'tick', config, node, since, at }, at);
  }
}

/** Runs in the transaction that acknowledges the tick, so its events, cursor and next tick are stored atomically. */
export function takeTick(ledger: Ledger, { admissions, staticData = [], next }: TickResult): void {
  const results = admissions.map((admission) => admit(ledger, admission));
  // Events that a full backlog refuses must be found again by the next poll.
  if (staticData.length > 0 && results.every((result) => 'executionId' in result)) applyStaticData(ledger, staticData);
  if (next) addToOutbox(ledger, next.errand, next.dueAt);
}
