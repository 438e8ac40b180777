import { is, Param, Placeholder, type Query } from 'drizzle-orm';
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core';

type Values = Record<string, unknown>;

/**
 * A query that Drizzle builds once, at first use. Its own prepared statements ask each value for its kind at every
 * call, which on an execution's path costs as much as SQLite does.
 */
export class Statement<Result = never> {
  readonly #sql: SqlStorage;
  readonly #build: () => { toSQL(): Query };
  readonly #columns: [name: string, column: SQLiteColumn][];
  #query: Query | undefined;
  #names: (string | undefined)[] = [];

  /** `columns` are those that the query selects, in order. */
  constructor(sql: SqlStorage, build: () => { toSQL(): Query }, columns: Record<string, SQLiteColumn> = {}) {
    this.#sql = sql;
    this.#build = build;
    this.#columns = Object.entries(columns);
  }

  /** `values` fill the placeholders, and are as SQLite stores them. */
  run(values: Values): Result[] {
    if (!this.#query) {
      this.#query = this.#build().toSQL();
      this.#names = this.#query.params.map((param) => {
        const value: unknown = is(param, Param) ? param.value : param;
        return is(value, Placeholder) ? value.name : undefined;
      });
    }
    const { sql, params } = this.#query;
    const bound = this.#names.map((name, index) => (name === undefined ? params[index] : values[name]));
    return Array.from(this.#sql.exec(sql, ...bound).raw(), (stored) => this.#decode(stored));
  }

  #decode(stored: unknown[]): Result {
    const row: Values = {};
    let index = 0;
    for (const [name, column] of this.#columns) {
      const value = stored[index++];
      row[name] = value === null ? null : column.mapFromDriverValue(value);
    }
    return row as Result;
  }
}
