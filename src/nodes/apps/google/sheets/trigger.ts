import { z } from 'zod';
import { getOwn, type JsonObject } from '../../../../workflow/json.ts';
import { options } from '../../../fields.ts';
import { definePoller, digestOf } from '../../../polling/trigger.ts';
import {
  type Api,
  authenticationOf,
  createCaller,
  credentialsOf,
  type ParametersOf,
  toItems,
} from '../../executor/index.ts';
import { names } from '../../values.ts';
import { readTable } from './read.ts';
import { sheetFields, sheetsApi, valueRendering } from './sheet.ts';
import { locationField, noSuchColumn, ROW_NUMBER, type Row, type Table } from './table.ts';

const api: Api = {
  ...sheetsApi,
  credentials: { triggerOAuth2: 'googleSheetsTriggerOAuth2Api', serviceAccount: 'googleApi' },
};

const parameters = {
  ...authenticationOf(api),
  ...sheetFields,
  event: z.enum(['anyUpdate', 'rowAdded', 'rowUpdate']).default('anyUpdate'),
  includeInOutput: z
    .enum(['new', 'old', 'both'])
    .default('new')
    .meta({ show: { event: ['anyUpdate', 'rowUpdate'] } }),
  options: options({
    columnsToWatch: names().default([]),
    dataLocationOnSheet: locationField,
    valueRender: valueRendering,
    dateTimeRenderOption: z.enum(['FORMATTED_STRING', 'SERIAL_NUMBER']).default('FORMATTED_STRING'),
  }),
};

type Given = ParametersOf<typeof parameters>;

/**
 * Rows are identified by number. `marks` has each row's digest, and `values` its cells if the output includes old
 * values.
 */
type Snapshot = { lastRow: number; marks: string[]; values: JsonObject[] };

export const googleSheetsTrigger = definePoller({
  type: 'n8n-nodes-base.googleSheetsTrigger',
  versions: [1],
  title: 'Google Sheets Trigger',
  summary: 'Starts the workflow with the rows that were added or changed.',
  parameters,
  credentials: (saved) => credentialsOf(api, saved.parameters),
  watched: ({ documentId, sheetName, event, includeInOutput, options }) => [
    documentId,
    sheetName,
    event,
    includeInOutput,
    options,
  ],
  async poll(context, before: Snapshot | undefined) {
    const given = context.parameters;
    const { dataLocationOnSheet, valueRender: values, dateTimeRenderOption: dates } = given.options;
    const table = await readTable(await createCaller(api, context), given, dataLocationOnSheet.values, {
      values,
      dates,
    });
    const state = snapshotOf(table, given);
    if (!before) return { items: [], state };
    const found =
      given.event === 'rowAdded'
        ? table.rows.filter(({ number }) => number > before.lastRow).map(({ fields }) => fields)
        : table.rows.flatMap((row) => changesOf(row, before, state, given));
    return { items: toItems(found), state };
  },
});

function snapshotOf(
  { columns, rows }: Table,
  { event, includeInOutput, options: { columnsToWatch } }: Given,
): Snapshot {
  const lastRow = rows.at(-1)?.number ?? 0;
  if (event === 'rowAdded') return { lastRow, marks: [], values: [] };
  const missing = columnsToWatch.find((name) => !columns.includes(name));
  if (missing !== undefined) throw noSuchColumn(missing, columns);
  const marks = Array.from({ length: lastRow }, () => '');
  const values = Array.from({ length: includeInOutput === 'new' ? 0 : lastRow }, (): JsonObject => ({}));
  for (const { number, fields } of rows) {
    // Neither a new empty column nor a renamed one changes a row.
    const cells =
      columnsToWatch.length > 0
        ? columnsToWatch.map((name) => getOwn(fields, name))
        : columns.map((name) => getOwn(fields, name));
    marks[number - 1] = digestOf(cells.slice(0, cells.findLastIndex((cell) => cell !== '') + 1));
    if (includeInOutput !== 'new') values[number - 1] = fields;
  }
  return { lastRow, marks, values };
}

function changesOf({ number, fields }: Row, before: Snapshot, after: Snapshot, given: Given): JsonObject[] {
  const mark = before.marks[number - 1];
  if (mark === after.marks[number - 1] || (!mark && given.event === 'rowUpdate')) return [];
  const heading = {
    [ROW_NUMBER]: number,
    ...(given.event === 'anyUpdate' && { change_type: mark ? 'updated' : 'added' }),
  };
  if (given.includeInOutput === 'new') return [{ ...heading, ...fields }];
  const old = { ...Object.fromEntries(Object.keys(fields).map((name) => [name, ''])), ...before.values[number - 1] };
  if (given.includeInOutput === 'old') return [{ ...heading, ...old }];
  const changed = Object.entries(fields).filter(([name, cell]) => getOwn(old, name) !== cell);
  return [
    {
      previous: { ...heading, ...old },
      current: { ...heading, ...fields },
      differences: {
        [ROW_NUMBER]: number,
        ...Object.fromEntries(changed.map(([name, current]) => [name, { previous: getOwn(old, name) ?? '', current }])),
      },
    },
  ];
}
