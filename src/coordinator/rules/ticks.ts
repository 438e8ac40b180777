// Triggers that go by the clock. Each has exactly one errand in the outbox: its next tick.
import { sql } from 'drizzle-orm';
import type { WorkflowConfig } from '../../workflow/config.ts';
import type { OutboxMessageOf, TickResult } from '../protocol.ts';
import { outbox } from '../schema.ts';
import type { Ledger } from '../storage/ledger.ts';
import { admit } from './admission.ts';
import { addToOutbox } from './outbox.ts';
import { applyStaticData } from './static-data.ts';

/**
 * Writes the ticks anew for the ledger's configuration, which voids one that is under way with the old.
 * A trigger whose settings are the same keeps its time, so publishing again neither drops a tick nor adds one.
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

/** Runs in the transaction that settles the tick, so its events, its cursor and its successor come all or not at all. */
export function takeTick(ledger: Ledger, { admissions, staticData = [], next }: TickResult): void {
  const results = admissions.map((admission) => admit(ledger, admission));
  // Events that a full backlog turns away must be found again by the next poll.
  if (staticData.length > 0 && results.every((result) => 'executionId' in result)) applyStaticData(ledger, staticData);
  if (next) addToOutbox(ledger, next.errand, next.dueAt);
}
