import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import type { SubscriptionSettings } from '../../workflow/subscription.ts';

/** Where outgoing webhooks go. Each row has a courier, named by its id, that holds its deliveries. */
export const subscriptions = sqliteTable('subscriptions', {
  id: text().primaryKey(),
  /** A `direct` one subscribes to nothing: it carries what one workflow's nodes and runs send to one origin. */
  kind: text().$type<'subscription' | 'direct'>().notNull(),
  /** Null for all workflows. */
  workflowId: text('workflow_id'),
  settings: text({ mode: 'json' }).$type<SubscriptionSettings>().notNull(),
  /** Sealed SubscriptionSecrets. */
  secrets: text().notNull(),
  active: integer({ mode: 'boolean' }).notNull(),
  disabledReason: text('disabled_reason'),
  createdAt: integer('created_at').notNull(),
  updatedAt: integer('updated_at').notNull(),
});

export type SubscriptionRow = typeof subscriptions.$inferSelect;
