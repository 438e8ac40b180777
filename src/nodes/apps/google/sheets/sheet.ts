import { z } from 'zod';
import { NodeError } from '../../../../workflow/errors.ts';
import { isObject } from '../../../../workflow/json.ts';
import { text } from '../../../fields.ts';
import { type ApiRequest, type Caller, type ParametersOf, path } from '../../executor/index.ts';
import { fileId, googleApi } from '../api.ts';

export type Cell = string | number | boolean;

export interface Sheet {
  document: string;
  sheetId: number;
  title: string;
  gridProperties?: { rowCount: number; columnCount: number };
}

export const sheetsApi = googleApi({
  name: 'Google Sheets',
  baseUrl: 'https://sheets.googleapis.com',
  credentials: { oAuth2: 'googleSheetsOAuth2Api', serviceAccount: 'googleApi' },
  scopes: ['spreadsheets', 'drive.file'],
});

export const valueRendering = z.enum(['UNFORMATTED_VALUE', 'FORMATTED_VALUE', 'FORMULA']).default('UNFORMATTED_VALUE');

export const sheetFields = {
  documentId: fileId(),
  sheetName: z.preprocess(
    (given) => (isObject(given) ? given : { mode: 'name', value: given }),
    z.object({ mode: z.enum(['list', 'url', 'id', 'name']).default('list'), value: text().default('') }),
  ),
};

export async function findSheet(
  { call }: Caller,
  { documentId: document, sheetName: { mode, value } }: ParametersOf<typeof sheetFields>,
): Promise<Sheet> {
  const { sheets = [] } = await call<{ sheets?: { properties: Omit<Sheet, 'document'> }[] }>({
    path: path`/v4/spreadsheets/${document}`,
    query: { fields: 'sheets.properties(sheetId,title,gridProperties)' },
  });
  const all = sheets.map(({ properties }) => ({ document, ...properties }));
  const id = mode === 'name' ? undefined : /(?:^|gid=)(\d+)(?:$|[&#])/.exec(value.trim())?.[1];
  const found =
    all.find(({ sheetId }) => String(sheetId) === id) ??
    all.find(({ title }) => title === value) ??
    // An address without a gid opens the first sheet.
    (id === undefined && /^https?:/.test(value) ? all[0] : undefined);
  if (found) return found;
  throw new NodeError(`The document has no sheet "${value}".`, {
    field: 'sheetName',
    description: `It has ${all.map(({ title, sheetId }) => `"${title}" (id ${sheetId})`).join(', ')}.`,
  });
}

export interface ReadOptions {
  document: string;
  range: string;
  values?: string;
  dates?: string;
}

/** `keep` extracts the needed data from the rows, so that the checkpoint need not hold every row. */
export function readCells<T>({ call }: Caller, readOptions: ReadOptions, keep: (rows: Cell[][]) => T): Promise<T> {
  const { document, range, values = 'UNFORMATTED_VALUE', dates = 'FORMATTED_STRING' } = readOptions;
  return call(
    { path: valuesPath(document, range), query: { valueRenderOption: values, dateTimeRenderOption: dates } },
    // An empty range has no `values`.
    (body) => keep((body as { values?: Cell[][] }).values ?? []),
  );
}

export function valuesPath(document: string, range: string): string {
  return path`/v4/spreadsheets/${document}/values/${range}`;
}

export function changeRequest(document: string, requests: object[]): ApiRequest {
  return { method: 'POST', path: path`/v4/spreadsheets/${document}:batchUpdate`, json: { requests } };
}

export function clearRequest(document: string, range: string): ApiRequest {
  return { method: 'POST', path: `${valuesPath(document, range)}:clear`, json: {} };
}
