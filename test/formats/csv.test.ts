import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseCsv } from '../../src/formats/csv.ts';
import { guardFormula, unguardFormula } from '../../src/formats/formula-guard.ts';
import { writeSheet } from '../../src/formats/spreadsheet-writer.ts';
import { decodeText } from '../../src/formats/text.ts';

const ROWS = [
  ['name', 'price'],
  ['Zoë', '1,5'],
  ['Bo', '2'],
];

test.each([
  ['commas', 'name,price\nZoë,"1,5"\nBo,2'],
  ['semicolons and decimal commas', 'name;price\r\nZoë;1,5\r\nBo;2\r\n'],
  ['tabs', 'name\tprice\nZoë\t1,5\nBo\t2\n'],
  ['bars', 'name|price\nZoë|1,5\nBo|2\n'],
  ["Excel's line that names the delimiter", 'sep=;\r\nname;price\r\nZoë;1,5\r\nBo;2'],
  ['mixed line ends', 'name;price\rZoë;1,5\r\nBo;2\n'],
  ['empty rows', '\n;\nname;price\n\nZoë;1,5\n;\n  \nBo;2\n;\n'],
])('a CSV with %s gives the same rows', (_, text) => {
  expect(parseCsv(text)).toEqual(ROWS);
});

test('a comma in a heading does not hide the semicolons', () => {
  expect(parseCsv('a;price, EUR;b\n1;2,5;3')[1]).toEqual(['1', '2,5', '3']);
});

test('one column stays one column', () => {
  expect(parseCsv('tags\na;b\nc')).toEqual([['tags'], ['a;b'], ['c']]);
  expect(parseCsv('a;b\n1\n2')).toEqual([['a;b'], ['1'], ['2']]);
});

test('a given delimiter is never overruled', () => {
  expect(parseCsv('a;b\n1;2', { delimiter: ',' })).toEqual([['a;b'], ['1;2']]);
});

test('a title above the header is named, with the fix', () => {
  expect(() => parseCsv('Report\na,b\n1,2')).toThrow(/line 2 has 2 cells, but the first row has 1.*fromLine/);
  expect(parseCsv('Report\na;b\n1;2', { fromLine: 2 })[1]).toEqual(['1', '2']);
});

test('a quote that is never closed does not silently lose rows', () => {
  expect(() => parseCsv('a,b\n"1,2\n3,4')).toThrow(/Quote Not Closed/);
});

test('text that a spreadsheet would run is guarded, and numbers are not', () => {
  const texts = ['=1+1', '@SUM(A1)', '+1+1', '-A1', '\t=1', '-5', '+1.5', '-', 'a=b'];
  expect(texts.map(guardFormula)).toEqual(["'=1+1", "'@SUM(A1)", "'+1+1", "'-A1", "'\t=1", '-5', '+1.5', '-', 'a=b']);
});

const cell = fc.string({ unit: fc.constantFrom(...'\'=+-@\t\n",;1aé '), maxLength: 6 });

test('reading undoes the guard, whatever the text', () => {
  const holds = (text) => unguardFormula(guardFormula(text)) === text;
  fc.assert(fc.property(cell, holds), { seed: 4, numRuns: 2000 });
});

test('any text comes back from a CSV as it went in', () => {
  const records = fc.array(fc.record({ id: fc.constant('x'), a: cell, b: cell }), { minLength: 1, maxLength: 5 });
  fc.assert(
    fc.property(records, fc.constantFrom(',', ';', '\t'), (given, delimiter) => {
      const bytes = writeSheet(given, { format: 'csv', headerRow: true, delimiter }, () => undefined);
      expect(parseCsv(decodeText(bytes)).slice(1)).toEqual(given.map(Object.values));
    }),
    { seed: 4, numRuns: 200 },
  );
});
