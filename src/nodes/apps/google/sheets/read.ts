import { z } from 'zod';
import type { Item } from '../../../../workflow/items.ts';
import { flag, options, text } from '../../../fields.ts';
import { type Caller, operation, type ParametersOf } from '../../executor/index.ts';
import { findSheet, type ReadOptions, readCells, sheetFields, valueRendering } from './sheet.ts';
import { type Location, locationField, matcher, ROW_NUMBER, type Row, rangeAt, type Table, tableAt } from './table.ts';

// `upgrade` sets the empty default of `lookupValue`, so that an expression without a result does not match empty cells.
const filter = z.object({ lookupColumn: text().default(''), lookupValue: text().nullish() });
const formatting = z.object({
  general: valueRendering,
  date: z.enum(['FORMATTED_STRING', 'SERIAL_NUMBER']).default('FORMATTED_STRING'),
});

const parameters = {
  ...sheetFields,
  filtersUI: z.object({ values: z.array(filter).default([]) }).prefault({}),
  combineFilters: z.enum(['AND', 'OR']).default('AND'),
  options: options({
    dataLocationOnSheet: locationField,
    outputFormatting: z.object({ values: formatting.prefault({}) }).prefault({}),
    returnFirstMatch: flag().default(false),
  }),
};

/** Before this version, the filters of all items make one search, which returns each row once. */
const READS_FOR_EACH_ITEM_SINCE = 4.2;

export const read = operation({
  summary: 'Gives the rows of a sheet, or those that match the filters.',
  parameters,
  async batch(context) {
    const tables = new Map<string, Table>();
    const found: Item[] = [];
    const givenRows = new Set<Row>();
    const isOneSearch = context.version < READS_FOR_EACH_ITEM_SINCE;
    for (const item of context.items.keys()) {
      const given = context.parametersFor(item);
      if (item > 0 && isOneSearch && filtersOf(given).length === 0) break;
      const source = JSON.stringify([given.documentId, given.sheetName, given.options]);
      const { dataLocationOnSheet, outputFormatting } = given.options;
      const { general: values, date: dates } = outputFormatting.values;
      const location = dataLocationOnSheet.values;
      const keepShape = location.rangeDefinition.startsWith('specify');
      const table = tables.get(source) ?? (await readTable(context, given, location, { values, dates, keepShape }));
      tables.set(source, table);
      for (const row of select(table, given)) {
        if (isOneSearch && givenRows.has(row)) continue;
        givenRows.add(row);
        found.push({ json: { [ROW_NUMBER]: row.number, ...row.fields }, pairedItem: { item } });
      }
    }
    return found;
  },
});

export async function readTable(
  caller: Caller,
  sheet: ParametersOf<typeof sheetFields>,
  location: Location,
  { keepShape, ...rendering }: Pick<ReadOptions, 'values' | 'dates'> & { keepShape?: boolean },
): Promise<Table> {
  const { document, title } = await findSheet(caller, sheet);
  const readOptions = { document, range: rangeAt(title, location), ...rendering };
  return tableAt(await readCells(caller, readOptions, (cells) => cells), location, keepShape);
}

function filtersOf({ filtersUI }: ParametersOf<typeof parameters>): z.output<typeof filter>[] {
  return filtersUI.values.filter(({ lookupColumn }) => lookupColumn !== '');
}

function select(table: Table, given: ParametersOf<typeof parameters>): Row[] {
  const tests = filtersOf(given).map(({ lookupColumn, lookupValue }) => matcher(table, lookupColumn, lookupValue));
  if (tests.length === 0) return table.rows;
  const alternatives = given.combineFilters === 'OR' ? tests : [(row: Row) => tests.every((test) => test(row))];
  const matches = alternatives.flatMap((test) =>
    given.options.returnFirstMatch ? (table.rows.find(test) ?? []) : table.rows.filter(test),
  );
  return [...new Set(matches)];
}
