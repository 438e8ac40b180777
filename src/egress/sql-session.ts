import { NodeError } from '../workflow/errors.ts';
import type { JsonObject } from '../workflow/json.ts';

export interface SqlResult {
  rows: JsonObject[];
  isSelect: boolean;
}

export interface SqlSession {
  /** Without values the text may hold several statements, and each has a result. */
  query(text: string, values?: unknown[]): Promise<SqlResult[]>;
}

export interface SqlOptions {
  connectMs: number;
  /** How `bigint` and `numeric` come back. Only text is always exact. */
  largeNumbers: 'text' | 'numbers';
  /** Gives a `date` as 2030-01-31, and not as midnight in UTC. */
  plainDates: boolean;
  signal?: AbortSignal;
}

/** An error that the database server returned. */
export class SqlError extends NodeError {
  /** The SQLSTATE. */
  readonly code: string;

  constructor({
    message,
    code = '',
    detail,
    hint,
  }: { message: string; code?: string; detail?: string; hint?: string }) {
    super(message, { description: [detail, hint].filter(Boolean).join(' ') || undefined, context: { code } });
    this.code = code;
  }
}
