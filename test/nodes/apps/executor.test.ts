import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { LIMITS } from '../../../src/limits.ts';
import { byCursor, byLink, defineApp, limited, operation, path } from '../../../src/nodes/apps/executor/index.ts';
import { byType, createCatalog } from '../../../src/nodes/catalog.ts';
import { text } from '../../../src/nodes/fields.ts';
import { node, runNode, START_TIME } from '../../support/engine.ts';
import { listen } from '../../support/server.ts';
import { type Exchange, findRefusals, vendor } from './harness.ts';

const shop = defineApp({
  type: 'test.shop',
  versions: [1],
  summary: 'A shop.',
  api: {
    name: 'Shop',
    credentials: { token: 'httpBearerAuth' },
    baseUrl: ({ baseUrl }) => String(baseUrl),
    paging: byCursor({ next: 'more', cursor: 'after', size: 'size', max: 2 }),
    fault: ({ problem }) => (problem ? { message: String(problem) } : undefined),
  },
  resources: {
    order: {
      get: operation({ summary: '', parameters: { id: text() }, request: ({ id }) => ({ path: path`/orders/${id}` }) }),
      all: operation({ summary: '', parameters: limited(3), request: () => ({ path: '/orders' }), list: 'orders' }),
      linked: operation({
        summary: '',
        parameters: limited(),
        request: () => ({ path: '/orders' }),
        list: '',
        paging: byLink({ size: 'size', max: 2 }),
      }),
    },
  },
});

async function runShop(parameters: object, calls: Exchange[], { input = [{}], settings = {} } = {}) {
  const server = await vendor(calls, { authorization: 'Bearer a-secret' });
  const tested = node('Shop', 'test.shop', 1, parameters, {
    credentials: { httpBearerAuth: { id: '1' } },
    ...settings,
  });
  const credentials = { httpBearerAuth: { token: 'a-secret', baseUrl: `${server.url}/` } };
  const result = await runNode(tested, input, { nodes: [shop], credentials, restore: true });
  await server.verify();
  return result;
}

const page = (query: object, reply: unknown): Exchange => ({ to: 'GET /orders', query, reply });
const tooMany = (headers = {}) => ({ status: 429, headers, json: { problem: 'slow down' } });

test('a list passes an empty page, asks for no more than it needs and stops at its limit', async () => {
  const { output } = await runShop({ operation: 'all' }, [
    page({ size: '2' }, { orders: [{ n: 1 }, { n: 2 }], more: 'a' }),
    page({ size: '1', after: 'a' }, { more: 'b' }),
    page({ size: '1', after: 'b' }, { orders: [{ n: 3 }, { n: 4 }], more: 'c' }),
  ]);
  expect(output).toEqual([{ n: 1 }, { n: 2 }, { n: 3 }]);
});

test('a rate limit is waited out, and the pages before it are not fetched again', async () => {
  const second = { to: 'GET /orders', query: { size: '2', after: 'a' } };
  const { output, waits } = await runShop({ operation: 'all', returnAll: true }, [
    page({ size: '2' }, { orders: [{ n: 1 }], more: 'a' }),
    { ...second, answer: tooMany({ 'retry-after': '30' }) },
    { ...second, answer: tooMany() },
    { ...second, reply: { orders: [{ n: 2 }] } },
  ]);
  expect(output).toEqual([{ n: 1 }, { n: 2 }]);
  expect(waits.map(({ until }) => until - START_TIME)).toEqual([
    30_000,
    expect.toSatisfy((ms) => ms >= 34_000 && ms <= 34_401),
  ]);
});

test('a rate limit that does not end fails the node', async () => {
  const calls = Array(LIMITS.appRateLimitWaits + 1).fill({ to: 'GET /orders/1', answer: tooMany() });
  expect((await runShop({ id: '1' }, calls)).error.message).toBe('Shop answered 429: slow down');
});

test('a cursor that comes round again ends the list with an error', async () => {
  const calls = [page({ size: '2' }, { more: 'a' }), page({ size: '2', after: 'a' }, { more: 'a' })];
  expect((await runShop({ operation: 'all' }, calls)).error.message).toMatch(/already given/);
});

test('a next page on another server does not get the credential', async () => {
  const other = await listen(() => ({ json: [{ n: 2 }] }));
  onTestFinished(other.close);
  const answer = { json: [{ n: 1 }], headers: { link: `<${other.url}/more>; rel="next"` } };
  const { output } = await runShop({ operation: 'linked' }, [{ to: 'GET /orders', query: { size: '2' }, answer }]);
  expect(output).toEqual([{ n: 1 }, { n: 2 }]);
  expect(other.received[0].headers.authorization).toBeUndefined();
});

test('an error inside a 200 fails its item alone, without the secret', async () => {
  const { output } = await runShop(
    { id: '={{ $json.id }}' },
    [
      { to: 'GET /orders/1', reply: { problem: 'a-secret is unknown' } },
      { to: 'GET /orders/2', answer: { status: 204, body: '' } },
    ],
    { input: [{ id: 1 }, { id: '' }, { id: 2 }], settings: { onError: 'continueRegularOutput' } },
  );
  expect(output).toEqual([
    { error: 'Shop refused the call: [hidden] is unknown' },
    { error: 'The id or name after "/orders/" is empty.' },
    {},
  ]);
});

test('any id stays one segment of the path, or is refused', () => {
  const ids = fc.string({ unit: fc.constantFrom(...'./\\?#% 2eé') });
  fc.assert(
    fc.property(ids, (id) => {
      if (/^\.{0,2}$/.test(id.trim())) return void expect(() => path`/a/${id}/b`).toThrow(/id or name/);
      const { pathname } = new URL(path`/a/${id}/b`, 'http://127.0.0.1');
      expect(pathname.split('/').map(decodeURIComponent)).toEqual(['', 'a', id.trim(), 'b']);
    }),
    { seed: 9 },
  );
});

test('publishing names the resource, operation or option that an app lacks', async () => {
  const drive = { type: 'googleDrive', version: 3 };
  expect(await findRefusals(drive, { resource: 'drive' })).toEqual([
    expect.stringContaining('the resource "drive" in Google Drive. It has file, fileFolder, folder.'),
  ]);
  expect(await findRefusals(drive, { operation: 'shred' })).toEqual([expect.stringContaining('operation "shred"')]);
  expect(await findRefusals(drive, { options: { zip: true } })).toEqual([expect.stringContaining('"options.zip"')]);
});

test('finding an app loads nothing else, and finding another node loads no app', async () => {
  const loaded = [];
  const loader = (name: string, value) => async () => {
    loaded.push(name);
    return value;
  };
  const apps = byType({ 'test.shop': loader('shop', shop), 'test.other': loader('other', []) });
  const catalog = createCatalog([loader('core', { nodes: [] }), apps]);
  expect(await catalog.find('test.shop', 1)).toBe(shop);
  expect(await catalog.find('test.unknown', 1)).toBeUndefined();
  expect(loaded).toEqual(['shop', 'core']);
});
