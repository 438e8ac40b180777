import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FormatError } from '../../src/formats/format-error.ts';
import { fileNameOf, parseHeaderValue } from '../../src/formats/header-value.ts';
import { readParts } from '../../src/formats/multipart.ts';

const seeded = { seed: 5, numRuns: 300 };
const BOUNDARY = 'B0undary';

// Fragments of the delimiter are what a parser is most likely to mistake.
const content = fc
  .array(fc.constantFrom('\r', '\n', '\r\n', '-', '--', '\r\n--B0und', 'a', '\0', 'ÿ'))
  .map((pieces) => pieces.join(''));
const parts = fc.array(fc.record({ name: fc.constantFrom('a', 'b[]', 'Zoë'), content }), { maxLength: 4 });

function encode(list) {
  const encoded = list.map(
    ({ name, content }) => `--${BOUNDARY}\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${content}\r\n`,
  );
  return Buffer.from(`${encoded.join('')}--${BOUNDARY}--\r\n`);
}

async function read(bytes, chunkSize) {
  async function* chunks() {
    for (let at = 0; at < bytes.length; at += chunkSize) yield Uint8Array.from(bytes.subarray(at, at + chunkSize));
  }
  const found = [];
  for await (const { name, content } of readParts(chunks(), BOUNDARY)) {
    found.push({ name, content: Buffer.concat(await Array.fromAsync(content)).toString() });
  }
  return found;
}

test('the parts are the same wherever the chunks end', async () => {
  const property = fc.asyncProperty(parts, fc.integer({ min: 1, max: 200 }), async (list, chunkSize) => {
    expect(await read(encode(list), chunkSize)).toEqual(list);
  });
  await fc.assert(property, seeded);
});

test('a body that is cut short anywhere is refused', async () => {
  const property = fc.asyncProperty(parts, fc.nat(), fc.integer({ min: 1, max: 200 }), async (list, cut, chunkSize) => {
    const bytes = encode(list);
    await expect(read(bytes.subarray(0, cut % (bytes.length - 2)), chunkSize)).rejects.toThrow(FormatError);
  });
  await fc.assert(property, seeded);
});

test('a jumble of multipart syntax is read or refused, and never hangs', async () => {
  const token = fc.constantFrom(
    `--${BOUNDARY}`,
    `\r\n--${BOUNDARY}`,
    '--',
    '\r\n',
    '\r\n\r\n',
    'Content-Disposition: form-data; name="a"',
    ':',
    'x',
  );
  const property = fc.asyncProperty(
    fc.array(token, { maxLength: 14, size: 'max' }),
    fc.integer({ min: 1, max: 90 }),
    async (tokens, chunkSize) => {
      const outcome = await read(Buffer.from(tokens.join('')), chunkSize).catch((error) => error);
      expect(Array.isArray(outcome) || outcome instanceof FormatError).toBe(true);
    },
  );
  await fc.assert(property, { ...seeded, numRuns: 3000, timeout: 10_000 });
});

test.each([
  ['form-data; name="f"; filename="a;b.txt"', 'a;b.txt'],
  ['attachment; filename=plain.txt', 'plain.txt'],
  ['form-data; filename="C:\\Users\\x\\é.txt"; name="f"', 'é.txt'],
  ['form-data; filename="say \\"hi\\".txt"', 'say "hi".txt'],
  [`form-data; filename="fallback.txt"; filename*=UTF-8''%E6%97%A5%E6%9C%AC.txt`, '日本.txt'],
  ['attachment; filename="../../x"', 'x'],
  [`attachment; filename*=windows-1251''%C4%E0.txt`, 'Да.txt'],
  [`attachment; filename=a.txt; filename*=klingon''%C4.txt`, 'a.txt'],
  ['form-data; filename="=?utf-8?B?0JTQsA==?= =?koi8-r?Q?_=E4=C1.txt?="', 'Да Да.txt'],
])('%s names the file %s', (header, name) => {
  expect(fileNameOf(parseHeaderValue(header))).toBe(name);
});
