import { integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import type { StepStats } from '../traffic/count.ts';

/** A cache of the overview's counts. Any row may be dropped, and its step is then counted again. */
export const trafficStats = sqliteTable(
  'tallies',
  {
    stepMs: integer('step_ms').notNull(),
    start: integer().notNull(),
    stats: text('tally', { mode: 'json' }).$type<StepStats>().notNull(),
  },
  (table) => [primaryKey({ columns: [table.stepMs, table.start] })],
);
