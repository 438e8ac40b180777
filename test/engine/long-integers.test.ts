import fc from 'fast-check';
import { afterAll, describe, expect, test } from 'vitest';
import { meetsConditions } from '../../src/delivery/selection.ts';
import { checkWorkflow } from '../../src/engine/checking/check.ts';
import { resume } from '../../src/engine/state.ts';
import { parseStoredJson, writeJson, writeStoredJson } from '../../src/formats/exact-json.ts';
import { parseJson, parseJsonLines } from '../../src/formats/json.ts';
import type { WorkflowNode } from '../../src/workflow/definition.ts';
import { mapInputs } from '../../src/workflow/inputs.ts';
import type { JsonObject } from '../../src/workflow/json.ts';
import { checkJsonSchema } from '../../src/workflow/json-schema.ts';
import { compareNumbers } from '../../src/workflow/long-integers.ts';
import { condition } from '../nodes/transform/conditions.ts';
import { catalogWith, code, manual, node, post, type RunOptions, run, set, wait, workflow } from '../support/engine.ts';
import { listen } from '../support/server.ts';

const A = '1700000000000000001';
const B = '1700000000000000002';
const TWEET = `{"id":${A},"id_str":"${A}","low":-${B},"list":[${B},"${B}",{"id":"${A}"}]}`;

const server = await listen();
afterAll(server.close);

/** Runs the nodes on one item for each body. `out` is the JSON that the last node's items leave as. */
async function through(
  bodies: string | string[],
  nodes: WorkflowNode[],
  options: RunOptions & { settings?: object } = {},
) {
  const input = [bodies].flat().map((body) => parseJson(`{"body":${body}}`) as JsonObject);
  const result = await run(workflow([manual(), ...nodes], { settings: options.settings }), { input, ...options });
  expect(result.error?.message).toBeUndefined();
  return {
    ...result,
    out: result
      .json(nodes.at(-1)?.name ?? 'Start')
      .map((json) => writeJson(json))
      .join('\n'),
  };
}

async function sent(body: string, nodes: WorkflowNode[], settings?: object) {
  await through(body, nodes, { settings });
  return server.received.at(-1)?.text;
}

const send = (jsonBody: string) => post('Send', server.url, jsonBody);
const raw = (jsonOutput: string) => node('Raw', 'set', 3.4, { mode: 'raw', jsonOutput });
const helper = (body: string) =>
  code('Code', `await this.helpers.httpRequest({ method: 'POST', url: '${server.url}', body: ${body} }); return [];`);

const FORWARDERS: Record<string, WorkflowNode[]> = {
  'an object expression': [send('={{ $json.body }}')],
  'JSON.stringify': [send('={{ JSON.stringify($json.body) }}')],
  'JSON.stringify in the sandbox': [send('={{ JSON.stringify($json.body, null, 2) }}')],
  toJsonString: [send('={{ $json.body.toJsonString() }}')],
  'a template': [send('= {{ $json.body }} ')],
  'a spread': [send('={{ { ...$json.body } }}')],
  "Code's helper": [helper('$json.body')],
  "JSON.stringify in Code's helper": [helper('JSON.stringify($input.first().json.body)')],
  'Code that copies through JSON': [
    code('Copy', 'return [{ json: JSON.parse(JSON.stringify($json.body)) }]'),
    send('={{ $json }}'),
  ],
  'Code that passes items on': [code('Pass', 'return $input.all()'), send('={{ $json.body }}')],
  "Set's raw JSON": [raw('={ "copy": {{ $json.body }} }'), send('={{ $json.copy }}')],
  'an answer': [post('Echo', server.url, '={{ $json.body }}'), send('={{ $json }}')],
  'a file': [
    node('Write', 'convertToFile', 1.1, { operation: 'toJson', mode: 'each' }),
    node('Read', 'extractFromFile', 1, { operation: 'fromJson' }),
    send('={{ $json.data.body }}'),
  ],
};

// Few digits and keys, so that the same ones meet as numbers and as strings.
const digits = fc.constantFrom(A, B, `-${A}`, '9007199254740993', '123456789012345678901234567890');
const { object: anyBody } = fc.letrec<{ value: string; object: string }>((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    digits,
    digits.map((long) => `"${long}"`),
    fc.constantFrom('7', '1.5', 'null', '"a\\tb"', '"\\t\\"1700000000000000001\\""', '9007199254740992'),
    fc.array(tie('value'), { maxLength: 3 }).map((entries) => `[${entries}]`),
    tie('object'),
  ),
  object: fc
    .uniqueArray(fc.tuple(fc.constantFrom('id', 'ref', 'a.b', 'data'), tie('value')), {
      minLength: 1,
      selector: ([key]) => key,
    })
    .map((fields) => `{${fields.map(([key, value]) => `"${key}":${value}`)}}`),
}));

test.each(Object.entries(FORWARDERS))('a body that is forwarded by %s is the same JSON', async (_, nodes) => {
  await fc.assert(
    fc.asyncProperty(anyBody, async (body) => {
      expect(await sent(body, nodes)).toBe(body);
    }),
    { seed: 53, numRuns: 20, examples: [[TWEET]] },
  );
});

test('stored JSON keeps origins, and any parser reads its long integers as strings', () => {
  fc.assert(
    fc.property(anyBody, (body) => {
      const stored = writeStoredJson(parseJson(body));
      expect(writeJson(parseStoredJson(stored))).toBe(body);
      expect(JSON.parse(stored)).toEqual(parseJson(body));
    }),
    { seed: 53 },
  );
});

test('what release 0.1.0 stored reads as it did', () => {
  const stored = `{"text":"${A}","double":1700000000000000000}`;
  expect(parseStoredJson(stored)).toEqual({ text: A, double: 1.7e18 });
  expect(writeJson(parseStoredJson(stored))).toBe(stored);
});

test('JSON lines keep their origins', () => {
  expect(writeJson(parseJsonLines(`${TWEET}\n${A}\n"${A}"`))).toBe(`[${TWEET},${A},"${A}"]`);
});

test('it is a string in expressions, code and run data', async () => {
  const { json } = await through(TWEET, [
    set('Set', { type: '={{ typeof $json.body.id }}', id: ['number', '={{ $json.body.id }}'] }),
    code('Code', 'return [{ json: { ...$json, inCode: typeof $json.id } }]'),
  ]);
  expect(json('Code')).toEqual([{ type: 'string', id: A, inCode: 'string' }]);
});

describe.each([
  ['beside the same digits as a string', TWEET],
  ['alone', `{"id":${A},"id_str":"x"}`],
])('a number %s', (_, body) => {
  const text = body === TWEET ? `"${A}"` : '"x"';
  const expected = `{"a":${A},"b":${text},"c":"${A}","id":"${A}"}`;
  const literal = '{ a: $json.body.id, b: $json.body.id_str, c: $json.body.id.toString(), id: String($json.body.id) }';
  const values = {
    a: '={{ $json.body.id }}',
    b: '={{ $json.body.id_str }}',
    c: '={{ `${$json.body.id}` }}',
    id: '={{ String($json.body.id) }}',
  };
  const fields = (given: object) =>
    node('Send', 'httpRequest', 4.2, {
      method: 'POST',
      url: server.url,
      sendBody: true,
      bodyParameters: { parameters: Object.entries(given).map(([name, value]) => ({ name, value })) },
    });
  const inSandbox = Object.entries(values).map(([name, value]) => [
    name,
    value.replace(/\{\{(.*)\}\}/, '{{ (() =>$1)() }}'),
  ]);

  test.each<[string, WorkflowNode[]]>([
    ['an object on the fast path', [send(`={{ ${literal} }}`)]],
    ['an object in the sandbox', [send(`={{ (() => (${literal}))() }}`)]],
    ['JSON.stringify in the sandbox', [send(`={{ JSON.stringify(${literal}, null, 1) }}`)]],
    [
      'a template',
      [
        send(
          '={"a": {{ $json.body.id }}, "b": {{ JSON.stringify($json.body.id_str) }}, "c": "{{ $json.body.id }}", "id": {{ JSON.stringify(String($json.body.id)) }} }',
        ),
      ],
    ],
    ['fields', [fields(values)]],
    ['fields from the sandbox', [fields(Object.fromEntries(inSandbox))]],
    ['Set', [set('Set', { ...values, a: ['number', values.a], id: values.a }), send('={{ $json }}')]],
    ['Code', [code('Code', `return [{ json: ${literal} }]`), send('={{ $json }}')]],
    [
      'variables in Code',
      [
        code(
          'Code',
          'const { id: a, id_str: b } = $json.body; const c = `${a}`; const out = { a, b, c }; out.id = "" + a; return out',
        ),
        send('={{ $json }}'),
      ],
    ],
    ["Code's helper", [helper(literal)]],
  ])('stays one when copied, and text when made so, by %s', async (_, nodes) => {
    expect(await sent(body, nodes)).toBe(expected);
  });

  test('stays one in the body that a text was made from', async () => {
    const nodes = [set('Set', { id: '={{ $json.body.id }}' }), send("={{ $('Start').item.json.body }}")];
    expect(await sent(body, nodes)).toBe(body);
    const both = code('Code', 'return { body: $json.body, id: String($json.body.id) }');
    expect((await through(body, [both])).out).toBe(`{"body":${body},"id":"${A}"}`);
  });
});

test.each([
  'const out = {}; for (const key in $json.body) out[key] = String($json.body[key]); return out',
  'return Object.fromEntries(Object.entries($json.body).map(([key, value]) => [key, `${value}`]))',
  'return { ...$json.body, n: $json.body.n.toString(), id: $json.body.id.toString() }',
])('%s makes text', async (source) => {
  expect((await through(`{"id":${A},"n":1}`, [code('Code', source)])).out).toBe(`{"id":"${A}","n":"1"}`);
});

describe('what the syntax shows', () => {
  const body = `{"id":${A},"l":[${B}],"short":5}`;
  const inCode = async (source: string) => {
    const { out, runData } = await through(body, [code('Code', `const b = $json.body; ${source}`)]);
    return [out, runData.Code[0].warnings];
  };
  const warned = [expect.stringContaining('leaves as a string')];

  test.each([
    ['JSON.stringify($json.body.l.map(String))', `["${B}"]`],
    ['$json.body.l.map(String).toJsonString()', `["${B}"]`],
    ['$json.body.id.toString().toJsonString()', `"${A}"`],
    ['$json.body.id.toJsonString()', A],
    ['$json.body.l.toJsonString()', `[${B}]`],
  ])('the expression %s writes %s', async (expression, json) => {
    expect(await sent(body, [send(`={"v": {{ ${expression} }} }`)])).toBe(`{"v":${json}}`);
  });

  test.each([
    ['JSON.stringify(String(b.id))', `"${A}"`],
    ['JSON.stringify([String(b.id), b.id])', `["${A}",${A}]`],
    ['JSON.stringify(b.id)', A],
    ['JSON.stringify(b.l) + JSON.stringify(String(b.id))', `[${B}]"${A}"`],
    ['JSON.stringify(b, (k, v) => (v === null ? undefined : v))', body],
  ])('%s in Code writes %s', async (call, json) => {
    expect(await inCode(`return { v: 'is ' + ${call} }`)).toEqual([JSON.stringify({ v: `is ${json}` }), undefined]);
  });

  test('a replacer that makes text is left its strings', async () => {
    expect(await inCode('return { v: JSON.stringify(b, (k, v) => (k === "id" ? String(v) : v)) }')).toEqual([
      JSON.stringify({ v: `{"id":"${A}","l":["${B}"],"short":5}` }),
      warned,
    ]);
  });

  test.each([
    ['return { v: b.l.map((x) => { if (x) { return String(x) } return null }) }', `["${B}"]`],
    ['function f(x) { try { return x.toString() } catch { return null } } return { v: f(b.id) }', `"${A}"`],
    ['return { v: b.l.map((x) => { const f = () => { return String(x) }; return x }) }', `[${B}]`],
    ['return { v: Array.from(b.l, String) }', `["${B}"]`],
    ['return { v: Array.from(b.l) }', `[${B}]`],
    ['return { v: "".concat(b.id) }', `"${A}"`],
    ['return { v: b.l.concat(String(b.id)) }', `[${B},"${A}"]`],
    ['return { v: b.id.slice(0) }', `"${A}"`],
    ['return { v: b.l.slice(0) }', `[${B}]`],
    ['return { v: b.l.slice(0)[0] }', B],
    ['return { v: b.l.map(String)[0] }', `"${B}"`],
    ['const v = []; v.push(b.id.slice(0)); return { v }', `["${A}"]`],
    ['const o = { v: [] }; o.v.push(String(b.id)); return o', `["${A}"]`],
    ['return { v: encodeURIComponent(b.id) }', `"${A}"`],
    ['return { v: b.id ? b.id : String(Date.now()) }', A],
    ['return { v: b.id || `tmp-${1}` }', A],
    ['return { v: b.id ?? String(b.short) }', A],
    ['return { v: b.missing ?? String(b.id) }', `"${A}"`],
    ['let v = b.id; if (!v) v = `tmp-${Date.now()}`; return { v }', A],
    ['let v = b.id; if (!v) v = "tmp-" + b.short; return { v }', A],
    ['return { v: { num: { id: b.id }, txt: { id: String(b.id) } } }', `{"num":{"id":${A}},"txt":{"id":"${A}"}}`],
    ['return { v: [{ id: b.id }, { id: String(b.id) }] }', `[{"id":${A}},{"id":"${A}"}]`],
  ])('%s gives %s', async (source, json) => {
    expect(await inCode(source)).toEqual([`{"v":${json}}`, undefined]);
  });

  test.each(['return { v: b.short ? b.id : String(b.id) }', 'let v = b.id; v = String(v); return { v }'])(
    '%s gives a string and warns',
    async (source) => {
      expect(await inCode(source)).toEqual([`{"v":"${A}"}`, warned]);
    },
  );

  test('an expression warns too', async () => {
    const { runData } = await through(body, [send('={{ $json.body.l.map((x) => (x.length ? x : String(x))) }}')]);
    expect([server.received.at(-1)?.text, runData.Send[0].warnings]).toEqual([`["${B}"]`, warned]);
  });
});

test("a list's min and max are exact, and its sum and average name the setting", async () => {
  const body = `[${A},7,${B},-${A},-${B}]`;
  expect(await sent(body, [send('={{ [$json.body.min(), $json.body.max()] }}')])).toBe(`[-${B},${B}]`);
  expect(await sent(`[7,${A}]`, [send('={{ [$json.body.min()] }}')])).toBe('[7]');
  for (const method of ['sum', 'average']) {
    const definition = workflow([manual(), set('Set', { v: `={{ $json.body.${method}() }}` })]);
    const { error } = await run(definition, { input: [parseJson(`{"body":${body}}`) as JsonObject] });
    expect(error?.message).toContain('settings.longIntegers');
  }
});

test('a literal in Set is a number unless it is in quotes or a string field', async () => {
  expect((await through('{}', [raw(TWEET)])).out).toBe(TWEET);
  expect((await through('{}', [set('Set', { 'a.b': ['number', A], c: A })])).out).toBe(`{"a":{"b":${A}},"c":"${A}"}`);
});

test('an object field of Set keeps the digits of a JavaScript literal', async () => {
  const { out } = await through(TWEET, [
    set('Set', { o: ['object', `={ a: {{ $json.body.id }}, b: [-${B}, '${B}'], 1: -2 }`] }),
  ]);
  expect(out).toBe(`{"o":{"1":-2,"a":${A},"b":[-${B},"${B}"]}}`);
});

test('an answer that has the digits as a string gives a string', async () => {
  expect((await through(`{"id":${A}}`, [send('={"body":{"id":"{{ $json.body.id }}"} }')])).out).toBe(
    `{"body":{"id":"${A}"}}`,
  );
});

test('Split Out, Aggregate and Rename Keys move origins with the values', async () => {
  const body = `{"ids":[${A},"${A}",${B}]}`;
  const split = node('Split', 'splitOut', 1, { fieldToSplitOut: 'body.ids', options: { destinationFieldName: 'n' } });
  const rename = node('Rename', 'renameKeys', 1, { keys: { key: [{ currentKey: 'n', newKey: 'ids' }] } });
  const gather = node('Gather', 'aggregate', 1, {
    fieldsToAggregate: { fieldToAggregate: [{ fieldToAggregate: 'ids' }] },
  });
  expect((await through(body, [split, rename, gather])).out).toBe(body);
});

test('Merge keeps the origins of both inputs', async () => {
  const merge = node('Merge', 'merge', 3, { mode: 'combine', combineBy: 'combineByPosition' });
  const nodes = [manual(), raw(TWEET), set('Set', { text: A, number: ['number', A] }), merge];
  const { json } = await run(workflow(nodes, { edges: ['Start>Raw', 'Start>Set', 'Raw>Merge:0', 'Set>Merge:1'] }));
  expect(writeJson(json('Merge')[0])).toBe(`${TWEET.slice(0, -1)},"text":"${A}","number":${A}}`);
});

test('a run that goes on from its stored state keeps the origins of its items and of a callback', async () => {
  const definition = workflow([
    manual(),
    node('Wait', 'wait', 1.1, { resume: 'webhook' }),
    send("={{ [$('Start').first().json, $json] }}"),
  ]);
  const waiting = await run(definition, { input: [parseJson(TWEET) as JsonObject] });
  resume(waiting.state, { by: 'callback', at: 0, items: [{ json: parseJson(`{"n":${B}}`) as JsonObject }] });
  await run(definition, { state: parseStoredJson(writeStoredJson(waiting.state)) });
  expect(server.received.at(-1)?.text).toBe(`[${TWEET},{"n":${B}}]`);
});

test('a sub-workflow takes it as an input of type number, and gives it back', async () => {
  const values = [{ name: 'n', type: 'number' }, { name: 's' }];
  const child = workflow([
    node('Called', 'executeWorkflowTrigger', 1.1, { workflowInputs: { values } }),
    wait('Wait', 1),
  ]);
  const workflowInputs = {
    value: { n: '={{ $json.body.id }}', s: '={{ $json.body.id_str }}' },
    schema: [{ id: 'n', type: 'number' }],
  };
  const call = node('Call', 'executeWorkflow', 1.2, { workflowId: 'child', workflowInputs });
  expect((await through(TWEET, [call], { children: { child } })).out).toBe(`{"n":${A},"s":"${A}"}`);
});

test('inputs keep it as a number, or make it text', () => {
  const inputs = (['number', 'any', 'string'] as const).map((type) => ({
    name: type,
    from: 'id',
    type,
    required: true,
  }));
  expect(writeJson(mapInputs(parseJson(TWEET), { inputs }, parseJson).inputs)).toBe(
    `{"number":${A},"any":${A},"string":"${A}"}`,
  );
});

test.each<[object, string, boolean]>([
  [{ type: 'integer' }, A, true],
  [{ type: 'number', maximum: 0 }, `-${A}`, true],
  [{ type: 'integer' }, `"${A}"`, false],
  [{ type: 'string', pattern: '^17' }, A, true],
  [{ type: 'string', pattern: '^18' }, A, false],
  [{ type: 'integer', minimum: A, maximum: A }, A, true],
  [{ type: 'integer', minimum: B }, A, false],
  [{ maximum: A }, B, false],
  [{ exclusiveMinimum: 1.7e18 }, A, true],
  [{ enum: [A] }, B, false],
  [{ const: A }, A, true],
  [{ type: 'array', uniqueItems: true, items: { type: 'integer' } }, `[${A},${B}]`, true],
  [{ properties: { a: { type: 'integer' }, 'b/ %': { type: 'string' } } }, `{"a":${A},"b/ %":${A}}`, true],
])('the schema %j takes %s: %s', async (schema, json, isValid) => {
  const problems = await checkJsonSchema(parseJson(`{"n":${json}}`), { properties: { n: schema as JsonObject } });
  expect(problems.map(({ field }) => field)).toEqual(isValid ? [] : ['n']);
});

test("a schema's problem shows the exact digits, also for a form", async () => {
  const schema = { properties: { n: { type: 'integer', maximum: A } } };
  const problem = { expected: expect.stringContaining(`${B} is greater than ${A}`), received: `the number ${B}` };
  expect(await checkJsonSchema(parseJson(`{"n":${B}}`), schema)).toMatchObject([problem]);
  expect(await checkJsonSchema({ n: B }, schema, { isText: true })).toMatchObject([problem]);
});

test("a subscription's conditions compare exactly", () => {
  const event = { id: '', type: '', timestamp: '', data: parseJson(`{"n":${B}}`) as JsonObject };
  const meets = (operator: 'eq' | 'gt', value: string | number) =>
    meetsConditions(event, [{ field: 'n', operator, value }]);
  expect([meets('gt', A), meets('gt', 5), meets('eq', B)]).toEqual([true, true, true]);
  expect([meets('gt', B), meets('gt', `1${A}`), meets('eq', A)]).toEqual([false, false, false]);
});

describe('conditions', () => {
  const filter = (entry: object, typeValidation = 'strict') =>
    node('Filter', 'filter', 2.2, { conditions: { conditions: [entry], options: { typeValidation, version: 2 } } });
  const all = ['5', A, B, `-${A}`, `1${A}`];
  const kept = async (tested: WorkflowNode) =>
    (await through(all, [tested])).json(tested.name).map(({ body }) => String(body));

  test.each([
    ['equals', 'equal', A, [A]],
    ['notEquals', 'notEqual', A, ['5', B, `-${A}`, `1${A}`]],
    ['gt', 'larger', A, [B, `1${A}`]],
    ['lte', 'smallerEqual', A, ['5', A, `-${A}`]],
    ['gt', 'larger', 1.7e18, [A, B, `1${A}`]],
    ['lt', 'smaller', 0, [`-${A}`]],
  ])('%s compares exactly in every version', async (operation, older, right, expected) => {
    for (const validation of ['strict', 'loose'])
      expect(await kept(filter(condition('={{ $json.body }}', `number.${operation}`, right), validation))).toEqual(
        expected,
      );
    const number = [{ value1: '={{ $json.body }}', operation: older, value2: right }];
    expect(await kept(node('If', 'if', 1, { conditions: { number } }))).toEqual(expected);
  });

  test('a string condition takes the digits, and a strict number condition refuses a string', async () => {
    expect((await through([A, B], [filter(condition('={{ $json.body }}', 'string.endsWith', '2'))])).out).toBe(
      `{"body":${B}}`,
    );
    const strict = workflow([manual(), filter(condition('={{ $json.id_str }}', 'number.gt', 0))]);
    const { error } = await run(strict, { input: [parseJson(TWEET) as JsonObject] });
    expect(error?.message).toContain('expected a number, got the string');
  });
});

test('Sort and Summarize order by value', async () => {
  const bodies = [B, `1${A}`, `-${A}`, '5', A, `-${B}`];
  const sort = node('Sort', 'sort', 1, { sortFieldsUi: { sortField: [{ fieldName: 'body' }] } });
  const sorted = (await through(bodies, [sort])).json('Sort').map(({ body }) => body);
  expect(sorted).toEqual([`-${B}`, `-${A}`, 5, A, B, `1${A}`]);
  const values = ['min', 'max'].map((aggregation) => ({ aggregation, field: 'body' }));
  const summarize = node('Summarize', 'summarize', 1.1, { fieldsToSummarize: { values } });
  expect((await through(bodies, [summarize])).out).toBe(`{"min_body":-${B},"max_body":1${A}}`);
});

test('numbers compare as BigInt compares them', () => {
  const near = fc.tuple(fc.constantFrom(1n, -1n), fc.constantFrom(2n ** 54n, 10n ** 19n), fc.bigInt(-9n, 9n));
  const long = near.map(([sign, base, offset]) => sign * (base + offset));
  fc.assert(
    fc.property(long, long, fc.boolean(), (a, b, isDouble) => {
      const exact = isDouble ? BigInt(Number(b)) : b;
      expect(Math.sign(compareNumbers(String(a), isDouble ? Number(b) : String(b))) + 0).toBe(
        Math.sign(Number(a - exact)),
      );
    }),
    { seed: 53, numRuns: 500 },
  );
});

test.each([
  ['$json.body.id + 1e9', true],
  ['1 + $json.body.low', true],
  ['$json.body.id + $json.body.low', true],
  ['[$json.body.id].reduce((sum, id) => sum + id, 0)', true],
  ['[$json.body.id].reduce((sum, id) => { sum += id; return sum; }, 0)', true],
  ["'id-' + $json.body.id", false],
  ["[$json.body.id].map((id) => 'id-' + id)", false],
  ['String($json.body.id) + 1', false],
  ['[$json.body.id].map((id) => String(id) + 1)', false],
  ['$json.body.id_str + 1', false],
  ['Number($json.body.id) + 1', false],
])('%s warns: %s', async (expression, warns) => {
  const { runData } = await through(TWEET, [set('Set', { sum: `={{ ${expression} }}` })]);
  expect(runData.Set[0].warnings).toEqual(warns ? [expect.stringContaining('longIntegers')] : undefined);
});

describe('longIntegers', () => {
  const settings = { longIntegers: 'number' };

  test('"number" rounds wherever JSON is read', async () => {
    const rounded = JSON.stringify(JSON.parse(TWEET));
    expect(await sent(TWEET, [send('={{ $json.body }}')], settings)).toBe(rounded);
    expect(await sent('{}', [send(TWEET)], settings)).toBe(rounded);
    const ask = `this.helpers.httpRequest({ method: 'POST', url: '${server.url}', body: '${TWEET}' })`;
    const { json } = await through(
      '{}',
      [raw(TWEET), set('Set', { id: ['number', A] }), code('Code', `return { type: typeof (await ${ask}).id }`)],
      { settings },
    );
    expect([json('Raw'), json('Set'), json('Code')]).toEqual([
      [JSON.parse(TWEET)],
      [{ id: 1.7e18 }],
      [{ type: 'number' }],
    ]);
  });

  test('any other value is refused at publishing', async () => {
    const problems = await checkWorkflow(workflow([manual()], { settings: { longIntegers: 'bigint' } }), catalogWith());
    expect(problems).toMatchObject([{ severity: 'error', field: expect.stringContaining('longIntegers') }]);
  });
});
