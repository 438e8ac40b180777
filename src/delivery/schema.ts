import { sql } from 'drizzle-orm';
import { index, integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import type { CallChain, OwnRequest } from '../workflow/events.ts';

/** A `gathering` event awaits its batch. Once it is `batched`, its row only keeps a repeat from being sent. */
export type DeliveryStatus = 'gathering' | 'batched' | 'pending' | 'delivered' | 'failed';

export interface DeliveryAttempt {
  at: number;
  durationMs: number;
  requestBytes: number;
  status?: number;
  /** Counts only the bytes that were read. */
  responseBytes?: number;
  responseStart?: string;
  error?: string;
}

export const deliveries = sqliteTable(
  'deliveries',
  {
    seq: integer().primaryKey(),
    id: text().notNull().unique(),
    type: text().notNull(),
    status: text().$type<DeliveryStatus>().notNull(),
    /** When to send the delivery or, if it has failed, to announce the failure. */
    dueAt: integer('due_at'),
    createdAt: integer('created_at').notNull(),
    endedAt: integer('ended_at'),
    /** Attempts since it was queued or last redelivered. */
    tries: integer().notNull(),
    workflowId: text('workflow_id'),
    executionId: text('execution_id'),
    /** True if a failure raises no alert, because the delivery is itself the result of one. */
    quiet: integer({ mode: 'boolean' }).notNull(),
    /** Overrides the subscription's URL. */
    url: text(),
    request: text({ mode: 'json' }).$type<OwnRequest>(),
    attempts: text({ mode: 'json' }).$type<DeliveryAttempt[]>().notNull(),
    body: text().notNull(),
    chain: text({ mode: 'json' }).$type<CallChain>(),
  },
  (table) => [
    index('by_status').on(table.status),
    index('unannounced').on(table.status).where(sql`status = 'failed' and due_at is not null`),
    index('by_due').on(table.dueAt).where(sql`due_at is not null`),
  ],
);

export type Delivery = typeof deliveries.$inferSelect;

export type NewDelivery = Pick<Delivery, 'id' | 'type' | 'body'> &
  Partial<Pick<Delivery, 'workflowId' | 'executionId' | 'quiet' | 'url' | 'request' | 'chain'>>;
