import { and, count, eq, getTableColumns, gt, isNotNull, lte, type SQL, sql } from 'drizzle-orm';
import type { DrizzleSqliteDODatabase } from 'drizzle-orm/durable-sqlite';
import type { SQLiteColumn, SQLiteUpdateSetSource } from 'drizzle-orm/sqlite-core';
import { executions } from '../schema.ts';
import { Statement } from './statement.ts';

export type Database = DrizzleSqliteDODatabase & { $client: DurableObjectStorage };

const { resumption, reply, request, cursor, journal, ...headColumns } = getTableColumns(executions);
const bodyColumns = { resumption, reply, request, cursor, journal };

const BODIES_AT_ONCE = 20;

export type Row = typeof executions.$inferSelect;
export type Body = Pick<Row, keyof typeof bodyColumns>;

/** An execution without its large columns. Change it through the table only. */
export type Execution = Readonly<Omit<Row, keyof Body>>;

// SQLite uses a partial index only when the query spells out its condition, and a bound value does not.
export const isResident: SQL = sql`${executions.resident} = 1`;

/**
 * The executions of one workflow. Changes are gathered and written before the next query or at the end of the
 * transaction, so an execution that is stored, given a slot and leased in one call costs one row.
 */
export class ExecutionTable {
  /** Ready and running executions, in the order in which they got their slots. */
  readonly active = new Map<number, Execution>();
  readonly #db: Database;
  readonly #loaded = new Map<number, Execution>();
  readonly #pending = new Map<number, { isNew: boolean; values: Partial<Row> }>();
  readonly #writes = new Map<string, Statement>();
  readonly #reads: ReturnType<typeof prepareReads>;

  constructor(db: Database) {
    this.#db = db;
    this.#reads = prepareReads(db);
    this.#loadActive();
  }

  get(seq: number): Execution | undefined {
    return this.active.get(seq) ?? this.#loaded.get(seq) ?? this.#adopt(this.#reads.head.run({ seq }))[0];
  }

  readBody({ seq }: Execution): Body {
    this.flush();
    return this.#reads.body.run({ seq })[0] ?? noRow(seq);
  }

  /** Reads a few bodies at a time, so that a caller that stops early does not read the rest. */
  *readBodies(heads: Execution[]): Generator<[Execution, Body]> {
    this.flush();
    for (let from = 0; from < heads.length; from += BODIES_AT_ONCE) {
      const some = heads.slice(from, from + BODIES_AT_ONCE);
      const rows = this.#reads.bodies.run({ seqs: JSON.stringify(some.map(({ seq }) => seq)) });
      const bodies = new Map(rows.map((row) => [row.seq, row]));
      for (const head of some) yield [head, bodies.get(head.seq) ?? noRow(head.seq)];
    }
  }

  /** The phases of the rows after `from`, up to and including `to`. */
  readPhasesBetween(from: number, to: number, limit: number): Pick<Row, 'seq' | 'phase'>[] {
    this.flush();
    return this.#reads.phases.run({ from, to, limit });
  }

  readFirstIn(queue: string): Execution | undefined {
    return this.readQueue(queue, 1)[0];
  }

  readQueue(queue: string, limit: number): Execution[] {
    this.flush();
    return this.#adopt(this.#reads.queue.run({ queue, limit }));
  }

  countQueue(queue: string): number {
    this.flush();
    return this.#reads.length.run({ queue })[0]?.length ?? 0;
  }

  readDue(now: number, limit: number): Execution[] {
    this.flush();
    return this.#adopt(this.#reads.due.run({ now, limit }));
  }

  readAfter(seq: number, limit: number): Execution[] {
    this.flush();
    return this.#adopt(this.#reads.after.run({ seq, limit }));
  }

  readEnded(limit: number): Execution[] {
    this.flush();
    return this.#adopt(this.#reads.ended.run({ limit }));
  }

  readWhere(condition: SQL | undefined, limit: number): Execution[] {
    this.flush();
    return this.#adopt(this.#db.select(headColumns).from(executions).where(condition).limit(limit).all());
  }

  insert(row: Row): Execution {
    const {
      resumption: _resumption,
      reply: _reply,
      request: _request,
      cursor: _cursor,
      journal: _journal,
      ...head
    } = row;
    this.#pending.set(row.seq, { isNew: true, values: row });
    this.#loaded.set(row.seq, head);
    return head;
  }

  update(execution: Execution, changes: Partial<Row>): void {
    const pending = this.#pending.get(execution.seq) ?? { isNew: false, values: {} };
    const head: Record<string, unknown> = execution;
    const values: Record<string, unknown> = pending.values;
    for (const [column, value] of Object.entries(changes)) {
      // Naming an indexed column in an UPDATE rewrites its index entry, even with the same value.
      if (column in headColumns && head[column] === value) continue;
      if (column in headColumns) head[column] = value;
      values[column] = value;
      this.#pending.set(execution.seq, pending);
    }
    this.#loaded.set(execution.seq, execution);
    if (execution.phase === 'ready' || execution.phase === 'running') this.active.set(execution.seq, execution);
    else this.active.delete(execution.seq);
  }

  /** Changes many rows in one statement. Executions that were read before are out of date after it. */
  rewrite(condition: SQL | undefined, changes: SQLiteUpdateSetSource<typeof executions>): void {
    this.close();
    this.#db.update(executions).set(changes).where(condition).run();
    this.#loadActive();
  }

  flush(): void {
    for (const [seq, { isNew, values }] of this.#pending) {
      // Binding a value costs more than SQLite's storing it, and most of a new row's are null.
      const columns = (Object.keys(values) as (keyof Row)[]).filter((column) => !isNew || values[column] !== null);
      const encoded: Record<string, unknown> = { seq };
      for (const column of columns) encoded[column] = encode(column, values[column]);
      this.#statementFor(isNew, columns).run(encoded);
    }
    this.#pending.clear();
  }

  /** Ends a transaction: writes what is pending and drops the cache of the rows that were read. */
  close(): void {
    this.flush();
    this.#loaded.clear();
  }

  #loadActive(): void {
    const isActive = and(isResident, sql`${executions.phase} <> 'ended'`);
    this.active.clear();
    for (const row of this.#db.select(headColumns).from(executions).where(isActive).all())
      this.active.set(row.seq, row);
  }

  /** An identity map: one object for each execution, so that every reference sees a change. */
  #adopt(rows: Execution[]): Execution[] {
    return rows.map((row) => {
      const known = this.active.get(row.seq) ?? this.#loaded.get(row.seq) ?? row;
      this.#loaded.set(row.seq, known);
      return known;
    });
  }

  #statementFor(isNew: boolean, columns: string[]): Statement {
    const shape = `${isNew} ${columns.join()}`;
    let statement = this.#writes.get(shape);
    if (!statement) {
      const values = Object.fromEntries(columns.map((column) => [column, sql`${sql.placeholder(column)}`]));
      statement = new Statement(this.#db.$client.sql, () =>
        isNew
          ? this.#db.insert(executions).values(values as Record<keyof Row, SQL>)
          : this.#db
              .update(executions)
              .set(values)
              .where(eq(executions.seq, sql.placeholder('seq'))),
      );
      this.#writes.set(shape, statement);
    }
    return statement;
  }
}

function noRow(seq: number): never {
  throw new Error(`Execution ${seq} has no row.`);
}

function encode(column: keyof Row, value: unknown): unknown {
  return value === null ? null : executions[column].mapToDriverValue(value);
}

function prepareReads(db: Database) {
  const storage = db.$client.sql;
  const keyedBodyColumns = { seq: executions.seq, ...bodyColumns };
  const phaseColumns = { seq: executions.seq, phase: executions.phase };
  const bySeq = eq(executions.seq, sql.placeholder('seq'));
  const inQueue = eq(executions.queue, sql.placeholder('queue'));
  const heads = (condition: SQL | undefined, ...order: SQLiteColumn[]): Statement<Execution> =>
    new Statement(
      storage,
      () =>
        db
          .select(headColumns)
          .from(executions)
          .where(condition)
          .orderBy(...order)
          .limit(sql.placeholder('limit')),
      headColumns,
    );
  return {
    head: new Statement<Execution>(storage, () => db.select(headColumns).from(executions).where(bySeq), headColumns),
    body: new Statement<Body>(storage, () => db.select(bodyColumns).from(executions).where(bySeq), bodyColumns),
    bodies: new Statement<Body & { seq: number }>(
      storage,
      () =>
        db
          .select(keyedBodyColumns)
          .from(executions)
          .where(sql`${executions.seq} in (select value from json_each(${sql.placeholder('seqs')}))`),
      keyedBodyColumns,
    ),
    phases: new Statement<Pick<Row, 'seq' | 'phase'>>(
      storage,
      () =>
        db
          .select(phaseColumns)
          .from(executions)
          .where(and(gt(executions.seq, sql.placeholder('from')), lte(executions.seq, sql.placeholder('to'))))
          .orderBy(executions.seq)
          .limit(sql.placeholder('limit')),
      phaseColumns,
    ),
    length: new Statement<{ length: number }>(
      storage,
      () => db.select({ length: count() }).from(executions).where(inQueue),
      { length: executions.seq },
    ),
    queue: heads(inQueue, executions.rank, executions.seq),
    due: heads(and(isNotNull(executions.dueAt), lte(executions.dueAt, sql.placeholder('now'))), executions.dueAt),
    after: heads(gt(executions.seq, sql.placeholder('seq')), executions.seq),
    ended: heads(and(isResident, sql`${executions.phase} = 'ended'`), executions.seq),
  };
}
