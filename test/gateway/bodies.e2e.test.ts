import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { echo, typed } from './hooks.ts';

const MIB = 1024 * 1024;
const JSON_TYPE = 'application/json';
const FORM = 'application/x-www-form-urlencoded';
const ORDER = { name: 'Zoë' };
const TEXT = JSON.stringify(ORDER);

let hook: Awaited<ReturnType<typeof echo>>;
beforeAll(async () => {
  hook = await echo();
});

const bodyOf = async (request) => (await (await hook.send(request)).json()).body;
const encoded = (coding, bytes, type = JSON_TYPE) => typed(type, bytes, { 'content-encoding': coding });
const chunked = (type, chunks) => ({ ...typed(type, ReadableStream.from(chunks)), duplex: 'half' });

test.each([
  ['a +json type', typed('application/vnd.api+json', TEXT)],
  ['a UTF-8 byte-order mark', typed(JSON_TYPE, `\ufeff${TEXT}`)],
  ['a UTF-16 byte-order mark', typed(JSON_TYPE, Buffer.from(`\ufeff${TEXT}`, 'utf16le'))],
  ['a declared charset', typed(`${JSON_TYPE}; charset="ISO-8859-1"`, Buffer.from(TEXT, 'latin1'))],
  ['Latin-1 that is not declared', typed(JSON_TYPE, Buffer.from(TEXT, 'latin1'))],
  ['gzip', encoded('gzip', gzipSync(TEXT))],
  ['deflate', encoded('deflate', deflateSync(TEXT))],
  ['deflate without its header', encoded('deflate', deflateRawSync(TEXT))],
  ['Brotli', encoded('br', brotliCompressSync(TEXT))],
  ['a charset given as the Content-Encoding', encoded('UTF-8', TEXT)],
  [
    'chunks that split a character',
    chunked(
      JSON_TYPE,
      [...Buffer.from(TEXT)].map((byte) => Uint8Array.of(byte)),
    ),
  ],
  ['a form in a declared charset', typed(`${FORM}; charset=windows-1252`, 'name=Zo%EB')],
  ['a form with a byte-order mark', typed(FORM, '\ufeffname=Zo%C3%AB')],
])('a body with %s reads like a clean one', async (_, request) => {
  expect(await bodyOf(request)).toEqual(ORDER);
});

test('XML is read in the encoding that it declares, and expands no entity', async () => {
  const latin = Buffer.from('<?xml version="1.0" encoding="ISO-8859-2"?><name>\xb3</name>', 'latin1');
  expect(await bodyOf(typed('text/xml', latin))).toEqual({ name: 'ł' });
  const response = await hook.send(typed('application/xml', '<!DOCTYPE a [<!ENTITY e "grown">]><a>&e;</a>'));
  expect(await response.text()).not.toContain('grown');
  expect(response.status).toBeLessThan(500);
});

test('JSON lines become a list, and falsy values stay what they are', async () => {
  expect(await bodyOf(typed('application/x-ndjson', '{"a":1}\r\n{"a":2}\n'))).toEqual([{ a: 1 }, { a: 2 }]);
  expect(await bodyOf(typed(JSON_TYPE, '0'))).toBe(0);
  expect(await bodyOf(typed(JSON_TYPE, 'false'))).toBe(false);
});

test('an integer beyond 2^53 keeps its digits', async () => {
  const body = '{"id":1234567890123456789,"n":7}';
  expect(await (await hook.send(typed(JSON_TYPE, body))).text()).toContain(`"body":${body}`);
});

test('__proto__ stays data in JSON, a form and the query', async () => {
  const json = await hook.send({ ...typed(JSON_TYPE, '{"__proto__":{"a":1}}'), suffix: '?__proto__[b]=2' });
  expect(await json.text()).toContain('"query":{"__proto__":{"b":"2"}},"body":{"__proto__":{"a":1}}');
  expect(await (await hook.send(typed(FORM, '__proto__=1'))).text()).toContain('"body":{"__proto__":"1"}');
});

test.each([
  ['broken JSON', typed(JSON_TYPE, '{"a":'), 422, /JSON is not valid/],
  ['broken XML', typed('text/xml', '<a><b></a>'), 422, /XML/],
  ['gzip that is cut short', encoded('gzip', gzipSync(TEXT).subarray(0, 20)), 422, /not valid gzip/],
  ['a coding that Weir lacks', encoded('zstd', 'a'), 422, /"zstd" is not supported/],
  ['JSON of 257 levels', typed(JSON_TYPE, '['.repeat(257) + ']'.repeat(257)), 400, /256 levels/],
  ['XML of 257 levels', typed('text/xml', '<a>'.repeat(257) + '</a>'.repeat(257)), 400, /256 levels/],
  ['JSON past 16 MiB', typed(JSON_TYPE, `"${'a'.repeat(16 * MIB - 1)}"`), 413, /16 MiB/],
  ['chunked text past 16 MiB', chunked('text/plain', Array(17).fill(new Uint8Array(MIB))), 413, /16 MiB/],
  ['gzip that grows past 16 MiB', encoded('gzip', gzipSync(Buffer.alloc(17 * MIB))), 413, /16 MiB/],
])('%s is refused with its cause, and starts nothing', async (_, request, status, cause) => {
  const response = await hook.send(request);
  expect([response.status, (await response.json()).message]).toEqual([status, expect.stringMatching(cause)]);
  expect(response.headers.has('weir-execution-id')).toBe(false);
});

test('random and truncated bodies, headers and queries never get a 500', async () => {
  const samples = [
    Buffer.from('{"a":[1,{"b":"é"}],"n":12345678901234567890}'),
    Buffer.from('<?xml version="1.0"?><a b="1"><![CDATA[x]]>&amp;</a>'),
    Buffer.from('--B\r\nContent-Disposition: form-data; name="a"; filename*=UTF-8\'\'%E9\r\n\r\nx\r\n--B--'),
    Buffer.from('a=%E9&b[]=%zz&='),
    gzipSync(TEXT),
  ];
  const cut = fc.tuple(fc.constantFrom(...samples), fc.nat(100)).map(([bytes, end]) => bytes.subarray(0, end));
  const types = fc.constantFrom(
    JSON_TYPE,
    FORM,
    'text/xml',
    'text/plain',
    'application/x-ndjson',
    'multipart/form-data',
    'image/png',
  );
  const junk = fc.string({ unit: fc.constantFrom(...'a;="\\%[]&*\' 0é') });
  const request = fc.record({
    body: fc.oneof(cut, fc.uint8Array({ maxLength: 40 })),
    suffix: junk.map((text) => `?${text}`),
    headers: fc.record(
      {
        'content-type': fc
          .tuple(types, fc.oneof(fc.constantFrom('', ';boundary=B', ';charset=utf-16', ';charset=iso-2022-kr'), junk))
          .map((parts) => parts.join('')),
        'content-encoding': fc.constantFrom('gzip', 'deflate', 'br', 'gzip, gzip', 'identity', 'x'),
        'content-disposition': junk.map((text) => `a; filename=${text}`),
        'idempotency-key': junk,
        origin: junk,
      },
      { requiredKeys: ['content-type'], noNullPrototype: true },
    ),
  });
  const property = fc.asyncProperty(request, async (options) => {
    const response = await hook.send(options);
    expect([200, 400, 422], await response.text()).toContain(response.status);
  });
  await fc.assert(property, { seed: 11, numRuns: 120 });
});
