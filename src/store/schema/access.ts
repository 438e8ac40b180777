import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';

export const apiKeys = sqliteTable('api_keys', {
  id: text().primaryKey(),
  name: text().notNull(),
  /** SHA-256. A key is 256 random bits, so a slow hash would add nothing. */
  digest: text().notNull().unique(),
  /** Its last characters, by which a person tells it from the others. */
  hint: text().notNull(),
  scopes: text({ mode: 'json' }).$type<string[]>().notNull(),
  /** Null for all workflows. */
  workflowIds: text('workflow_ids', { mode: 'json' }).$type<string[]>(),
  createdBy: text('created_by').notNull(),
  createdAt: integer('created_at').notNull(),
  expiresAt: integer('expires_at'),
  lastUsedAt: integer('last_used_at'),
  revokedAt: integer('revoked_at'),
});

export type KeyRow = typeof apiKeys.$inferSelect;

/** Sessions that were signed out of, until their cookies would have expired. */
export const endedSessions = sqliteTable('ended_sessions', {
  id: text().primaryKey(),
  expiresAt: integer('expires_at').notNull(),
});

export const auditLog = sqliteTable('audit_log', {
  /** Sorts by time. */
  id: text().primaryKey(),
  at: integer().notNull(),
  keyId: text('key_id').notNull(),
  keyName: text('key_name').notNull(),
  address: text(),
  method: text().notNull(),
  /** As it is declared, such as `/workflows/:id`. */
  route: text().notNull(),
  /** The id in the path, or that of what was made. */
  targetId: text('target_id'),
  /** The names of the body's fields. Their values may be secrets. */
  fields: text({ mode: 'json' }).$type<string[]>().notNull(),
  status: integer().notNull(),
});

export type AuditRow = typeof auditLog.$inferSelect;
