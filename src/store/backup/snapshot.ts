// A point-in-time snapshot of one Durable Object's storage. Storage that fits a page is read at once. Larger storage is
// first copied to temporary tables in one transaction, and read from those while the Durable Object keeps working.

import type { z } from 'zod';
import { DAY_MS } from '../../lib/time.ts';
import { OWN_KEYS } from './own-keys.ts';
import { PAGE_CHARACTERS, type Page, type Rows, toCell } from './page.ts';
import type { snapshotPosition } from './schemas.ts';
import { howManyFit, LIST_TABLES, quote, sizeOf } from './statements.ts';

const COPY_PREFIX = 'snapshot_';
const MAX_PAGE_ROWS = 5000;
/** A Durable Object holds 10 GB, and needs space for new events beside the copy. */
const MAX_COPIED_BYTES = 4_000_000_000;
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
  const sources = readTableNames(sql).map((table) => {
    const from = `FROM ${quote(table)} WHERE ${only[table] ?? 'true'}`;
    const size = sql
      .exec<{ size: number }>(`SELECT total(${sizeOf(readColumnNames(sql, table))}) AS size ${from}`)
      .one().size;
    return { table, from, size };
  });
  const filled = sources.filter(({ size }) => size > 0);
  if (filled.reduce((sum, { size }) => sum + size, 0) <= PAGE_CHARACTERS) {
    return { page: { entries, tables: filled.map(({ table, from }) => rowsOf(table, sql.exec(`SELECT * ${from}`))) } };
  }
  if (sql.databaseSize > MAX_COPIED_BYTES) return { fault: 'It holds over 4 GB. Let its backlog shrink first.' };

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
  // The copy is dropped in a separate call, so that the last page of rows can be requested again.
  if (table === undefined) {
    if (isOwn) dropCopy(storage);
    return { page: { entries: [], tables: [] } };
  }
  if (!isOwn) return { fault: 'Another backup has begun on it. Run one at a time.' };

  const { after } = position;
  const from = `FROM ${quote(COPY_PREFIX + table)} WHERE rowid > ? ORDER BY rowid LIMIT ?`;
  const measure = `SELECT ${sizeOf(readColumnNames(sql, COPY_PREFIX + table))} ${from}`;
  const count = howManyFit([...sql.exec(measure, after, MAX_PAGE_ROWS).raw<[number]>()].flat());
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
  for (const table of readTableNames(sql)) if (table.startsWith(COPY_PREFIX)) sql.exec(`DROP TABLE ${quote(table)}`);
}

function readTableNames(sql: SqlStorage): string[] {
  return [...sql.exec(LIST_TABLES).raw<[string]>()].flat();
}

function readColumnNames(sql: SqlStorage, table: string): string[] {
  return sql.exec(`SELECT * FROM ${quote(table)} LIMIT 0`).columnNames;
}

function rowsOf(table: string, cursor: SqlStorageCursor<Record<string, SqlStorageValue>>): Rows {
  return { table, columns: cursor.columnNames, rows: [...cursor.raw()].map((row) => row.map(toCell)) };
}
