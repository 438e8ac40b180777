import { primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core';

/** The webhooks that published workflows have registered with services. */
export const hooks = sqliteTable(
  'hooks',
  {
    workflowId: text('workflow_id').notNull(),
    node: text().notNull(),
    /** A resource that can have only one hook, such as a bot. */
    claim: text(),
    /** Sealed. */
    registration: text().notNull(),
  },
  (table) => [primaryKey({ columns: [table.workflowId, table.node] })],
);
