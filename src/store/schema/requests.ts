import { sql } from 'drizzle-orm';
import { index, integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core';

export const DECLINED_OUTCOMES = ['duplicate', 'filtered', 'handshake', 'refused', 'unparsable'] as const;
export type DeclinedOutcome = (typeof DECLINED_OUTCOMES)[number];

/** Requests that started nothing. An accepted one is part of its execution's row. */
export const requests = sqliteTable(
  'requests',
  {
    id: text().primaryKey(),
    workflowId: text('workflow_id'),
    createdAt: integer('created_at').notNull(),
    outcome: text().$type<DeclinedOutcome>().notNull(),
    status: integer().notNull(),
    code: text().notNull(),
    reason: text().notNull(),
    /** How many requests the row stands for. */
    count: integer().notNull(),
    deliveryId: text('delivery_id'),
    /** For a duplicate: the execution that the first request started. */
    executionId: text('execution_id'),
    /** Packed: a StoredRequest. */
    request: text().notNull(),
    /** The prefix of the R2 files that are deleted with the row. */
    objectPrefix: text('object_prefix'),
  },
  (table) => [
    index('requests_by_workflow').on(table.workflowId, table.id),
    index('requests_by_delivery').on(table.deliveryId).where(sql`delivery_id is not null`),
  ],
);

/** All-time counts of declined requests. Retention deletes the rows of `requests`, and a counter must not fall. */
export const requestCounts = sqliteTable(
  'request_counts',
  {
    /** Empty for a request that matched no route. */
    workflowId: text('workflow_id').notNull(),
    outcome: text().$type<DeclinedOutcome>().notNull(),
    code: text().notNull(),
    count: integer().notNull(),
  },
  (table) => [primaryKey({ columns: [table.workflowId, table.outcome, table.code] })],
);

export const testListeners = sqliteTable('test_listeners', {
  workflowId: text('workflow_id').primaryKey(),
  expiresAt: integer('expires_at').notNull(),
  receivedAt: integer('received_at'),
  executionId: text('execution_id'),
});
