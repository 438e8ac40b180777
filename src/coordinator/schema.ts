// A row written and an index entry added cost the same, so every index is partial: an execution that starts at
// once enters only `resident`. Tables with a text key are made WITHOUT ROWID by scripts/generate-migrations.ts.
import { sql } from 'drizzle-orm';
import { index, integer, primaryKey, real, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import type {
  ExecutionError,
  ExecutionLinks,
  ExecutionMode,
  FinalStatus,
  ResultCallback,
} from '../workflow/execution.ts';
import type { Json, JsonObject } from '../workflow/json.ts';
import type { OutboxMessage, StoredEvent, StoredWait } from './protocol.ts';

/** In the order in which an execution passes them. `ready` has a concurrency slot and awaits a runner. */
export type Phase =
  'debounced' | 'batching' | 'batched' | 'throttled' | 'queued' | 'ready' | 'running' | 'waiting' | 'ended';

export const executions = sqliteTable(
  'executions',
  {
    seq: integer().primaryKey(),
    phase: text().$type<Phase>().notNull(),
    since: integer().notNull(),
    /** Ready, running or ended: the few rows that must be found without reading the backlog. */
    resident: integer({ mode: 'boolean' }).notNull(),
    /** The queue that it waits in, ordered by `rank` and then by arrival. */
    queue: text('line'),
    rank: real().notNull(),
    dueAt: integer('due_at'),
    key: text().notNull(),
    /** Its keys for the controls that apply to it and come before the throttle. */
    intake: text({ mode: 'json' }).$type<{ debounce?: string; batch?: string; singleton?: string; bytes: number }>(),
    /** Set until it first starts. */
    throttleKey: text('throttle_key'),
    singletonKey: text('singleton_key'),
    dedupeKey: text('dedupe_key'),
    token: integer().notNull(),
    /** The number of the last checkpoint under this token. */
    checkpoint: integer().notNull(),
    /** Null while the gateway runs it. */
    lane: integer(),
    leaseUntil: integer('lease_until'),
    lostLeases: integer('lost_leases').notNull(),
    retries: integer().notNull(),
    deadline: integer(),
    mode: text().$type<ExecutionMode>().notNull(),
    versionId: text('version_id').notNull(),
    origin: text(),
    secret: text().notNull(),
    createdAt: integer('created_at').notNull(),
    startedAt: integer('started_at'),
    status: text().$type<FinalStatus>(),
    error: text({ mode: 'json' }).$type<ExecutionError>(),
    owesReply: integer('owes_reply', { mode: 'boolean' }).notNull(),
    hadCallbacks: integer('had_callbacks', { mode: 'boolean' }).notNull(),
    /** For the first event of a batch: how much it has gathered. */
    batch: text({ mode: 'json' }).$type<{ events: number; bytes: number; isLeaderAwaited?: boolean }>(),
    wait: text({ mode: 'json' }).$type<StoredWait>(),
    links: text({ mode: 'json' }).$type<ExecutionLinks>(),
    deliveryId: text('delivery_id'),
    // The large columns come last, where SQLite need not step over them.
    resumption: text(),
    reply: text(),
    request: text(),
    cursor: text(),
    journal: text().notNull(),
  },
  (table) => [
    index('resident').on(table.resident).where(sql`resident = 1`),
    index('lines').on(table.queue, table.rank).where(sql`line is not null`),
    index('timers').on(table.dueAt).where(sql`due_at is not null`),
    index('singletons').on(table.singletonKey).where(sql`singleton_key is not null`),
  ],
);

/** Concurrency keys with a backlog that something other than their own limit holds up, in the order of their turn. */
export const turns = sqliteTable('turns', {
  position: integer('place').primaryKey(),
  key: text().notNull().unique(),
});

export const throttles = sqliteTable(
  'throttles',
  {
    key: text().primaryKey(),
    /** When the key's whole burst is available again. */
    refilledAt: real('rested_at').notNull(),
    /** How many executions have been released and have not started. */
    released: integer('passed').notNull(),
    dueAt: integer('due_at'),
  },
  (table) => [
    index('throttle_timers').on(table.dueAt).where(sql`due_at is not null`),
    index('throttles_at_rest').on(table.refilledAt).where(sql`passed = 0 and due_at is null`),
  ],
);

/** The times of recent events, numbered within their window, so that a count is one subtraction. */
export const hits = sqliteTable(
  'hits',
  { window: text().notNull(), at: real().notNull(), number: integer().notNull() },
  (table) => [primaryKey({ columns: [table.window, table.at, table.number] }), index('hits_by_age').on(table.at)],
);

/** What the execution of a repeat takes over from the one that failed. */
export interface Rerun {
  /** The first execution of the event, which its retries name too. */
  family: string;
  /** Absent for an event in a batch, whose keys depended on the other events. */
  keyPrefix?: string;
}

export const dedupeRecords = sqliteTable(
  'deliveries',
  {
    key: text().primaryKey(),
    seq: integer().notNull(),
    expiresAt: integer('expires_at').notNull(),
    fingerprint: text(),
    reply: text(),
    /** Set once the sender has been told to try again. */
    rerun: text({ mode: 'json' }).$type<Rerun>(),
  },
  (table) => [index('deliveries_by_expiry').on(table.expiresAt)],
);

/** Retries and replays that an operator has started, kept for as long as a sender's repeat could be recognised. */
export const retries = sqliteTable(
  'retries',
  {
    family: text().notNull(),
    seq: integer().notNull(),
    succeeded: integer({ mode: 'boolean' }).notNull(),
    expiresAt: integer('expires_at').notNull(),
  },
  (table) => [primaryKey({ columns: [table.family, table.seq] }), index('retries_by_expiry').on(table.expiresAt)],
);

/** Callbacks that an unfinished execution has received. An early one keeps its resumption until it is used. */
export const callbacks = sqliteTable(
  'callbacks',
  {
    seq: integer().notNull(),
    number: integer().notNull(),
    slot: text().notNull(),
    fingerprint: text().notNull(),
    resumption: text(),
    /** The node whose wait it ended. */
    usedBy: text('used_by'),
  },
  (table) => [primaryKey({ columns: [table.seq, table.number] })],
);

export const outbox = sqliteTable(
  'outbox',
  {
    // Never reused, so that a late acknowledgement cannot remove another message.
    id: integer().primaryKey({ autoIncrement: true }),
    dueAt: integer('due_at').notNull(),
    attempts: integer().notNull(),
    message: text('errand', { mode: 'json' }).$type<OutboxMessage>().notNull(),
  },
  (table) => [index('outbox_by_time').on(table.dueAt)],
);

/** Outgoing events that have not reached their couriers. */
export const events = sqliteTable('events', {
  number: integer().primaryKey({ autoIncrement: true }),
  event: text({ mode: 'json' }).$type<StoredEvent>().notNull(),
});

export const runBatches = sqliteTable(
  'run_batches',
  {
    id: text().primaryKey(),
    /** The caller's Idempotency-Key, and a hash of what it sent with it. */
    key: text().unique(),
    fingerprint: text(),
    total: integer().notNull(),
    createdAt: integer('created_at').notNull(),
    endedAt: integer('ended_at'),
    metadata: text({ mode: 'json' }).$type<JsonObject>(),
    callback: text({ mode: 'json' }).$type<ResultCallback>(),
    executionIds: text('execution_ids', { mode: 'json' }).$type<string[]>().notNull(),
    endings: text({ mode: 'json' }).$type<Record<string, FinalStatus>>().notNull(),
  },
  (table) => [index('run_batches_by_end').on(table.endedAt).where(sql`ended_at is not null`)],
);

/** Unfinished executions whose row in the history is missing or out of date. */
export const outdated = sqliteTable('outdated', { seq: integer().primaryKey() });

export const staticData = sqliteTable(
  'static_data',
  { scope: text().notNull(), key: text().notNull(), value: text().notNull() },
  (table) => [primaryKey({ columns: [table.scope, table.key] })],
);

/** What nodes remember between executions, numbered within a scope from old to new. */
export const memories = sqliteTable(
  'memories',
  {
    scope: text().notNull(),
    number: integer().notNull(),
    key: text(),
    caller: text().notNull(),
    value: text({ mode: 'json' }).$type<Json>(),
    /** In a list that expires, the newest entry says when it was added. */
    addedAt: integer('added_at'),
  },
  (table) => [
    primaryKey({ columns: [table.scope, table.number] }),
    index('memories_by_age').on(table.addedAt).where(sql`added_at is not null`),
    index('memories_by_key').on(table.scope, table.key).where(sql`key is not null`),
  ],
);
