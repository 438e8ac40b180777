import { z } from 'zod';
import type { Json, JsonObject } from '../../../workflow/json.ts';
import { asObject } from '../../../workflow/json.ts';
import type { SavedNode } from '../../definition.ts';
import { anything, flag, ignored, locator, number, options, text } from '../../fields.ts';
import { columnsField } from '../columns.ts';
import { limited } from '../executor/index.ts';
import { asObjects, entries, names } from '../values.ts';

const given = options({
  queryBatching: z
    .enum(['single', 'independently', 'transaction'])
    .default('single')
    .describe('With "independently" each item stands alone. Otherwise all succeed, or none does.'),
  queryReplacement: z.custom<Json>().optional().describe('The values of $1, $2…: an expression that gives a list.'),
  treatQueryParametersInSingleQuotesAsText: flag().default(false),
  outputColumns: names().default([]),
  largeNumbersOutput: z.enum(['text', 'numbers']).default('text'),
  replaceEmptyStrings: flag().default(false),
  skipOnConflict: flag().default(false),
  cascade: flag().default(false),
  connectionTimeout: number(z.number().positive()).default(30),
  delayClosingIdleConnection: ignored(),
});

const table = { schema: locator().default('public'), table: locator(), options: given };

const where = {
  where: options({
    values: entries(
      z.object({
        column: text(),
        condition: z
          .enum(['equal', '=', '!=', 'LIKE', '>', '<', '>=', '<=', 'IS NULL', 'IS NOT NULL'])
          .default('equal'),
        value: anything(),
      }),
    ),
  }),
  combineConditions: z.enum(['AND', 'OR']).default('AND'),
};

const row = {
  ...table,
  columns: columnsField,
  valuesToSend: options({ values: entries(z.object({ column: text(), value: anything() })) }).describe(
    'Further columns, by name.',
  ),
  itemFields: names().optional().describe('In version 1, the fields of the item to write.'),
};

export const parameters = z.discriminatedUnion('operation', [
  z.object({ operation: z.literal('insert').default('insert'), ...row }).describe('Adds a row.'),
  z.object({ operation: z.literal('update'), ...row }).describe('Changes the rows that match.'),
  z
    .object({ operation: z.literal('upsert'), ...row })
    .describe('Adds a row, or changes the one that has its unique columns.'),
  z
    .object({ operation: z.literal('executeQuery'), query: text().meta({ editor: 'multiline' }), options: given })
    .describe('Runs SQL.'),
  z
    .object({
      operation: z.literal('select'),
      ...table,
      ...where,
      ...limited(),
      sort: options({
        values: entries(z.object({ column: text(), direction: z.enum(['ASC', 'DESC']).default('ASC') })),
      }),
    })
    .describe('Reads rows.'),
  z
    .object({
      operation: z.literal('deleteTable'),
      ...table,
      ...where,
      deleteCommand: z.enum(['truncate', 'delete', 'drop']).default('truncate'),
      restartSequences: flag().default(false),
    })
    .describe('Deletes rows, or empties or drops a table.'),
]);

export type Parameters = z.infer<typeof parameters>;

export function upgrade({ parameters: saved, version }: SavedNode): JsonObject {
  const { query } = saved;
  // n8n evaluates `{{ }}` in a query even when the query is not marked as an expression.
  const marked =
    typeof query === 'string' && /^[^=].*\{\{|^\{\{/s.test(query) ? { ...saved, query: `=${query}` } : saved;
  const current = version < 2 ? fromVersion1(marked) : version < 2.2 ? fromVersion2(marked) : marked;
  return { operation: 'insert', ...current };
}

function fromVersion1({
  columns = '',
  returnFields = '*',
  updateKey = 'id',
  additionalFields,
  ...rest
}: JsonObject): JsonObject {
  const { mode, queryParams, ...further } = asObject(additionalFields);
  const fields = names().safeParse(queryParams).data ?? [];
  return {
    ...rest,
    itemFields: columns,
    columns: { mappingMode: 'autoMapInputData', matchingColumns: rest.operation === 'update' ? updateKey : [] },
    options: {
      ...further,
      outputColumns: returnFields,
      queryBatching: !mode || mode === 'multiple' ? 'single' : mode,
      ...(fields.length > 0 && {
        queryReplacement: `={{ [${fields.map((name) => `$json[${JSON.stringify(name)}]`)}] }}`,
      }),
    },
  };
}

function fromVersion2({
  dataMode = 'autoMapInputData',
  columnToMatchOn: column,
  valueToMatchOn: value = '',
  ...rest
}: JsonObject): JsonObject {
  const key = column && dataMode === 'defineBelow' ? [{ column, value }] : [];
  return {
    ...rest,
    columns: { mappingMode: dataMode, matchingColumns: column ? [column] : [] },
    valuesToSend: { values: [...key, ...asObjects(asObject(rest.valuesToSend).values)] },
  };
}
