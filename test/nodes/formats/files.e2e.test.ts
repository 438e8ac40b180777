import { createHash, randomBytes } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { strToU8, zipSync } from 'fflate';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { finished, node, outputOf, publish, webhook, workflow } from '../../support/e2e.ts';
import { listen } from '../../support/server.ts';

/** Sends one file to a workflow whose last node is named "Last". */
async function upload(content: Uint8Array, fileName: string, ...nodes) {
  const hook = await publish(workflow([webhook(), ...nodes]));
  const body = new FormData();
  body.set('data', new Blob([content]), fileName);
  const execution = await finished(await hook.send({ body }));
  return {
    run: execution.data.resultData.runData.Last?.[0],
    output: outputOf(execution, 'Last'),
    error: execution.data.resultData.error?.message,
  };
}

const unpack = node('Last', 'compression', 1.1, {});

test.each([
  ['Windows-1252 and semicolons', Buffer.from('name;sum\r\nZo\xeb;\x805\r\n;\r\n', 'latin1')],
  ['a byte-order mark', Buffer.from('\ufeffname,sum\nZoë,€5\n')],
  ['UTF-16 and tabs', Buffer.from('\ufeffname\tsum\r\nZoë\t€5\r\n', 'utf16le')],
])('a CSV saved with %s gives clean items', async (_, content) => {
  const { output } = await upload(content, 'a.csv', node('Last', 'extractFromFile', 1.1, {}));
  expect(output).toEqual([{ name: 'Zoë', sum: '€5' }]);
});

test.each([
  ['zip', 'a.zip'],
  ['targz', 'a.tar.gz'],
])('a file of many chunks comes back whole from %s', async (outputFormat, fileName) => {
  const content = randomBytes(700_000);
  const { output } = await upload(
    content,
    'a.bin',
    node('Pack', 'compression', 1.1, { operation: 'compress', outputFormat, fileName }),
    node('Unpack', 'compression', 1.1, {}),
    node('Last', 'crypto', 2, { binaryData: true, binaryPropertyName: 'file_0' }),
  );
  expect(output).toMatchObject([{ data: createHash('sha256').update(content).digest('hex') }]);
});

test('an archive that inflates past the limit fails by name', async () => {
  const bomb = Buffer.concat(Array(101).fill(gzipSync(Buffer.alloc(1_000_000))));
  expect((await upload(bomb, 'a.tar.gz', unpack)).error).toMatch(/inflates to more than the limit of 100 MB/);
});

test.each([
  ['csv', 'fromLine'],
  ['xlsx', 'range'],
])('a title above the header gets a warning when read as %s', async (operation, option) => {
  const { run } = await upload(
    Buffer.from('Report,\na,b\n1,2'),
    'a.csv',
    node('Last', 'extractFromFile', 1.1, { operation }),
  );
  expect(JSON.stringify(run)).toMatch(new RegExp(`values but no name.*${option}`));
});

test('a damaged or cut archive fails, and gives no wrong file', async () => {
  const stored = Buffer.from(zipSync({ 'a.txt': strToU8('hello') }, { level: 0 }));
  stored.write('j', stored.indexOf('hello'));
  expect((await upload(stored, 'a.zip', unpack)).error).toMatch(/"a.txt" is damaged/);
  const cut = gzipSync(randomBytes(5000)).subarray(0, 3000);
  expect((await upload(cut, 'a.bin.gz', unpack)).error).toMatch(/gzip file cannot be read/);
});

test('an entry cannot name a place outside the archive', async () => {
  const names = node('Last', 'set', 3.4, { mode: 'raw', jsonOutput: '={{ { name: $binary.file_0.fileName } }}' });
  const archive = zipSync({ '../../a.txt': strToU8('x') });
  const { output } = await upload(archive, 'a.zip', { ...unpack, name: 'Unpack' }, names);
  expect(output).toEqual([{ name: 'a.txt' }]);
});

test('an integer beyond 2^53 in a JSON file keeps its digits', async () => {
  const read = node('Last', 'extractFromFile', 1.1, { operation: 'fromJson' });
  const { output } = await upload(Buffer.from('{"id":12345678901234567890}'), 'a.json', read);
  expect(output).toEqual([{ data: { id: '12345678901234567890' } }]);
});

test('a calendar event has what was asked for', async () => {
  const write = node('Write', 'convertToFile', 1.1, {
    operation: 'iCal',
    title: 'Tea, hot',
    start: '2024-03-01T10:00:00+02:00',
    end: '2024-03-01T11:30:15',
    additionalFields: {
      attendeesUi: { attendeeValues: [{ name: 'Sales', email: 'sales@example.com', rsvp: true }] },
      geolocationUi: { geolocationValues: { lat: '1.5', lon: '2' } },
      recurrenceRule: 'FREQ=DAILY;COUNT=2',
      busyStatus: '',
    },
  });
  const { output } = await upload(
    Buffer.from('x'),
    'a.txt',
    write,
    node('Last', 'extractFromFile', 1.1, { operation: 'text' }),
  );
  expect(output[0].data.split('\r\n')).toEqual(
    expect.arrayContaining([
      'SUMMARY:Tea\\, hot',
      'DTSTART:20240301T080000Z',
      'DTEND:20240301T113015Z',
      'GEO:1.5;2',
      'RRULE:FREQ=DAILY;COUNT=2',
      expect.stringMatching(/^ATTENDEE;RSVP=TRUE;CN="?Sales"?:mailto:sales@example.com$/),
    ]),
  );
});

test('the charset of a request, a part or an answer travels with its file', async () => {
  // The first letter is one that Windows added to EUC-KR.
  const content = iconv.encode('name\n똠방각하', 'cp949');
  const type = 'text/csv; charset=cp949';
  const read = node('Last', 'extractFromFile', 1.1, {});
  const server = await listen(() => ({ headers: { 'content-type': type }, body: content }));
  const response = { response: { responseFormat: 'file' } };
  const download = node('Download', 'httpRequest', 4.2, { url: server.url, options: { response } });
  const [direct, indirect] = await Promise.all([
    publish(workflow([webhook(), read])),
    publish(workflow([webhook(), download, read])),
  ]);
  const form = new FormData();
  form.set('data', new Blob([content], { type }), 'a.csv');
  const sent = [
    direct.send({ body: content, headers: { 'content-type': type } }),
    direct.send({ body: form }),
    indirect.send(),
  ];
  const executions = await Promise.all(sent.map(async (answer) => finished(await answer))).finally(server.close);
  for (const execution of executions) expect(outputOf(execution, 'Last')).toEqual([{ name: '똠방각하' }]);
  expect(executions[0].data.resultData.runData.Webhook[0].data.main[0][0].binary.data.mimeType).toBe('text/csv');
});
