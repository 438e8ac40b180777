import { utils, write } from '@e965/xlsx';
import fc from 'fast-check';
import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { node, runNode } from '../../support/engine.ts';
import { runOnFile } from './on-file.ts';

function saved(rows: unknown[][], bookType = 'xlsx', { date1904 = false, sheet = {} } = {}): Uint8Array {
  const book = utils.book_new(Object.assign(utils.aoa_to_sheet(rows), sheet));
  book.Workbook = { WBProps: { date1904 } };
  return write(book, { type: 'buffer', bookType });
}

/** Writes what the library itself never would. */
function edited(bytes: Uint8Array, path: string, from: string | RegExp, to: string): Uint8Array {
  const entries = unzipSync(bytes);
  const xml = strFromU8(entries[path]);
  expect(xml).toMatch(from);
  return zipSync({ ...entries, [path]: strToU8(xml.replace(from, to)) });
}

const TABLE = [
  ['a', 'b'],
  [1, 2],
];
const withB2 = (cell: string) => edited(saved(TABLE), 'xl/worksheets/sheet1.xml', /<c r="B2".*?<\/c>/, cell);
const odsWithB2 = (cell: string) =>
  edited(saved(TABLE, 'ods'), 'content.xml', /<table:table-cell[^>]*value="2".*?<\/table:table-cell>/, cell);
const read = (bytes: Uint8Array, options = {}) =>
  runOnFile(node('Read', 'extractFromFile', 1, { operation: 'xlsx', options }), bytes);
const formatted = (v: number, z: string) => ({ t: 'n', v, z });

test.each(['xlsx', 'xls', 'xlsb', 'xlml', 'ods'])('an ordinary table in %s gets no warning', async (format) => {
  expect(await read(saved(TABLE, format))).toMatchObject({ output: [{ a: 1, b: 2 }], warnings: [] });
});

test.each(['xlsx', 'xls', 'xlsb', 'xlml'])('a 1904 workbook in %s gives the usual day numbers', async (format) => {
  const row = [formatted(44623.5, 'yyyy-mm-dd h:mm'), formatted(44623, 'mmm'), formatted(0.5, 'h:mm AM/PM')];
  const others = [formatted(1.5, '[h]:mm'), formatted(3, '0 "days"'), formatted(7, '[Red]0.0'), 44623];
  const { output } = await read(saved([[...row, ...others]], format, { date1904: true }), { headerRow: false });
  expect(output).toEqual([{ row: [46085.5, 46085, 0.5, 1.5, 3, 7, 44623] }]);
});

test('a day reads the same from both calendars', async () => {
  const formats = fc.constantFrom('m/d/yy', 'dd"."mm"."yyyy', 'd-mmm', 'yyyy-mm-dd hh:mm:ss');
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: 1500, max: 80_000 }), formats, async (day, format) => {
      const { output } = await read(saved([['d'], [formatted(day - 1462, format)]], 'xlsx', { date1904: true }));
      expect(output).toEqual([{ d: day }]);
    }),
    { seed: 15, numRuns: 20 },
  );
});

test('a date in an ODS that counts from 1904 is the day that it shows', async () => {
  const cell =
    '<table:table-cell office:value-type="date" office:date-value="2026-03-04"><text:p>x</text:p></table:table-cell>';
  const from1904 =
    '<table:calculation-settings><table:null-date table:date-value="1904-01-01"/></table:calculation-settings>';
  const bytes = edited(odsWithB2(cell), 'content.xml', '<office:spreadsheet>', `<office:spreadsheet>${from1904}`);
  expect((await read(bytes)).output).toEqual((await read(odsWithB2(cell))).output);
  expect((await read(bytes)).output[0].b).toMatch(/^2026-03-0/);
});

test.each([
  ['xlsx', () => saved([['b'], [{ t: 'e', v: 0x07 }]]), '#DIV/0!'],
  ['xls', () => saved([['b'], [{ t: 'e', v: 0x2a }]], 'xls'), '#N/A'],
  ['xlsx, of a newer kind', () => withB2('<c r="B2" t="e"><v>#SPILL!</v></c>'), '#SPILL!'],
  [
    'ods',
    () =>
      odsWithB2(
        '<table:table-cell office:value-type="string" calcext:value-type="error"><text:p>#N/A</text:p></table:table-cell>',
      ),
    '#N/A',
  ],
])('an error cell in %s gets a warning, or is given as its text', async (_, bytes, text) => {
  const { warnings } = await read(bytes());
  expect(warnings).toEqual([expect.stringContaining(`2 (${text})`)]);
  expect(warnings[0]).toContain('"includeErrorCells"');
  expect(await read(bytes(), { includeErrorCells: true })).toMatchObject({ output: [{ b: text }], warnings: [] });
});

test.each([
  ['a formula without a result', () => withB2('<c r="B2"><f>A2*2</f><v></v></c>'), /B2 \(=A2\*2\).*no stored result/],
  ['such a formula in ODS', () => odsWithB2('<table:table-cell table:formula="of:=[.A2]*2"/>'), /no stored result/],
  [
    'formulas that were never calculated',
    () =>
      edited(
        withB2('<c r="B2"><f>A2*2</f><v>0</v></c>'),
        'xl/workbook.xml',
        '</sheets>',
        '</sheets><calcPr fullCalcOnLoad="1"/>',
      ),
    /Every formula has 0/,
  ],
  ['a long number', () => withB2('<c r="B2"><v>1234567890123456789</v></c>'), /B2.*more than 15 digits/],
  ['zeros that are only a format', () => saved([['zip'], [formatted(1067, '00000')]]), /A2 \(01067\)/],
  ['a space after a heading', () => saved([['a ', 'b'], TABLE[1]]), /"a " begins or ends with white space/],
  ['text among numbers', () => saved([...TABLE, [3, '30-']]), /B3 holds text, and B2/],
  ['a repeated heading', () => saved([['a', 'a'], TABLE[1]]), /"a_1"/],
  ['a second column without a heading', () => saved([['a'], [1, undefined, 3]]), /no name.*"range"/],
  ['an empty heading', () => saved([['a', ''], TABLE[1]]), /no name.*"range"/],
  [
    'merged rows',
    () => saved([...TABLE, [undefined, 3]], 'xlsx', { sheet: { '!merges': [utils.decode_range('A2:A3')] } }),
    /A2:A3/,
  ],
  ['text that is taken for a number', () => strToU8('zip;price\n01067;1,5'), /A2 \(01067\), B2 \(1,5\).*"rawData"/],
])('a workbook with %s gets a warning', async (_, bytes, warning) => {
  expect((await read(bytes())).warnings).toEqual([expect.stringMatching(warning)]);
});

test('a CSV with a space after each comma gets a warning', async () => {
  const { warnings } = await runOnFile(node('Read', 'extractFromFile', 1, {}), strToU8('a, b\n1, 2'));
  expect(warnings).toEqual([expect.stringContaining('" b"')]);
});

test('a formula whose result is 0 gives it, and a styled empty cell gives nothing', async () => {
  expect(await read(withB2('<c r="B2"><f>A2-1</f><v>0</v></c>'))).toMatchObject({ output: [{ b: 0 }], warnings: [] });
  expect((await read(withB2('<c r="B2" s="0"/>'))).output).toEqual([{ a: 1 }]);
});

test('a cell outside the range gets no warning', async () => {
  expect((await read(withB2('<c r="B2" t="e"><v>#N/A</v></c>'), { range: 'A1:A2' })).warnings).toEqual([]);
});

test('a long number in a text format keeps its digits', async () => {
  expect((await read(strToU8('id,n\n1234567890123456789,1.50'))).output).toEqual([
    { id: '1234567890123456789', n: 1.5 },
  ]);
});

test('a sheet that declares too small a range gives all its rows', async () => {
  const bytes = edited(saved(TABLE), 'xl/worksheets/sheet1.xml', 'A1:B2', 'A1:A1');
  expect((await read(bytes)).output).toEqual([{ a: 1, b: 2 }]);
});

test('other sheets with data get a warning, until one is chosen', async () => {
  const book = utils.book_new(utils.aoa_to_sheet([['Read me']]), 'Notes');
  utils.book_append_sheet(book, utils.aoa_to_sheet(TABLE), 'Orders');
  const bytes = write(book, { type: 'buffer', bookType: 'xlsx' });
  expect((await read(bytes)).warnings).toEqual([expect.stringMatching(/"Notes".*"sheetName".*Orders/)]);
  expect((await read(bytes, { sheetName: 'Orders' })).warnings).toEqual([]);
});

test.each([
  ['convertToFile', 1.1, {}],
  ['spreadsheetFile', 1, { operation: 'toFile', fileFormat: 'csv' }],
  ['spreadsheetFile', 2, { operation: 'toFile', fileFormat: 'csv' }],
])('%s %s escapes formulas unless it is told not to', async (type, version, parameters) => {
  const written = async (options) => {
    const result = await runNode(node('Write', type, version, { ...parameters, options }), [{ '@a': '+49 30 123456' }]);
    return new TextDecoder().decode(await result.files.read(result.items('Write')[0].binary.data));
  };
  expect(await written({})).toBe("'@a\n'+49 30 123456");
  expect(await written({ escapeFormulas: false })).toBe('@a\n+49 30 123456');
});
