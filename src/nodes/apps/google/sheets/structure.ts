import { z } from 'zod';
import type { Item } from '../../../../workflow/items.ts';
import type { JsonObject } from '../../../../workflow/json.ts';
import { getPath } from '../../../../workflow/paths.ts';
import { flag, number, options, text } from '../../../fields.ts';
import { type ApiRequest, type BatchContext, operation, type ParametersOf, path } from '../../executor/index.ts';
import { succeeded } from '../../values.ts';
import { fileId, GOOGLE_APIS } from '../api.ts';
import { cellsIn, columnOf, lettersOf, rangeOf, rowOf } from './a1.ts';
import { changeRequest, clearRequest, findSheet, type Sheet, sheetFields } from './sheet.ts';

const count = (): z.ZodType<number> => number(z.int().min(1)).default(1);
// `upgrade` sets the default range to clear or delete, so that an expression without a result fails.
const start = text().describe("A row's number, or a column's letters.");

export const sheetOptions = {
  hidden: flag().optional(),
  rightToLeft: flag().optional(),
  sheetId: number(z.int().min(0)).optional(),
  index: number(z.int().min(0)).optional(),
  tabColor: text()
    .pipe(z.string().regex(/^#?[\da-f]{6}$/i, 'expected a colour such as #0aa55c.'))
    .optional(),
};

export function addSheetRequest(
  document: string,
  { tabColor, ...own }: { tabColor?: string; title?: string },
): ApiRequest {
  const [red, green, blue] = tabColor?.match(/\w\w/g)?.map((hex) => Number.parseInt(hex, 16) / 255) ?? [];
  const tabColorStyle = tabColor && { rgbColor: { red, green, blue } };
  return changeRequest(document, [{ addSheet: { properties: { ...own, tabColorStyle } } }]);
}

export function addedSheet({ spreadsheetId = null, ...answer }: JsonObject): JsonObject {
  return { spreadsheetId, ...(getPath(answer, 'replies[0].addSheet.properties') as JsonObject) };
}

export const withoutReplies = ({ replies: _, ...answer }: JsonObject): JsonObject => answer;

/** Each distinct set of parameters with the first item that has it, so that a duplicate request is made once. */
function distinctRequests<P>({ items, parametersFor }: BatchContext<P>): { given: P; item: number }[] {
  const all = items.map((_, item) => ({ given: parametersFor(item), item }));
  return Array.from(Map.groupBy(all, ({ given }) => JSON.stringify(given)).values()).flatMap((same) =>
    same.slice(0, 1),
  );
}

export const createSheet = operation({
  summary: 'Adds a sheet to a document.',
  parameters: { documentId: fileId(), title: text().default('n8n-sheet'), options: options(sheetOptions) },
  async batch(context) {
    const added: Item[] = [];
    for (const { given, item } of distinctRequests(context)) {
      const answer = await context.call(addSheetRequest(given.documentId, { title: given.title, ...given.options }));
      added.push({ json: addedSheet(answer), pairedItem: { item } });
    }
    return added;
  },
});

export const removeSheet = operation({
  summary: 'Deletes a sheet.',
  parameters: sheetFields,
  async call(context) {
    const { document, sheetId } = await findSheet(context, context.parameters);
    return { json: withoutReplies(await context.call(changeRequest(document, [{ deleteSheet: { sheetId } }]))) };
  },
});

const clearing = {
  ...sheetFields,
  clear: z.enum(['wholeSheet', 'specificRows', 'specificColumns', 'specificRange']).default('wholeSheet'),
  keepFirstRow: flag()
    .default(false)
    .meta({ show: { clear: ['wholeSheet'] } }),
  startIndex: start.meta({ show: { clear: ['specificRows', 'specificColumns'] } }),
  rowsToDelete: count().meta({ show: { clear: ['specificRows'] } }),
  columnsToDelete: count().meta({ show: { clear: ['specificColumns'] } }),
  range: text().meta({ show: { clear: ['specificRange'] } }),
};

export const clear = operation({
  summary: 'Empties a sheet, or some of its rows, columns or cells.',
  parameters: clearing,
  async batch(context) {
    for (const { given } of distinctRequests(context)) {
      const sheet = await findSheet(context, given);
      const cells = cellsToClear(given, sheet);
      if (cells !== undefined) await context.call(clearRequest(sheet.document, rangeOf(sheet.title, cells)));
    }
    return context.items;
  },
});

function cellsToClear(given: ParametersOf<typeof clearing>, { gridProperties }: Sheet): string | undefined {
  switch (given.clear) {
    case 'wholeSheet': {
      const last = gridProperties?.rowCount ?? 0;
      return given.keepFirstRow ? (last > 1 ? `2:${last}` : undefined) : '';
    }
    case 'specificRows': {
      const first = rowOf(given.startIndex);
      return `${first}:${first + given.rowsToDelete - 1}`;
    }
    case 'specificColumns': {
      const first = columnOf(given.startIndex);
      return `${lettersOf(first)}:${lettersOf(first + given.columnsToDelete - 1)}`;
    }
    default:
      return cellsIn(given.range);
  }
}

export const deleteLines = operation({
  summary: 'Deletes rows or columns. Those after them move up.',
  parameters: {
    ...sheetFields,
    toDelete: z.enum(['rows', 'columns']).default('rows'),
    startIndex: start,
    numberToDelete: count(),
  },
  async batch(context) {
    for (const item of context.items.keys()) {
      const { toDelete, startIndex: first, numberToDelete, ...sheet } = context.parametersFor(item);
      const startIndex = (toDelete === 'rows' ? rowOf(first) : columnOf(first)) - 1;
      const { document, sheetId } = await findSheet(context, sheet);
      const range = { sheetId, dimension: toDelete.toUpperCase(), startIndex, endIndex: startIndex + numberToDelete };
      await context.call(changeRequest(document, [{ deleteDimension: { range } }]));
    }
    return [{ json: succeeded(), pairedItem: context.items.map((_, item) => ({ item })) }];
  },
});

export const createDocument = operation({
  summary: 'Creates a document.',
  parameters: {
    title: text().default(''),
    sheetsUi: z
      .object({ sheetValues: z.array(z.object({ title: text().optional(), hidden: flag().optional() })).default([]) })
      .prefault({}),
    options: options({ locale: text().optional(), autoRecalc: z.enum(['', 'ON_CHANGE', 'MINUTE', 'HOUR']).optional() }),
  },
  request: ({ title, sheetsUi, options }) => ({
    method: 'POST',
    path: '/v4/spreadsheets',
    json: {
      properties: { title, locale: options.locale || undefined, autoRecalc: options.autoRecalc || undefined },
      sheets: sheetsUi.sheetValues.map((properties) => ({ properties })),
    },
  }),
});

export const deleteDocument = operation({
  summary: 'Deletes a document for good.',
  parameters: { documentId: fileId() },
  request: ({ documentId }) => ({
    method: 'DELETE',
    baseUrl: GOOGLE_APIS,
    path: path`/drive/v3/files/${documentId}`,
    query: { supportsAllDrives: true },
  }),
  result: succeeded,
});
