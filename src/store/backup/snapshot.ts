// One object's storage as it is at one instant. What fits a page is read at once. Anything larger is first copied to
// tables beside the real ones, in one transaction, and read from there while the object goes on working.

import type { z } from 'zod';
import { DAY_MS } from '../../lib/time.ts';
import { OWN_KEYS } from './own-keys.ts';
import { PAGE_CHARACTERS, type Page, type Rows, toCell } from './page.ts';
import type { snapshotPosition } from './schemas.ts';
import { howManyFit, LIST_TABLES, quote, sizeOf } from './statements.ts';

const COPY_PREFIX = 'snapshot_';
const ROWS_IN_A_PAGE = 5000;
/** An object holds 10 GB, and must have room for events beside the copy. */
const LARGEST_COPIED_BYTES = 4_000_000_000;
const ABANDONED_AFTER_MS = DAY_MS;

export type SnapshotPosition = z.infer<typeof snapshotPosition>;

export type SnapshotPage = { page: Page; next?: SnapshotPosition } | { fault: string };

interface Copy {
  id: string;
  madeAt: number;
}

/** `only` has conditions on the rows, by table. */
export function beginSnapshot(storage: DurableObjectStorage, only: Record<string, string>): SnapshotPage {
  const { sql, kv } = storage;
  dropCopy(storage);
  const entries = [...kv.list()].filter(([key]) => !Object.values(OWN_KEYS).includes(key));
  const sources = tablesIn(sql).map((table) => {
    const from = `FROM ${quote(table)} WHERE ${only[table] ?? 'true'}`;
    const size = sql
      .exec<{ size: number }>(`SELECT total(${sizeOf(columnsOf(sql, table))}) AS size ${from}`)
      .one().size;
    return { table, from, size };
  });
  const filled = sources.filter(({ size }) => size > 0);
  if (filled.reduce((sum, { size }) => sum + size, 0) <= PAGE_CHARACTERS) {
    return { page: { entries, tables: filled.map(({ table, from }) => rowsOf(table, sql.exec(`SELECT * ${from}`))) } };
  }
  if (sql.databaseSize > LARGEST_COPIED_BYTES) return { fault: 'It holds over 4 GB. Let its backlog shrink first.' };

  const copy: Copy = { id: crypto.randomUUID(), madeAt: Date.now() };
  storage.transactionSync(() => {
    for (const { table, from } of filled) sql.exec(`CREATE TABLE ${quote(COPY_PREFIX + table)} AS SELECT * ${from}`);
    kv.put(OWN_KEYS.copy, copy);
  });
  return { page: { entries, tables: [] }, next: { copy: copy.id, tables: filled.map(({ table }) => table), after: 0 } };
}

export function continueSnapshot(storage: DurableObjectStorage, position: SnapshotPosition): SnapshotPage {
  const { sql, kv } = storage;
  const [table, ...later] = position.tables;
  const isOwn = kv.get<Copy>(OWN_KEYS.copy)?.id === position.copy;
  // The copy goes in a call of its own, so that the last page of rows can be asked for again.
  if (table === undefined) {
    if (isOwn) dropCopy(storage);
    return { page: { entries: [], tables: [] } };
  }
  if (!isOwn) return { fault: 'Another backup has begun on it. Run one at a time.' };

  const { after } = position;
  const from = `FROM ${quote(COPY_PREFIX + table)} WHERE rowid > ? ORDER BY rowid LIMIT ?`;
  const measure = `SELECT ${sizeOf(columnsOf(sql, COPY_PREFIX + table))} ${from}`;
  const count = howManyFit([...sql.exec(measure, after, ROWS_IN_A_PAGE).raw<[number]>()].flat());
  const rows = rowsOf(table, sql.exec(`SELECT * ${from}`, after, count));
  // The rows of a new table are numbered from 1 without gaps.
  const next = count > 0 ? { ...position, after: after + count } : { ...position, tables: later, after: 0 };
  return { page: { entries: [], tables: count > 0 ? [rows] : [] }, next };
}

export function dropAbandonedCopy(storage: DurableObjectStorage): void {
  const copy = storage.kv.get<Copy>(OWN_KEYS.copy);
  if (copy && copy.madeAt < Date.now() - ABANDONED_AFTER_MS) dropCopy(storage);
}

function dropCopy({ sql, kv }: DurableObjectStorage): void {
  if (!kv.delete(OWN_KEYS.copy)) return;
  for (const table of tablesIn(sql)) if (table.startsWith(COPY_PREFIX)) sql.exec(`DROP TABLE ${quote(table)}`);
}

function tablesIn(sql: SqlStorage): string[] {
  return [...sql.exec(LIST_TABLES).raw<[string]>()].flat();
}

function columnsOf(sql: SqlStorage, table: string): string[] {
  return sql.exec(`SELECT * FROM ${quote(table)} LIMIT 0`).columnNames;
}

function rowsOf(table: string, cursor: SqlStorageCursor<Record<string, SqlStorageValue>>): Rows {
  return { table, columns: cursor.columnNames, rows: [...cursor.raw()].map((row) => row.map(toCell)) };
}
