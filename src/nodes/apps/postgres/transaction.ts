import { SqlError, type SqlResult, type SqlSession } from '../../../egress/sql-session.ts';
import { bind, type Statement } from './statement.ts';

const INDETERMINATE_TYPE = '42P18';

/**
 * Runs the statements of each item, all or none, and gives the results by item. `check` may throw to undo them.
 * A lone statement runs outside a transaction, as some, such as VACUUM, must.
 */
export async function transact(
  { query }: SqlSession,
  work: Statement[][],
  check: (results: SqlResult[], itemIndex: number) => void,
): Promise<SqlResult[][]> {
  const isAlone = work.flat().length <= 1;
  const asText = new Map<string, Set<number>>();
  for (;;) {
    let shape = '';
    try {
      if (!isAlone) await query('BEGIN');
      const results: SqlResult[][] = [];
      for (const statements of work) {
        const own: SqlResult[] = [];
        for (const statement of statements) {
          shape = bind(statement).text;
          const { text, values } = bind(statement, asText.get(shape));
          own.push(...(await query(text, values)));
        }
        check(own, results.length);
        results.push(own);
      }
      if (!isAlone) await query('COMMIT');
      return results;
    } catch (error) {
      // The server cannot infer a parameter's type, as in concat($1), where a literal would count as text. It reports
      // this before it runs the statement, so the work is retried with a cast to text.
      const position =
        error instanceof SqlError && error.code === INDETERMINATE_TYPE && /\$(\d+)/.exec(error.message)?.[1];
      const known = asText.get(shape) ?? new Set();
      if (!position || known.has(Number(position))) throw error;
      asText.set(shape, known.add(Number(position)));
      if (!isAlone) await query('ROLLBACK');
    }
  }
}
