import { read, utils, write } from '@e965/xlsx';
import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import { expect, test, vi } from 'vitest';
import { readSheet } from '../../src/formats/spreadsheet-reader.ts';
import { writeSheet } from '../../src/formats/spreadsheet-writer.ts';

const PLAIN = { headerRow: true, includeEmptyCells: false, rawData: false, warn: () => undefined };
const written = (records, format, warn = () => undefined) => writeSheet(records, { format, headerRow: true }, warn);

function xlsxWith(change: (sheetXml: string) => string) {
  const book = utils.book_new(utils.aoa_to_sheet([['a'], [1]]));
  const entries = unzipSync(write(book, { type: 'buffer', bookType: 'xlsx' }));
  const path = 'xl/worksheets/sheet1.xml';
  return zipSync({ ...entries, [path]: strToU8(change(strFromU8(entries[path]))) }, { level: 1 });
}

test.each(['xlsx', 'xls', 'ods'])('text that begins like a formula stays text in %s', (format) => {
  const cell = read(written([{ a: '=1+1' }], format)).Sheets.Sheet.A2;
  expect(cell).toMatchObject({ t: 's', v: '=1+1' });
  expect(cell).not.toHaveProperty('f');
});

test('markup in a cell stays text in HTML and RTF', () => {
  expect(strFromU8(written([{ a: '"><script>' }], 'html'))).not.toContain('<script>');
  expect(strFromU8(written([{ a: '}\\row' }], 'rtf'))).toContain("\\'7d\\'5crow");
});

test('long text survives the old binary format, and too many columns are refused', async () => {
  expect(await readSheet(written([{ a: 'é'.repeat(999) }], 'xls'), PLAIN)).toEqual([{ a: 'é'.repeat(999) }]);
  expect(() => written([{ list: Array(257).fill(1) }], 'xls')).toThrow(/256 columns/);
});

test('a number that a CSV rounds gets a warning', () => {
  const warn = vi.fn();
  written([{ id: 1234567890123 }], 'xlsx', warn);
  expect(warn).not.toHaveBeenCalled();
  written([{ id: 1234567890123 }], 'csv', warn);
  expect(warn).toHaveBeenCalledOnce();
});

test('a sheet that declares every possible cell gives the rows that it has', async () => {
  expect(
    await readSheet(
      xlsxWith((xml) => xml.replace('A1:A2', 'A1:XFD1048576')),
      PLAIN,
    ),
  ).toEqual([{ a: 1 }]);
});

test('empty rows above the header are passed over', async () => {
  const book = utils.book_new(utils.aoa_to_sheet([[], [], [undefined, 'a'], [undefined, 1]]));
  book.Sheets.Sheet1['!ref'] = 'A1:B4';
  expect(await readSheet(write(book, { type: 'buffer', bookType: 'xlsx' }), PLAIN)).toEqual([{ a: 1 }]);
});

test('a sheet whose cells lie far apart is refused', async () => {
  const far = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>';
  const bytes = xlsxWith((xml) => xml.replace('A1:A2', 'A1:XFD1048576').replace('</sheetData>', far));
  await expect(readSheet(bytes, PLAIN)).rejects.toThrow(/limit of 2000000 cells/);
});

test('a workbook that inflates past the limit is refused', async () => {
  const bytes = xlsxWith((xml) => xml + ' '.repeat(33 * 1024 * 1024));
  await expect(readSheet(bytes, PLAIN)).rejects.toThrow(/inflates to more than the limit of 32 MiB/);
});

test('a missing sheet is named beside those that exist', async () => {
  await expect(readSheet(written([{ a: 1 }], 'xlsx'), { ...PLAIN, sheetName: 'x' })).rejects.toThrow(/are: Sheet/);
});
