import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileFilter, compileKey } from '../../src/expressions/event-rules.ts';
import { parseJson } from '../../src/formats/json.ts';
import { evaluator } from '../support/evaluator.ts';

const execution = { id: '', mode: 'webhook', workflow: {}, timezone: 'UTC', vars: {}, env: {} };
const context = { evaluator, execution, node: 'Webhook' } as never;
const keyOf = (setting, body) => compileKey(setting)({ json: { body } }, context);
const filter = (setting, body) => compileFilter(setting)({ json: { body } }, context);

const TWO_PARTS = [
  ['={{ $json.body.shop }}-{{ $json.body.id }}', 'acme-7'],
  ["={{ $json.body.shop + '-' + $json.body.id }}", 'acme-7'],
  ['={{ `${$json.body.shop}-${$json.body.id}` }}', 'acme-7'],
  ["={{ [$json.body.shop, $json.body.id].join('-') }}", 'acme-7'],
  ['={{ [$json.body.shop, $json.body.id] }}', 'acme,7'],
  ["={{ ($json.body.shop + '-' + $json.body.id).toUpperCase().trim() }}", 'ACME-7'],
  ["={{ $json.body.shop.concat('-', $json.body.id) }}", 'acme-7'],
  ['={{ JSON.stringify({ shop: $json.body.shop, id: $json.body.id }) }}', '{"shop":"acme","id":7}'],
  ['={{ $json.body.shop }}{{ String($json.body.id).hash().slice(0, 4) }}', 'acme8f14'],
  ["={{ $json.body.uuid ?? $json.body.shop + '-' + $json.body.id }}", 'acme-7'],
  ["={{ $json.body.uuid ? $json.body.uuid : $json.body.shop + '-' + $json.body.id }}", 'acme-7'],
  ["={{ $('Webhook').first().json.body.shop }}-{{ $input.item.json.body.id }}", 'acme-7'],
];

test.each(TWO_PARTS)('%s gives its text, and nothing when a part is missing or empty', async (setting, key) => {
  expect(await keyOf(setting, { shop: 'acme', id: 7 })).toEqual({ key });
  for (const nothing of [undefined, null, '', ' ', [], {}, 'undefined']) {
    for (const body of [
      { shop: 'acme', id: nothing },
      { shop: nothing, id: 7 },
    ]) {
      expect(await keyOf(setting, body), JSON.stringify(body)).toEqual({ fault: expect.any(String) });
    }
  }
});

test.each([
  ['=order-{{ $json.body.id }}', { id: 0 }, 'order-0'],
  ['={{ $json.body.id }}', { id: false }, 'false'],
  ['={{ $json.body.id }}', { id: '日本' }, '日本'],
  ['={{ $json.body }}', { a: null }, '{"a":null}'],
  ["={{ $json.body.id ?? 'none' }}", {}, 'none'],
  ['={{ $json.body.id || $json.body.uuid }}', { uuid: 'u' }, 'u'],
  ['={{ $json.body.id?.toString() ?? $json.body.uuid }}', { uuid: 'u' }, 'u'],
  ["={{ 'order-' + $json.body.id // the shop's own\n}}", { id: 1 }, 'order-1'],
  ['all', {}, 'all'],
  ['={{ $json.body.m }}', { m: 'a is undefined' }, 'a is undefined'],
  ['={{ JSON.stringify($json.body) }}', { m: 'a is undefined', n: null }, '{"m":"a is undefined","n":null}'],
  ['={{ $json.body.id }}:{{ $json.body.path }}', { id: 1, path: '/' }, '1:/'],
  ["={{ $json.body.id + ($json.body.v ?? '-') }}", { id: 1 }, '1-'],
  ['={{ [$json.body.v, $json.body.id].find(Boolean) }}', { id: 1 }, '1'],
  ['={{ [...new Set($json.body.l)].join() }}', { l: [1, 1, 2] }, '1,2'],
  ["={{ $json.body.s.split('/').pop() }}", { s: '/a/b' }, 'b'],
  ["={{ DateTime.fromISO($json.body.at).toFormat('yyyy') }}", { at: '2030-05-05' }, '2030'],
  ["={{ $jmespath($json, 'body.id') }}", { id: 3 }, '3'],
  ["={{ $('Webhook').all().map((item) => item.json.body.id).join() }}", { id: 3 }, '3'],
])('%s finds a key in %j', async (setting, body, key) => {
  expect(await keyOf(setting, body)).toEqual({ key });
});

test.each([
  ['=order-{{ $json.body.id }}', /\$json\.body\.id.* is missing or empty/],
  ['=order-{{ $json.body.a.b.c }}', /missing/],
  ["={{ ['a', 'b'].map((name) => $json.body[name]).join('-') }}", /missing/],
  ["=order-{{ $('Nope').item.json.id }}", /Nope/],
  ['=order-{{ $json.body.( }}', /syntax/],
  ['{{ $json.body.id }}', /not an expression/],
  ['=$json.body.id', /not an expression/],
  ['body.id', /not an expression/],
  ['=order_id', /not an expression/],
  ['=', /not an expression/],
])('%s finds nothing, and says why', async (setting, fault) => {
  expect(await keyOf(setting, {})).toEqual({ fault: expect.stringMatching(fault) });
});

test.each([
  ["'order-' + $json.body.s.match(/\\d+/)", { s: 'none' }],
  ["'tel-' + $json.body.s.replace(/\\D/g, '')", { s: 'n/a' }],
  ['`o-${Number($json.body.s)}`', { s: 'A1' }],
  ["'o-' + $json.body.l.map((line) => line.id).join()", { l: [{}, {}] }],
  ['JSON.stringify($json.body.l.map((line) => line.id))', { l: [{}] }],
  ["$json.body.l.map((line) => 'sku_' + line.id).join()", { l: [{}] }],
  ["$json.body.l.pluck('id').join().hash()", { l: [{}] }],
  ["$json.body.t && 'order_' + $json.body.id", { t: 1 }],
  ['$json.body.t && $json.body.id', { t: false, id: 1 }],
  ['((body) => `order_${body.id}`)($json.body)', { t: 1 }],
  ["$if($json.body.t, 'order-' + $json.body.id, 'x')", { t: 1, id: null }],
  ["DateTime.fromISO($json.body.at).toFormat('yyyy')", { at: 'soon' }],
  ['new Date($json.body.at).getTime()', { at: null }],
  ['$json.body.id * 1', { id: null }],
])('{{ %s }} finds nothing in %j', async (code, body) => {
  expect(await keyOf(`={{ ${code} }}`, body)).toEqual({ fault: expect.stringContaining('missing or empty') });
});

test('a long integer that may be a number or text is a key', async () => {
  const setting = '={{ $json.body.ids.map((id) => (id.length ? id : String(id)))[0] }}';
  expect(await keyOf(setting, parseJson('{"ids":[1700000000000000001]}'))).toEqual({ key: '1700000000000000001' });
});

test('two events that have all parts share a key only if their parts are the same', async () => {
  const part = fc.option(fc.stringMatching(/^[a-c]{0,2}$/), { nil: undefined });
  const body = fc.record({ shop: part, id: part });
  const property = fc.asyncProperty(fc.constantFrom(...TWO_PARTS.slice(0, 8)), body, body, async ([setting], a, b) => {
    const [first, second] = [await keyOf(setting, a), await keyOf(setting, b)];
    expect('key' in first).toBe(Boolean(a.shop && a.id));
    if ('key' in first) expect(first.key === second.key).toBe(a.shop === b.shop && a.id === b.id);
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
});

test.each([
  ["={{ $json.body.type === 'order' }}", { type: 'order' }, true],
  ["={{ $json.body.type === 'order' }}", {}, false],
  ['={{ $json.body.live }}', {}, false],
  ["={{ $json.body.type?.startsWith('order') }}", {}, false],
])('the filter %s decides on %j', async (setting, body, passes) => {
  expect(await filter(setting, body)).toEqual({ passes });
});

test.each([
  "={{ $json.body.type.startsWith('order') }}",
  '={{ $json.body.order.total > 10 }}',
  "={{ JSON.parse('{').a }}",
  '={{ misspelt === 1 }}',
  "={{ $('Nope').item.json.a }}",
  '={{ $json.body.( }}',
])('the filter %s fails, and lets the event pass', async (setting) => {
  expect(await filter(setting, {})).toEqual({ passes: true, fault: expect.any(String) });
});
