import type { SqlResult, SqlSession } from '../../../egress/sql-session.ts';
import { NodeError } from '../../../workflow/errors.ts';
import type { Item } from '../../../workflow/items.ts';
import type { JsonObject } from '../../../workflow/json.ts';
import { asObject } from '../../../workflow/json.ts';
import { type BaseContext, defineNode } from '../../definition.ts';
import { describedFailure } from '../failure.ts';
import { type Parameters, parameters, upgrade } from './parameters.ts';
import { highestPlaceholder, statementsOf } from './query-text.ts';
import { resolveValues } from './query-values.ts';
import type { Statement } from './statement.ts';
import { type ArrayColumns, readOrDelete, tableOf, write } from './tables.ts';
import { transact } from './transaction.ts';

const ARRAY_COLUMNS = `SELECT attname FROM pg_attribute JOIN pg_type ON pg_type.oid = atttypid
  WHERE attrelid = $1::regclass AND typcategory = 'A'`;

type Context = BaseContext<Parameters>;

interface Task {
  given: Parameters;
  input: JsonObject;
  itemIndex: number;
}

export const postgres = defineNode({
  type: 'n8n-nodes-base.postgres',
  versions: [1, 2, 2.1, 2.2, 2.3, 2.4, 2.5, 2.6, 2.7],
  title: 'Postgres',
  summary: 'Runs SQL, and reads and writes rows, in a PostgreSQL database.',
  parameters,
  upgrade,
  deferred: ['options.queryReplacement'],
  credentials: () => ['postgres'],
  actsOutside: true,
  runsEach: ({ parameters: saved }) => asObject(saved.options).queryBatching === 'independently',
  each: (context) =>
    perform(context, [{ given: context.parameters, input: context.item.json, itemIndex: context.itemIndex }]),
  async run(context) {
    const tasks = context.items.map(({ json }, itemIndex) => ({
      given: context.parametersFor(itemIndex),
      input: json,
      itemIndex,
    }));
    return [await perform(context, tasks)];
  },
  failed: describedFailure,
});

async function perform(context: Context, tasks: Task[]): Promise<Item[]> {
  const { version, signal, services } = context;
  const { connectionTimeout, largeNumbersOutput: largeNumbers, queryBatching } = context.parameters.options;
  const credential = await context.credential('postgres');
  const options = { credential, signal, largeNumbers, connectMs: connectionTimeout * 1000, plainDates: version >= 2.7 };
  const results = await services.withPostgres(options, async (session) =>
    transact(session, await plan(context, tasks, session), ([first], index) => {
      const task = tasks[index];
      if (version < 2 || task?.given.operation !== 'update' || first?.rows.length) return;
      throw new NodeError("The row you are trying to update doesn't exist", { itemIndex: task.itemIndex });
    }),
  );

  const isBatch = queryBatching === 'single';
  const items = results.flatMap((own, index) => {
    const pairedItem = { item: tasks[index]?.itemIndex ?? 0 };
    const rows = own.flatMap((result) => result.rows);
    return (rows.length > 0 || isBatch ? rows : inPlaceOfRows(own, version)).map((json) => ({ json, pairedItem }));
  });
  if (items.length > 0 || !isBatch) return items;
  const pairedItem = tasks.map(({ itemIndex }) => ({ item: itemIndex }));
  return inPlaceOfRows(results.flat(), version).map((json) => ({ json, pairedItem }));
}

function inPlaceOfRows(results: SqlResult[], version: number): JsonObject[] {
  const isSilent = version < 2 || (version >= 2.3 && results.every(({ isSelect }) => isSelect));
  return isSilent ? [] : [{ success: true }];
}

async function plan({ version, resolve }: Context, tasks: Task[], { query }: SqlSession): Promise<Statement[][]> {
  const arraysByTable = new Map<string, ArrayColumns>();
  const loadArrayColumns = async (table: string): Promise<ArrayColumns> => {
    const arrays =
      arraysByTable.get(table) ??
      new Set((await query(ARRAY_COLUMNS, [table]))[0]?.rows.map(({ attname }) => String(attname)));
    arraysByTable.set(table, arrays);
    return arrays;
  };
  const work: Statement[][] = [];
  for (const { given, input, itemIndex } of tasks) {
    if (given.operation === 'executeQuery') {
      const {
        queryReplacement: saved,
        replaceEmptyStrings,
        treatQueryParametersInSingleQuotesAsText: quotedIsText,
      } = given.options;
      const needed = saved === undefined ? 0 : highestPlaceholder(given.query);
      const values = await resolveValues(saved, needed, version, (expression) => resolve(expression, { itemIndex }));
      work.push(
        statementsOf(
          given.query,
          values.map((value) => (value === '' && replaceEmptyStrings ? null : value)),
          quotedIsText,
        ),
      );
    } else {
      work.push(['where' in given ? readOrDelete(given) : write(given, input, await loadArrayColumns(tableOf(given)))]);
    }
  }
  return work;
}
