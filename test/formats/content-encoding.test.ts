import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { brotliCompressSync, constants, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { codingsOf, decompress } from '../../src/formats/content-encoding.ts';

const CODINGS = [
  ['gzip', gzipSync],
  ['x-gzip', gzipSync],
  ['GZIP', gzipSync],
  ['deflate', deflateSync],
  ['deflate', deflateRawSync],
  ['br', brotliCompressSync],
  ['identity', Buffer.from],
] as const;

function read(header: string, bytes: Uint8Array, chunkBytes = 65_536) {
  const count = Math.ceil(bytes.length / chunkBytes);
  const chunks = Array.from({ length: count }, (_, at) => bytes.subarray(at * chunkBytes, (at + 1) * chunkBytes));
  return buffer(decompress(Readable.from(chunks), codingsOf(header)));
}

const content = fc
  .oneof(fc.uint8Array({ maxLength: 300 }), fc.json(), fc.stringMatching(/^[1-7]{0,40}$/))
  .map(Buffer.from);
const compression = fc.constantFrom(...CODINGS.slice(0, -1));
const chunkBytes = fc.constantFrom(1, 2, 7, 4096);
const seeded = { seed: 15, numRuns: 150 };

test('any stack of codings is undone, however the bytes are divided', async () => {
  const stack = fc.array(fc.constantFrom(...CODINGS), { minLength: 1, maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(content, stack, chunkBytes, async (plain, codings, size) => {
      const packed = codings.reduce((bytes, [, pack]) => pack(bytes), plain);
      expect(await read(codings.map(([name]) => name).join(', '), packed, size)).toEqual(plain);
    }),
    seeded,
  );
});

test('bytes after the compressed data are ignored', async () => {
  const trailing = fc.constantFrom('\n', '\r\n', '\0\0\0', '<!-- 3 ms -->');
  await fc.assert(
    fc.asyncProperty(content, compression, trailing, chunkBytes, async (plain, [name, pack], rest, size) => {
      // Brotli's empty body and a line break are also a line of plain text.
      fc.pre(name !== 'br' || plain.length > 0);
      expect(await read(name, Buffer.concat([pack(plain), Buffer.from(rest)]), size)).toEqual(plain);
    }),
    seeded,
  );
});

test('data that is cut anywhere fails, and is never given in part', async () => {
  const plain = JSON.stringify({ name: 'Zoë', rows: [1, 2, 3, 1, 2, 3] });
  for (const [name, pack] of CODINGS.slice(2, -1)) {
    const packed = pack(plain);
    for (let length = 2; length < packed.length; length++) {
      await expect(read(name, packed.subarray(0, length))).rejects.toThrow(/damaged or cut short/);
    }
  }
});

test('gzip members are joined, whatever their headers hold, and each is checked', async () => {
  const [head, rest] = [gzipSync('b').subarray(0, 10), gzipSync('b').subarray(10)];
  const fields = Buffer.from('\x02\0ab' + 'name\0' + 'comment\0' + 'cc');
  const described = Buffer.concat([head.with(3, 2 | 4 | 8 | 16), fields, rest]);
  const members = Buffer.concat([gzipSync('a'), described, gzipSync(''), gzipSync('c')]);
  for (const size of [1, 4096]) expect(String(await read('gzip', members, size))).toBe('abc');
  await expect(read('gzip', members.subarray(0, -12))).rejects.toThrow(/cut short/);
  await expect(read('gzip', members.with(-8, 0))).rejects.toThrow(/damaged/);
});

test('a body that is empty, plain or in the other of gzip and deflate is read as what it is', async () => {
  for (const name of ['gzip', 'deflate', 'br']) {
    for (const text of ['', '{"a":"é"}', 'x^2', 'é'.repeat(600), `a${'é'.repeat(600)}`]) {
      expect(String(await read(name, Buffer.from(text), 100))).toBe(text);
    }
  }
  expect(String(await read('gzip', deflateSync('a')))).toBe('a');
  expect(String(await read('deflate', gzipSync('a')))).toBe('a');
});

test('a body that takes work and gives nothing ends at a limit', async () => {
  await expect(read('gzip, gzip, gzip, gzip, gzip', gzipSync(''))).rejects.toThrow(/more than 4 times/);
  const endlessName = Buffer.concat([gzipSync('').subarray(0, 10).with(3, 8), Buffer.from('a')]);
  const layers = [gzipSync(endlessName), ...Array(101).fill(gzipSync(Buffer.alloc(1_000_000, 'a')))];
  await expect(read('gzip, gzip', Buffer.concat(layers))).rejects.toThrow(/limit of 100000000 bytes/);
  await expect(read('gzip', Buffer.concat(Array(10_001).fill(gzipSync(''))))).rejects.toThrow(/10000 gzip members/);
});

test('a few bytes that grow without end are stopped before they fill the memory', async () => {
  const bomb = brotliCompressSync(Buffer.alloc(40_000_000), { params: { [constants.BROTLI_PARAM_QUALITY]: 4 } });
  expect(bomb.length).toBeLessThan(4096);
  await expect(read('br', bomb)).rejects.toThrow(/limit on compression/);
});

test("the source's own failure is not taken for damaged data", async () => {
  async function* broken() {
    yield gzipSync('abc').subarray(0, 12);
    throw new Error('The connection broke.');
  }
  await expect(buffer(decompress(broken(), ['gzip']))).rejects.toThrow('The connection broke.');
});
