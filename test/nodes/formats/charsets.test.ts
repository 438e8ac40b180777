import { utils, write } from '@e965/xlsx';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { readFileTexts } from '../../../src/nodes/ai/documents/read.ts';
import { readAttachment } from '../../../src/nodes/ai/vendors/attachments.ts';
import { filesInMemory, node } from '../../support/engine.ts';
import { runOnFile } from './on-file.ts';

const WORDS = { 'windows-1251': 'Привет', gbk: '你好世界', cp932: 'こんにちは①', cp949: '안녕하세요' };
const extract = (operation: string) => ['extractFromFile', 1, { operation }] as const;
const bold = { sourceData: 'binary', extractionValues: { values: [{ key: 'word', cssSelector: 'b' }] } };
const EVENT = 'BEGIN:VEVENT\r\nUID:1\r\nDTSTART:20300101T000000Z\r\nSUMMARY:%\r\nEND:VEVENT';

const READERS = [
  ['CSV', ...extract('csv'), 'word,n\n%,1'],
  ['text', ...extract('text'), '%'],
  ['JSON', ...extract('fromJson'), '{"word":"%"}'],
  ['XML', ...extract('xml'), '<a>%</a>'],
  ['an HTML table', ...extract('html'), '<table><tr><td>word</td></tr><tr><td>%</td></tr></table>'],
  ['a calendar', ...extract('fromIcs'), `BEGIN:VCALENDAR\r\nVERSION:2.0\r\n${EVENT}\r\nEND:VCALENDAR`],
  ['Spreadsheet File 1', 'spreadsheetFile', 1, {}, 'word,n\n%,1'],
  ['Spreadsheet File 2', 'spreadsheetFile', 2, { fileFormat: 'csv' }, 'word,n\n%,1'],
  ['Move Binary Data', 'moveBinaryData', 1, {}, '{"word":"%"}'],
  ['HTML', 'html', 1.2, { operation: 'extractHtmlContent', ...bold }, '<b>%</b>'],
  ['HTML Extract', 'htmlExtract', 1, bold, '<b>%</b>'],
] as const;

test.each(READERS)('%s is read in its charset, or warns', async (_, type, version, parameters, template) => {
  for (const [charset, word] of Object.entries(WORDS)) {
    const read = async (about: object, options = {}) => {
      const bytes = iconv.encode(template.replace('%', word), charset);
      const { output, warnings } = await runOnFile(
        node('Read', type, version, { ...parameters, options }),
        bytes,
        about,
      );
      return { found: JSON.stringify(output).includes(word), warnings };
    };
    const right = { found: true, warnings: [] };
    expect(await read({ charset })).toEqual(right);
    expect(await read({ mimeType: `text/plain; charset=${charset}` }, { encoding: 'utf8' })).toEqual(right);
    expect(await read({ charset: 'koi8-r' }, { encoding: charset })).toEqual(right);
    for (const [about, options] of [[{}], [{ charset: 'utf-8' }], [{}, { encoding: 'utf8' }]]) {
      expect((await read(about, options)).warnings).toContainEqual(expect.stringContaining('option "encoding"'));
    }
  }
});

test('a file that is UTF-8 reads the same whatever Western label it has', async () => {
  const word = fc.string({ unit: fc.constantFrom(...'aé€ж漢'), minLength: 1 });
  await fc.assert(
    fc.asyncProperty(
      word,
      fc.constantFrom(undefined, 'utf-8', 'ISO-8859-1', 'us-ascii', 'binary'),
      async (text, charset) => {
        const { output } = await runOnFile(node('Read', ...extract('csv')), Buffer.from(`a\n${text}`), { charset });
        expect(output).toEqual([{ a: text }]);
      },
    ),
    { seed: 15, numRuns: 50 },
  );
});

test('an Excel 95 workbook is read in its code page', async () => {
  const bytes: Buffer = write(utils.book_new(utils.aoa_to_sheet([['a'], ['QQQQQQ']])), {
    type: 'buffer',
    bookType: 'biff5',
  });
  bytes.set(iconv.encode('Привет', 'cp1251'), bytes.indexOf('QQQQQQ'));
  bytes.writeUInt16LE(1251, bytes.indexOf(Buffer.from([0x42, 0, 2, 0])) + 4);
  const result = await runOnFile(node('Read', ...extract('xls')), bytes);
  expect(result).toMatchObject({ output: [{ a: 'Привет' }], warnings: [] });
});

test('a model gets a text file in UTF-8', async () => {
  const files = filesInMemory();
  const file = await files.write(iconv.encode('["Привет"]', 'cp1251'), {
    mimeType: 'application/json; charset=cp1251',
  });
  const scope = { warn: expect.unreachable };
  expect(await readFileTexts(file, files, scope)).toEqual(['Привет']);
  const attachment = await readAttachment({ item: { binary: { data: file } }, services: { files }, scope }, 'data');
  expect(attachment).toEqual({ mimeType: 'application/json', base64: Buffer.from('["Привет"]').toString('base64') });
});
