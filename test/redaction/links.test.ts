import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { encodeHTML } from 'entities';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { restoreLinks } from '../../src/api/keys/hidden-links.ts';
import { searchCompressed } from '../../src/redaction/compressed-links.ts';
import { hideLinksInStream } from '../../src/redaction/link-stream.ts';
import { hideLinks } from '../../src/redaction/links.ts';
import { linkPathOf, resumePathOf } from '../../src/workflow/callback-urls.ts';

const WORKFLOW = 'Ab3dEf6hIj9lMn2p';
const EXECUTION = `0hq3k9x2m1c-${WORKFLOW}`;
const SECRET = '5f1c0de9a7b34c6d8e2f4a1b9c7d3e5f0a1b2c3d4e5f60718293a4b5c6d7e8f9';
const LINKS = [
  linkPathOf('approval', '2-0', EXECUTION, SECRET),
  linkPathOf('task', '12-0-3', EXECUTION, SECRET),
  resumePathOf('webhook', EXECUTION, SECRET),
  resumePathOf('form', EXECUTION, SECRET),
].map((path) => `https://weir.example.com${path}`);
const [LINK] = LINKS;
const TOKEN = LINK.slice(-32);
const hidden = (link: string) => `${link.slice(0, -32)}[hidden]`;

const each = (write: (code: string) => string) => (text: string) =>
  text.replace(/./g, (character) => write(character.charCodeAt(0).toString(16)));

const ESCAPES = {
  json: (text: string) => JSON.stringify(text).slice(1, -1).replaceAll('/', '\\/'),
  percent: encodeURIComponent,
  percentWithDots: (text: string) => encodeURIComponent(text).replaceAll('.', '%2e').replaceAll('-', '%2D'),
  named: encodeHTML,
  numeric: (text: string) => text.replace(/\W/g, (sign) => `&#${sign.charCodeAt(0)};`),
  unicode: (text: string) =>
    text.replace(
      /\W/g,
      each((code) => `\\u00${code}`),
    ),
};

async function* inChunks(bytes: Uint8Array, size: number) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

async function filtered(bytes: Uint8Array, size: number) {
  const chunks: Uint8Array[] = [];
  for await (const chunk of hideLinksInStream(inChunks(bytes, size), [])) chunks.push(chunk);
  return Buffer.concat(chunks);
}

test('only the token goes, under any three layers of escapes', () => {
  const layers = fc.array(fc.constantFrom(...Object.values(ESCAPES)), { maxLength: 3 });
  fc.assert(
    fc.property(fc.constantFrom(...LINKS), layers, (link, escapes) => {
      const written = escapes.reduce((text, write) => write(text), `see ${link}?a=1`);
      expect(hideLinks(written)).toBe(written.replace(link.slice(-32), '[hidden]'));
    }),
    { seed: 15, numRuns: 300 },
  );
});

test.for([
  [
    'with every character escaped',
    each((code) => `%${code}`)(LINK),
    `${each((code) => `%${code}`)(LINK.slice(0, -32))}[hidden]`,
  ],
  ['cut short', `${LINK.slice(0, -1)}…`, `${hidden(LINK)}…`],
  ['without its path', `value=${LINK.split('/').at(-1)}`, `value=${hidden(LINK).split('/').at(-1)}`],
  ['broken by quoted-printable', `${LINK.slice(0, -20)}=\r\n${LINK.slice(-20)}`, hidden(LINK)],
])('a link %s is hidden', ([, written, expected]) => {
  expect(hideLinks(written)).toBe(expected);
});

test('text that only looks like a link stays', () => {
  const text = `application-main.${TOKEN}.js ${EXECUTION}.2030.csv ${hidden(LINK)} ${TOKEN} 100% &c; \\q`;
  expect(hideLinks(text)).toBe(text);
});

test("a shown workflow's links stay, and no other's", () => {
  const other = LINK.replace(WORKFLOW, 'Zz3dEf6hIj9lMn2p');
  expect(hideLinks(`${LINK} ${other}`, [WORKFLOW])).toBe(`${LINK} ${hidden(other)}`);
});

test('in base64 the bytes around the token stay as they were', () => {
  const bytes = fc.uint8Array({ maxLength: 40 });
  fc.assert(
    fc.property(bytes, bytes, fc.constantFrom('base64', 'base64url'), fc.boolean(), (before, after, kind, wraps) => {
      const around = (middle: string) => Buffer.concat([before, Buffer.from(middle), after]);
      const encoded = around(LINK).toString(kind);
      const shown = hideLinks(wraps && kind === 'base64' ? encoded.replace(/.{76}/g, '$&\r\n') : encoded);
      expect(Buffer.from(shown, 'base64')).toEqual(around(hidden(LINK).padEnd(LINK.length)));
    }),
    { seed: 15, numRuns: 200 },
  );
});

test('a stream gives the same wherever its chunks end', async () => {
  const gaps = fc.array(fc.integer({ min: 0, max: 6000 }), { minLength: 1, maxLength: 5 });
  await fc.assert(
    fc.asyncProperty(gaps, fc.integer({ min: 40, max: 9000 }), async (lengths, size) => {
      const text = lengths.map((length) => `${'é '.repeat(length)}${ESCAPES.json(LINK)}`).join(' ');
      expect(String(await filtered(Buffer.from(text), size))).toBe(text.replaceAll(TOKEN, '[hidden]'));
    }),
    { seed: 15, numRuns: 40 },
  );
  expect(String(await filtered(Buffer.from(LINK), 1))).toBe(hidden(LINK));
});

test('bytes without a link pass unchanged, and binary content with one keeps its length', async () => {
  const [noise] = fc.sample(fc.uint8Array({ minLength: 20_000, maxLength: 20_000 }), { seed: 15, numRuns: 1 });
  expect((await filtered(noise, 3000)).equals(noise)).toBe(true);
  const around = (middle: string) => Buffer.concat([noise, Buffer.from(middle), noise]);
  expect((await filtered(around(LINK), 3000)).equals(around(hidden(LINK).padEnd(LINK.length)))).toBe(true);
  const wide = await filtered(Buffer.from(`${LINK}\n`, 'utf16le'), 50);
  expect([wide.length, wide.toString('utf16le').includes(TOKEN.slice(0, 4))]).toEqual([LINK.length * 2 + 2, false]);
});

test('a server-sent event does not wait for the next one', async () => {
  async function* events() {
    yield Buffer.from(`data: ${LINK}\n\n`);
    throw new Error('The next event was asked for.');
  }
  expect(String((await hideLinksInStream(events(), []).next()).value)).toBe(`data: ${hidden(LINK)}\n\n`);
});

test.for<[string, (bytes: Buffer) => Uint8Array]>([
  ['gzip', gzipSync],
  ['deflate', deflateSync],
  ['raw deflate', deflateRawSync],
  ['Brotli', brotliCompressSync],
  ['gzip twice', (bytes) => gzipSync(gzipSync(bytes))],
  ['zip', (bytes) => zipSync({ 'a.txt': Buffer.from('first'), 'b.xml': bytes })],
])('a link is found in %s', async ([, compress]) => {
  const search = (text: string) => searchCompressed(() => inChunks(compress(Buffer.from(text)), 50), []);
  const filler = 'some words '.repeat(500);
  expect([await search(filler + LINK), await search(filler)]).toEqual(['link', undefined]);
});

test('what is sent back gets its tokens again, also in text that was edited or moved', () => {
  const stored = { a: LINK, b: [`go to ${ESCAPES.percent(LINKS[2])} now`], c: btoa(LINKS[1]), cut: LINK.slice(0, -9) };
  const read = JSON.parse(hideLinks(JSON.stringify(stored)));
  expect(JSON.stringify(read)).not.toContain(TOKEN.slice(0, 8));
  const sent = { moved: read.a, b: [`${read.b[0]}!`], c: read.c, own: '[hidden]' };
  expect(restoreLinks(sent, stored, [])).toEqual({ moved: LINK, b: [`${stored.b[0]}!`], c: stored.c, own: '[hidden]' });
});
