import { z } from 'zod';
import { NodeError } from '../../../../workflow/errors.ts';
import type { Item } from '../../../../workflow/items.ts';
import { getOwn, type JsonObject } from '../../../../workflow/json.ts';
import { getPath } from '../../../../workflow/paths.ts';
import { flag, number, options, text } from '../../../fields.ts';
import { type BatchContext, type Operation, operation, type ParametersOf } from '../../executor/index.ts';
import { fileId } from '../api.ts';
import { cornerOf, splitRange } from './a1.ts';
import type { Line } from './plan.ts';
import { type Cell, readCells, valueRendering } from './sheet.ts';
import { matcher, type Table } from './table.ts';
import { setCells, writeRecords } from './write.ts';

const index = (fallback: number): z.ZodType<number> => number(z.int().min(0)).default(fallback);

export const rangeFields = { sheetId: fileId(), range: text().default('A:F') };

const tableFields = {
  ...rangeFields,
  keyRow: index(0).describe('The row of the range that holds the header, from 0.'),
  dataStartRow: index(1),
  options: options({
    continue: flag().default(false).describe('Gives an empty item when nothing is found.'),
    returnAllMatches: flag().default(false),
    usePathForKeyRow: flag().default(false).describe('Reads a header such as a.b as a path into the item.'),
    valueInputMode: z.enum(['RAW', 'USER_ENTERED']).default('RAW'),
    valueRenderMode: valueRendering,
  }),
};

const rawFields = { rawData: flag().default(false), dataProperty: text().default('data') };

type Context = BatchContext<ParametersOf<typeof tableFields>>;

export const readRange = operation({
  summary: 'Gives the rows of a range.',
  parameters: { ...tableFields, ...rawFields },
  async batch(context) {
    const { rawData, dataProperty, options } = context.parameters;
    const cells = await readRangeCells(context);
    const rows = rawData ? [{ [dataProperty]: cells }] : tableOf(cells, context).rows.map(({ fields }) => fields);
    return (rows.length === 0 && options.continue ? [{}] : rows).map((json) => ({ json, pairedItem: { item: 0 } }));
  },
});

export const lookUp = operation({
  summary: 'Gives the row whose column has a value, for each item.',
  parameters: { ...tableFields, lookupColumn: text().default(''), lookupValue: text().default('') },
  async batch(context) {
    const table = tableOf(await readRangeCells(context), context);
    return context.items.flatMap(({ pairedItem }, itemIndex): Item[] => {
      const { lookupColumn, lookupValue, options } = context.parametersFor(itemIndex);
      const matches = table.rows.filter(matcher(table, lookupColumn, lookupValue));
      const blank = Object.fromEntries(table.columns.filter(Boolean).map((name) => [name, '']));
      const found = matches
        .slice(0, options.returnAllMatches ? undefined : 1)
        .map(({ fields }) => ({ ...blank, ...fields }));
      return (found.length === 0 && options.continue ? [{}] : found).map((json) => ({ json, pairedItem }));
    });
  },
});

export const appendToRange = operation({
  summary: 'Adds a row for each item.',
  parameters: tableFields,
  batch: (context) => writeItems(context, undefined, true),
});

export function updateRange(summary: string, appends: boolean): Operation {
  return operation({
    summary,
    parameters: { ...tableFields, ...rawFields, key: text().default('id') },
    async batch(context) {
      const { sheetId, key, rawData, options } = context.parameters;
      if (!rawData) return writeItems(context, key, appends);
      const changes = context.items.map(({ json }, itemIndex) => {
        const { range, dataProperty } = context.parametersFor(itemIndex);
        const values = getOwn(json, dataProperty);
        if (Array.isArray(values) && values.every(Array.isArray)) return { range, values: values as Line[] };
        throw new NodeError(`The item's "${dataProperty}" is no list of rows.`, { itemIndex, field: 'dataProperty' });
      });
      await setCells(context, sheetId, options.valueInputMode, changes);
      return context.items;
    },
  });
}

function readRangeCells(context: Context): Promise<Cell[][]> {
  const { sheetId: document, range, options } = context.parameters;
  return readCells(context, { document, range, values: options.valueRenderMode }, (cells) => cells);
}

function tableOf(cells: Cell[][], { parameters: { keyRow, dataStartRow } }: Context): Table {
  const columns = (cells[keyRow] ?? []).map(String);
  const rows = cells.slice(dataStartRow).flatMap((row, offset) => {
    const named = row.flatMap((cell, column) => (columns[column] ? [[columns[column], cell]] : []));
    return named.length > 0 ? { number: dataStartRow + offset + 1, fields: Object.fromEntries(named) } : [];
  });
  return { columns, rows };
}

async function writeItems(context: Context, key: string | undefined, appends: boolean): Promise<Item[]> {
  const { sheetId: document, range, keyRow, dataStartRow, options } = context.parameters;
  const { title, cells } = splitRange(range);
  const top = cornerOf(cells).row;
  const paths = options.usePathForKeyRow ? tableOf(await readRangeCells(context), context).columns : undefined;
  const recordOf = ({ json }: Item): JsonObject =>
    paths ? Object.fromEntries(paths.map((name) => [name, getPath(json, name) ?? null])) : json;
  const { valueInputMode: cellFormat, valueRenderMode: rendering } = options;
  await writeRecords(
    context,
    { document, title, cells, headerRow: top + keyRow, cellFormat, rendering, useAppend: true },
    { records: context.items.map(recordOf), key, appends, extra: 'ignoreIt', firstDataRow: top + dataStartRow },
  );
  return context.items;
}
