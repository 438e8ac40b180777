import fc from 'fast-check';
import { expect, test } from 'vitest';
import { columnOf, lettersOf, rangeOf, splitRange } from '../../../../src/nodes/apps/google/sheets/a1.ts';
import { planWrite } from '../../../../src/nodes/apps/google/sheets/plan.ts';
import { type Exchange, testApp, testEveryOperationHasACase } from '../harness.ts';
import { cells, failure, googleApp, noContent, picked, sheetList } from './support.ts';

const sheets = googleApp('googleSheets', 4.5, 'googleSheetsOAuth2Api', {
  documentId: picked('doc'),
  sheetName: picked('gid=0'),
});

const LEADS = [['id', 'name', 'city'], [1, 'Ada', 'London'], [], [2, 'Bo'], [3, 'Cy', 'London']];
const ada = { row_number: 2, id: 1, name: 'Ada', city: 'London' };
const bo = { row_number: 4, id: 2, name: 'Bo', city: '' };
const cy = { row_number: 5, id: 3, name: 'Cy', city: 'London' };
const opened = [sheetList(), cells(LEADS)];

const where = (...pairs: unknown[][]) => ({
  filtersUI: { values: pairs.map(([lookupColumn, lookupValue]) => ({ lookupColumn, lookupValue })) },
});
const located = (values: object) => ({ options: { dataLocationOnSheet: { values } } });
const mapped = (value: object, matchingColumns: string[] = []) => ({
  mappingMode: 'defineBelow',
  value,
  matchingColumns,
  schema: Object.keys(value).map((id) => ({ id, displayName: id, type: 'string', canBeUsedToMatch: true })),
  attemptToConvertTypes: false,
  convertFieldsToString: true,
});
const automatic = (...matchingColumns: string[]) => ({ mappingMode: 'autoMapInputData', value: {}, matchingColumns });

const appended = (range: string, values: unknown[][], valueInputOption = 'USER_ENTERED'): Exchange => ({
  to: `POST /v4/spreadsheets/doc/values/${range}:append`,
  query: { valueInputOption, insertDataOption: 'INSERT_ROWS' },
  json: { values },
});
const written = (lines: object, valueInputOption = 'USER_ENTERED'): Exchange => ({
  to: 'POST /v4/spreadsheets/doc/values:batchUpdate',
  json: { valueInputOption, data: Object.entries(lines).map(([range, line]) => ({ range, values: [line] })) },
});
const changed = (requests: object[], replies = [{}]): Exchange => ({
  to: 'POST /v4/spreadsheets/doc:batchUpdate',
  json: { requests },
  reply: { spreadsheetId: 'doc', replies },
});
const cleared = (range: string): Exchange => ({ to: `POST /v4/spreadsheets/doc/values/${range}:clear`, json: {} });

testApp(sheets, {
  'rows come with their numbers, without the empty ones': { calls: opened, output: [ada, bo, cy] },
  'an empty sheet gives no rows': { parameters: where(['id', 1]), calls: [sheetList(), cells(undefined)], output: [] },
  'a table that begins lower and further right is found': {
    calls: [sheetList(), cells([[], ['', 'a', ''], ['', 0, false]])],
    output: [{ row_number: 3, a: 0, col_2: false }],
  },
  'a document and a sheet are found by their addresses': {
    parameters: {
      documentId: picked('https://docs.google.com/spreadsheets/d/doc/edit?usp=sharing', 'url'),
      sheetName: picked('https://docs.google.com/spreadsheets/d/doc/edit?gid=77#gid=77', 'url'),
    },
    calls: [sheetList(), cells([['a'], [1]], "'Ada''s 1/2'")],
    output: [{ row_number: 2, a: 1 }],
  },
  'a sheet is found by its id as a number': {
    parameters: { sheetName: picked(77) },
    calls: [sheetList(), cells([], "'Ada''s 1/2'")],
    output: [],
  },
  'a name is not taken for an id': {
    parameters: { sheetName: picked('77', 'name') },
    calls: [sheetList()],
    error: 'no sheet "77"',
  },
  'each item has its own filter, and the sheet is read once': {
    parameters: where(['id', '={{ $json.id }}']),
    input: [{ id: '3' }, { id: 9 }, { id: 1 }],
    calls: opened,
    output: [cy, ada],
    check: ({ items }) => expect(items('App').map(({ pairedItem }) => pairedItem)).toEqual([{ item: 0 }, { item: 2 }]),
  },
  'all filters must match': { parameters: where(['city', 'London'], ['name', 'Cy']), calls: opened, output: [cy] },
  'a filter without a value finds empty cells': {
    parameters: { filtersUI: { values: [{ lookupColumn: 'city' }] } },
    calls: opened,
    output: [bo],
  },
  'a filter whose expression gives nothing finds no row': {
    parameters: where(['city', '={{ $json.city }}']),
    input: [{}, { city: null }],
    calls: opened,
    output: [],
  },
  'before 4.2 a row that several items find comes once': {
    version: 4.1,
    parameters: where(['id', '={{ $json.id }}']),
    input: [{ id: 1 }, { id: 3 }, { id: 1 }],
    calls: opened,
    output: [ada, cy],
  },
  'a placed table keeps its empty columns, and its short rows stay short': {
    parameters: located({ rangeDefinition: 'specifyRange' }),
    calls: [
      sheetList(),
      cells([
        ['', 'a', '', 'b'],
        ['', 1, '', 2],
        ['', 3],
      ]),
    ],
    output: [
      { row_number: 2, col_1: '', a: 1, col_3: '', b: 2 },
      { row_number: 3, col_1: '', a: 3 },
    ],
  },
  'before 4.3 any filter may match, with its first row': {
    version: 4.2,
    parameters: where(['city', 'London'], ['id', 2]),
    calls: opened,
    output: [ada, bo],
  },
  'before 4.5 all matches are an option': {
    version: 4.4,
    parameters: { ...where(['city', 'London']), options: { returnAllMatches: 'returnAllMatches' } },
    calls: opened,
    output: [ada, cy],
  },
  'before 4.2 many items read the rows once': { version: 4, input: [{}, {}], calls: opened, output: [ada, bo, cy] },
  'a filter on an unknown column fails': { parameters: where(['town', 'x']), calls: opened, error: 'no column "town"' },
  'reading can stop at the first empty row': {
    parameters: located({ rangeDefinition: 'detectAutomatically', readRowsUntil: 'firstEmptyRow' }),
    calls: opened,
    output: [ada],
  },
  'the header and the data can be placed': {
    parameters: located({ rangeDefinition: 'specifyRange', headerRow: 2, firstDataRow: 4 }),
    calls: [sheetList(), cells([['Report'], ['a'], ['units'], [5]])],
    output: [{ row_number: 4, a: 5 }],
  },
  'a range keeps true row numbers, and values can be formatted': {
    parameters: {
      options: {
        ...located({ rangeDefinition: 'specifyRangeA1', range: 'B3:C' }).options,
        outputFormatting: { values: { general: 'FORMATTED_VALUE', date: 'SERIAL_NUMBER' } },
      },
    },
    calls: [
      sheetList(),
      cells([['sum'], ['$5']], "'Leads'!B3:C", {
        valueRenderOption: 'FORMATTED_VALUE',
        dateTimeRenderOption: 'SERIAL_NUMBER',
      }),
    ],
    output: [{ row_number: 4, sum: '$5' }],
  },
  "Google's reason for a refusal is the error": {
    calls: [{ ...sheetList(), answer: failure(403, 'forbidden', 'The caller does not have permission') }],
    error: 'Google Sheets answered 403: The caller does not have permission',
  },

  'mapped rows are appended in one call, in the order of the header': {
    parameters: { operation: 'append', columns: mapped({ city: '={{ $json.place }}', id: '={{ $json.n }}' }) },
    input: [{ n: 4, place: { zip: 1 } }, { n: 5 }],
    calls: [
      ...opened,
      appended("'Leads'!A6", [
        [4, '', '{"zip":1}'],
        [5, '', ''],
      ]),
    ],
    output: [{ city: { zip: 1 }, id: 4 }, { id: 5 }],
  },
  'a new field becomes a column whose name is never a formula, and a full grid grows': {
    parameters: { operation: 'append', columns: automatic() },
    input: [{ row_number: 9, name: '=1+1', '=x': true }],
    calls: [
      sheetList({ rowCount: 5, columnCount: 3 }),
      cells(LEADS),
      changed(['ROWS', 'COLUMNS'].map((dimension) => ({ appendDimension: { sheetId: 0, dimension, length: 1 } }))),
      written({ "'Leads'!D1": ['=x'] }, 'RAW'),
      appended("'Leads'!A6", [['', '=1+1', '', true]]),
    ],
    output: [{ row_number: 9, name: '=1+1', '=x': true }],
  },
  'RAW keeps a formula text, and Google can find the last row': {
    parameters: {
      operation: 'append',
      columns: automatic(),
      options: { cellFormat: 'RAW', useAppend: true, handlingExtraData: 'ignoreIt' },
    },
    input: [{ id: '=1+1', other: 1 }],
    calls: [sheetList(), cells([['id']], "'Leads'!1:1"), appended("'Leads'!A1", [['=1+1']], 'RAW')],
    output: [{ id: '=1+1', other: 1 }],
  },
  'an empty sheet gets its header, and version 4 writes RAW': {
    version: 4,
    parameters: { operation: 'append', columns: mapped({ a: 'x' }) },
    calls: [
      sheetList(),
      cells(undefined),
      written({ "'Leads'!A1": ['a'] }, 'RAW'),
      appended("'Leads'!A2", [['x']], 'RAW'),
    ],
    output: [{ a: 'x' }],
  },
  'an unknown field can be an error': {
    parameters: { operation: 'append', columns: automatic(), options: { handlingExtraData: 'error' } },
    input: [{ age: 1 }],
    calls: opened,
    error: 'no column "age"',
  },
  'a mapped column that has left the sheet fails, so that its value is not lost': {
    parameters: { operation: 'append', columns: mapped({ town: 'x' }) },
    calls: opened,
    error: 'no column "town"',
  },
  'large appends are split, and a rate limit repeats none of them': {
    parameters: { operation: 'append', columns: mapped({ id: "={{ 'x'.repeat($json.n) }}" }) },
    input: [{ n: 1_500_000 }, { n: 600_000 }],
    calls: [
      ...opened,
      appended("'Leads'!A6", [['x'.repeat(1_500_000), '', '']]),
      { ...appended("'Leads'!A7", [['x'.repeat(600_000), '', '']]), answer: failure(429, 'quota') },
      appended("'Leads'!A7", [['x'.repeat(600_000), '', '']]),
    ],
    output: [expect.anything(), expect.anything()],
  },
  'an update writes the given cells of the first match, and not its key': {
    parameters: { operation: 'update', columns: mapped({ city: 'London', name: 'Al' }, ['city']) },
    calls: [...opened, written({ "'Leads'!A2": [null, 'Al', null] })],
    output: [{ city: 'London', name: 'Al' }],
  },
  'an update finds a row by its number': {
    parameters: { operation: 'update', columns: automatic('row_number') },
    input: [{ row_number: 4, city: 'Oslo', name: null }],
    calls: [...opened, written({ "'Leads'!A4": [null, null, 'Oslo'] })],
    output: [{ row_number: 4, city: 'Oslo', name: null }],
  },
  'an update that has only its key changes nothing and gives nothing': {
    parameters: { operation: 'update', columns: mapped({ id: 1 }, ['id']) },
    calls: opened,
    output: [],
  },
  'appendOrUpdate gives the item of a row that has only its key': {
    parameters: { operation: 'appendOrUpdate', columns: mapped({ id: 1 }, ['id']) },
    calls: opened,
    output: [{ id: 1 }],
  },
  'an empty key matches no empty row': {
    parameters: { operation: 'update', columns: mapped({ id: '', name: 'x' }, ['id']) },
    calls: opened,
    output: [],
  },
  'appendOrUpdate does both, and adds one row for one new key': {
    parameters: { operation: 'appendOrUpdate', columns: automatic('id') },
    input: [
      { id: '2', city: 'Oslo' },
      { id: 8, name: 'Di' },
      { id: 8, city: 'Rome' },
    ],
    calls: [...opened, written({ "'Leads'!A4": [null, null, 'Oslo'] }), appended("'Leads'!A6", [[8, 'Di', 'Rome']])],
    output: [
      { id: '2', city: 'Oslo' },
      { id: 8, name: 'Di' },
      { id: 8, city: 'Rome' },
    ],
  },
  'version 3 lists its values, and passes its input on': {
    version: 3,
    parameters: {
      operation: 'update',
      columnToMatchOn: 'id',
      valueToMatchOn: '={{ $json.n }}',
      fieldsUi: { values: [{ column: 'newColumn', columnName: 'age', fieldValue: '30' }] },
    },
    input: [{ n: 3 }],
    calls: [
      ...opened,
      written({ "'Leads'!D1": ['age'] }, 'RAW'),
      written({ "'Leads'!A5": [null, null, null, '30'] }, 'RAW'),
    ],
    output: [{ n: 3 }],
  },

  ...Object.fromEntries(
    Object.entries({
      "'Leads'": {},
      "'Leads'!2:1000": { keepFirstRow: true },
      "'Leads'!3:4": { clear: 'specificRows', startIndex: 3, rowsToDelete: 2 },
      "'Leads'!Z:AA": { clear: 'specificColumns', startIndex: 'Z', columnsToDelete: 2 },
      "'Leads'!B2:C": { clear: 'specificRange', range: 'Other!B2:C' },
    }).map(([range, given]) => [
      `${range} is cleared once for two items`,
      {
        parameters: { operation: 'clear', ...given },
        input: [{}, {}],
        calls: [sheetList(), cleared(range)],
        output: [{}, {}],
      },
    ]),
  ),
  'an empty range does not clear the whole sheet': {
    parameters: { operation: 'clear', clear: 'specificRange', range: '={{ $json.missing }}' },
    calls: [],
    error: /range/,
  },
  'rows are deleted': {
    parameters: { operation: 'delete', numberToDelete: 2 },
    calls: [
      sheetList(),
      changed([{ deleteDimension: { range: { sheetId: 0, dimension: 'ROWS', startIndex: 1, endIndex: 3 } } }]),
    ],
    output: [{ success: true }],
  },
  'the deletions of many items give one item': {
    parameters: { operation: 'delete', startIndex: '={{ $json.row }}' },
    input: [{ row: 4 }, { row: 2 }],
    calls: [4, 2].flatMap((row) => [
      sheetList(),
      changed([{ deleteDimension: { range: { sheetId: 0, dimension: 'ROWS', startIndex: row - 1, endIndex: row } } }]),
    ]),
    output: [{ success: true }],
  },
  'a sheet that many items name is added once': {
    parameters: { operation: 'create', title: '={{ $json.title }}' },
    input: [{ title: 'A' }, { title: 'A' }, { title: 'B' }],
    calls: ['A', 'B'].map((title) => changed([{ addSheet: { properties: { title } } }])),
    output: [{ spreadsheetId: 'doc' }, { spreadsheetId: 'doc' }],
    check: ({ items }) => expect(items('App').map(({ pairedItem }) => pairedItem)).toEqual([{ item: 0 }, { item: 2 }]),
  },
  'a row number that is missing deletes nothing': {
    parameters: { operation: 'delete', startIndex: '={{ $json.row_number }}' },
    calls: [],
    error: /startIndex/,
  },
  'a sheet is added': {
    parameters: { operation: 'create', title: 'New', options: { hidden: true, tabColor: '#ff0000' } },
    calls: [
      changed(
        [
          {
            addSheet: {
              properties: { title: 'New', hidden: true, tabColorStyle: { rgbColor: { red: 1, green: 0, blue: 0 } } },
            },
          },
        ],
        [{ addSheet: { properties: { sheetId: 5, title: 'New' } } }],
      ),
    ],
    output: [{ spreadsheetId: 'doc', sheetId: 5, title: 'New' }],
  },
  'a sheet is removed': {
    parameters: { operation: 'remove' },
    calls: [sheetList(), changed([{ deleteSheet: { sheetId: 0 } }])],
    output: [{ spreadsheetId: 'doc' }],
  },
  'a document is created': {
    parameters: {
      resource: 'spreadsheet',
      title: 'Plan',
      sheetsUi: { sheetValues: [{ title: 'Q1' }] },
      options: { locale: 'de' },
    },
    calls: [
      {
        to: 'POST /v4/spreadsheets',
        json: { properties: { title: 'Plan', locale: 'de' }, sheets: [{ properties: { title: 'Q1' } }] },
        reply: { spreadsheetId: 'new' },
      },
    ],
    output: [{ spreadsheetId: 'new' }],
  },
  'a document is deleted': {
    parameters: { resource: 'spreadsheet', operation: 'deleteSpreadsheet' },
    calls: [{ to: 'DELETE /drive/v3/files/doc', query: { supportsAllDrives: 'true' }, answer: noContent }],
    output: [{ success: true }],
  },
});

testApp(googleApp('googleSheets', 1, 'googleApi', { sheetId: 'doc' }), {
  'version 1 reads a range with a service account': {
    calls: [cells(LEADS.slice(0, 4), 'A:F')],
    output: [
      { id: 1, name: 'Ada', city: 'London' },
      { id: 2, name: 'Bo' },
    ],
  },
  'version 1 reads raw rows': {
    parameters: { rawData: true },
    calls: [cells(LEADS, 'A:F')],
    output: [{ data: LEADS }],
  },
  'version 1 looks up each item': {
    parameters: {
      operation: 'lookup',
      lookupColumn: 'id',
      lookupValue: '={{ $json.id }}',
      options: { continue: true },
    },
    input: [{ id: 2 }, { id: 9 }],
    calls: [cells(LEADS, 'A:F')],
    output: [{ id: 2, name: 'Bo', city: '' }, {}],
  },
  'version 1 appends by the paths in the header': {
    parameters: { operation: 'append', range: 'Leads!A:B', options: { usePathForKeyRow: true } },
    input: [{ a: { b: 1 } }],
    calls: [cells([['a.b']], 'Leads!A:B'), cells([['a.b']], "'Leads'!A:B"), appended("'Leads'!A:B", [[1]], 'RAW')],
    output: [{ a: { b: 1 } }],
  },
  'version 1 updates within a range that begins lower and further right': {
    parameters: { operation: 'update', range: 'C3:E' },
    input: [{ id: 2, city: 'Oslo', other: 1 }],
    calls: [cells(LEADS, 'C3:E'), written({ C6: [null, null, 'Oslo'] }, 'RAW')],
    output: [{ id: 2, city: 'Oslo', other: 1 }],
  },
  'version 1 upserts': {
    parameters: { operation: 'upsert' },
    input: [{ id: 9 }],
    calls: [cells(LEADS, 'A:F'), appended('A:F', [[9, '', '']], 'RAW')],
    output: [{ id: 9 }],
  },
  'version 1 writes raw rows': {
    parameters: { operation: 'update', rawData: true },
    input: [{ data: [[1]] }],
    calls: [written({ 'A:F': [1] }, 'RAW')],
    output: [{ data: [[1]] }],
  },
  'version 1 clears': { parameters: { operation: 'clear' }, calls: [cleared('A:F')], output: [{}] },
  'version 1 deletes columns': {
    parameters: { operation: 'delete', toDelete: { columns: [{ sheetId: '77', startIndex: 2 }] } },
    calls: [
      changed([{ deleteDimension: { range: { sheetId: 77, dimension: 'COLUMNS', startIndex: 2, endIndex: 3 } } }]),
    ],
    output: [{}],
  },
  'version 1 adds a sheet': {
    parameters: { operation: 'create', simple: false, options: { title: 'A', gridProperties: { rowCount: 5 } } },
    calls: [changed([{ addSheet: { properties: { title: 'A', gridProperties: { rowCount: 5 } } } }])],
    output: [{ spreadsheetId: 'doc', replies: [{}] }],
  },
  'version 1 removes a sheet': {
    parameters: { operation: 'remove', id: '77' },
    calls: [changed([{ deleteSheet: { sheetId: 77 } }])],
    output: [{ spreadsheetId: 'doc' }],
  },
  'version 1 creates a document': {
    parameters: {
      resource: 'spreadsheet',
      title: 'Plan',
      sheetsUi: { sheetValues: [{ propertiesUi: { title: 'Q1' } }] },
    },
    calls: [
      {
        to: 'POST /v4/spreadsheets',
        json: { properties: { title: 'Plan' }, sheets: [{ properties: { title: 'Q1' } }] },
      },
    ],
    output: [{}],
  },
});

test('any title and column survive A1 notation', () => {
  const titles = fc.string({ unit: fc.constantFrom(..."aB1 '!:"), minLength: 1 });
  fc.assert(
    fc.property(titles, fc.integer({ min: 1, max: 18_278 }), fc.boolean(), (title, column, whole) => {
      const range = whole ? '' : `${lettersOf(column)}1`;
      expect(splitRange(rangeOf(title, range))).toEqual({ title, cells: range });
      expect(columnOf(lettersOf(column))).toBe(column);
    }),
    { seed: 9 },
  );
});

test('writing a batch leaves the sheet as writing its records one by one does', () => {
  const record = fc.record(
    { id: fc.constantFrom('', 'a', 'b', 'c'), x: fc.nat(9), y: fc.nat(9) },
    { requiredKeys: ['id'] },
  );
  const write = (rows, records, appends) => {
    const outline = { header: ['id', 'x', 'y'], keys: rows.map(([id]) => id), lastRow: rows.length + 1 };
    const { updates, appended } = planWrite(outline, { records, key: 'id', appends, extra: 'error', firstDataRow: 2 });
    return [
      ...rows.map((row, index) => row.map((cell, column) => updates.get(index + 2)?.[column] ?? cell)),
      ...appended,
    ];
  };
  fc.assert(
    fc.property(fc.array(record), fc.boolean(), (records, appends) => {
      const start = [
        ['a', 0, 0],
        ['', 0, 0],
        ['a', 1, 1],
      ];
      expect(write(start, records, appends)).toEqual(records.reduce((rows, one) => write(rows, [one], appends), start));
    }),
    { seed: 9 },
  );
});

testEveryOperationHasACase('googleSheets', 1);
testEveryOperationHasACase('googleSheets', 4.5);
