import { z } from 'zod';
import { NodeError } from '../../../../workflow/errors.ts';
import type { Item } from '../../../../workflow/items.ts';
import { getOwn, type JsonObject } from '../../../../workflow/json.ts';
import { withUndefinedFields } from '../../../../workflow/undefined-fields.ts';
import { flag, options } from '../../../fields.ts';
import type { Fields } from '../../../http/query.ts';
import { type BatchContext, type Operation, operation, type ParametersOf } from '../../executor/index.ts';
import { findSheet, sheetFields } from './sheet.ts';
import { rowNumberField } from './table.ts';
import { writeRecords } from './write.ts';

const location = z.object({ headerRow: rowNumberField(1), firstDataRow: rowNumberField(2) });

const parameters = {
  ...sheetFields,
  columns: z
    .object({
      mappingMode: z.enum(['defineBelow', 'autoMapInputData', 'nothing']).default('defineBelow'),
      value: z.record(z.string(), z.unknown()).nullish().describe('The values to write, by the name of their column.'),
      matchingColumns: z.array(z.string()).default([]).describe('The first finds the row to update.'),
      schema: z
        .array(z.object({ id: z.string().optional() }))
        .default([])
        .meta({ readOnly: true }),
    })
    .prefault({}),
  options: options({
    cellFormat: z
      .enum(['USER_ENTERED', 'RAW'])
      .default('USER_ENTERED')
      .describe('USER_ENTERED reads text as if typed, so text that begins with = is a formula. RAW keeps it text.'),
    locationDefine: z.object({ values: location.prefault({}) }).prefault({}),
    handlingExtraData: z.enum(['insertInNewColumn', 'ignoreIt', 'error']).default('insertInNewColumn'),
    useAppend: flag().default(false).describe('Lets Google find the last row, which needs a table without gaps.'),
  }),
};

type Given = ParametersOf<typeof parameters>;
type Mode = { matches: boolean; appends: boolean };

const MAPPER_SINCE = 4;
const CHECKS_COLUMNS_SINCE = 4.4;

export const append = writer('Adds a row for each item.', { matches: false, appends: true });
export const update = writer('Changes the first row that matches each item.', { matches: true, appends: false });
export const appendOrUpdate = writer('Changes the row that matches each item, or adds one.', {
  matches: true,
  appends: true,
});

function writer(summary: string, mode: Mode): Operation {
  return operation({
    summary,
    parameters,
    async batch(context) {
      const entries = context.items.map((item, index) => ({ item, given: context.parametersFor(index) }));
      const bySheet = Map.groupBy(entries, ({ given }) => JSON.stringify([given.documentId, given.sheetName]));
      let changed = 0;
      for (const group of bySheet.values()) changed += await writeGroup(context, group, mode);
      if (changed === 0 && (!mode.appends || context.parameters.columns.mappingMode === 'nothing')) return [];
      return entries.map(({ item, given }) =>
        given.columns.mappingMode === 'defineBelow' && context.version >= MAPPER_SINCE
          ? {
              json: (mode.matches ? recordOf(item, given) : valuesOf(given)) as JsonObject,
              pairedItem: item.pairedItem,
            }
          : item,
      );
    },
  });
}

/** Writes items that go to one sheet, and gives the number of rows. */
async function writeGroup(
  context: BatchContext<Given>,
  group: { item: Item; given: Given }[],
  { matches, appends }: Mode,
): Promise<number> {
  const given = group[0]?.given;
  if (!given || given.columns.mappingMode === 'nothing') return 0;
  const { columns, options } = given;
  const isMapped = columns.mappingMode === 'defineBelow' && context.version >= MAPPER_SINCE;
  const records = group.map((entry) => recordOf(entry.item, entry.given));
  const key = matches ? keyOf(given, appends ? [] : records) : undefined;
  const { headerRow, firstDataRow } = options.locationDefine.values;
  const sheet = await findSheet(context, given);
  const { updates, appended } = await writeRecords(
    context,
    { ...sheet, cells: '', headerRow, cellFormat: options.cellFormat, useAppend: options.useAppend },
    {
      records,
      key,
      appends,
      extra: isMapped ? 'ignoreIt' : options.handlingExtraData,
      required: isMapped && context.version >= CHECKS_COLUMNS_SINCE ? columns.schema.flatMap(({ id }) => id ?? []) : [],
      firstDataRow: Math.max(firstDataRow, headerRow + 1),
    },
  );
  return updates.size + appended.length;
}

function recordOf({ json }: Item, { columns: { mappingMode, value } }: Given): Fields {
  if (mappingMode !== 'defineBelow') return withUndefinedFields(json);
  const mapped = Object.entries(value ?? {});
  if (mapped.length === 0) {
    throw new NodeError('No column has a value to write.', {
      field: 'columns.value',
      description: 'Give a value for a column, or map the columns automatically.',
    });
  }
  // A mapped column whose expression gives nothing is emptied.
  return Object.fromEntries(mapped.map(([name, cell]) => [name, cell ?? '']));
}

/** The mapped columns that have a value. */
function valuesOf({ columns }: Given): Fields {
  return Object.fromEntries(
    Object.entries(columns.value ?? {}).filter(([, cell]) => cell !== undefined && cell !== null),
  );
}

function keyOf({ columns }: Given, needingIt: Fields[]): string {
  const [key] = columns.matchingColumns;
  const field = 'columns.matchingColumns';
  if (!key) throw new NodeError('No column is chosen to match on.', { field });
  if (columns.mappingMode === 'defineBelow' && needingIt.some((record) => getOwn(record, key) === undefined)) {
    throw new NodeError(`The column to match on, "${key}", has no value.`, { field });
  }
  return key;
}
