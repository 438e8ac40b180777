import { expect, test } from 'vitest';
import { parseJson } from '../../src/formats/json.ts';
import { inputSchema, mapInputs } from '../../src/workflow/inputs.ts';
import { checkJsonSchema } from '../../src/workflow/json-schema.ts';

const map = (source, inputs, rejectUnmapped = false) =>
  mapInputs(source, { inputs: inputs.map((input) => inputSchema.parse(input)), rejectUnmapped }, parseJson);

test.each([
  ['number', ' 42 ', 42],
  ['number', '-1.5e3', -1500],
  ['string', 42, '42'],
  ['string', '', ''],
  ['boolean', 'on', true],
  ['boolean', 'FALSE', false],
  ['boolean', 0, false],
  ['object', '{"a":1}', { a: 1 }],
  ['array', '[1]', [1]],
  ['JSON', '{"id":12345678901234567890}', { id: '12345678901234567890' }],
  ['json', [1], [1]],
])('a %s is made of %j', (type, value, expected) => {
  expect(map({ value }, [{ name: 'value', type }])).toEqual({ inputs: { value: expected }, problems: [] });
});

test.each([
  ['number', '1,234'],
  ['number', '0x10'],
  ['number', '007'],
  ['number', '12345678901234567890.5'],
  ['number', true],
  ['string', { a: 1 }],
  ['boolean', 2],
  ['object', [1]],
  ['array', 'a,b'],
  ['json', '{'],
])('no %s is guessed from %j', (type, value) => {
  expect(map({ value }, [{ name: 'value', type, default: 1 }]).problems).toMatchObject([{ field: 'value' }]);
});

test('what is missing, null or left blank takes the default, and fails only when it is required', () => {
  const inputs = [
    { name: 'a', type: 'number', default: '5', required: true },
    { name: 'b', type: 'number', default: 0 },
    { name: 'c', type: 'number' },
    { name: 'constructor', required: true },
  ];
  expect(map({ a: null, b: '' }, inputs)).toEqual({
    inputs: { a: 5, b: 0 },
    problems: [{ field: 'constructor', expected: 'a value', received: 'nothing' }],
  });
});

test('only top-level keys that no input reads count as unmapped', () => {
  const source = { lines: [{ sku: 'x', more: 1 }], 'a.b': 1, extra: true };
  expect(
    map(
      source,
      [
        { from: 'lines[0].sku', name: 'sku' },
        { from: 'a.b', name: 'ab' },
      ],
      true,
    ),
  ).toEqual({
    inputs: { sku: 'x', ab: 1 },
    problems: [{ field: 'extra', expected: 'no such field', received: 'the boolean true' }],
  });
});

test('a JSON Schema names each field at fault once', async () => {
  const schema = {
    type: 'object',
    required: ['id'],
    additionalProperties: false,
    properties: { id: {}, 'é/x': { type: 'string' }, lines: { type: 'array', items: { $ref: '#/$defs/line' } } },
    $defs: { line: { properties: { count: { minimum: 1 } } } },
  };
  const problems = await checkJsonSchema({ 'é/x': 1, lines: [{ count: 1 }, { count: 0 }], extra: 'x' }, schema);
  expect(problems.map(({ field, received }) => [field, received])).toEqual([
    ['id', 'nothing'],
    ['é/x', 'the number 1'],
    ['lines.1.count', 'the number 0'],
    ['extra', 'the string "x"'],
  ]);
  expect(await checkJsonSchema({ id: 1 }, schema)).toEqual([]);
});

test('a JSON Schema sees only the keys that the value itself has', async () => {
  expect(await checkJsonSchema({}, { required: ['toString'] })).toMatchObject([{ field: 'toString' }]);
  expect(await checkJsonSchema({}, { properties: { constructor: { type: 'string' } } })).toEqual([]);
});

test('a key that is no valid Unicode is a fault of the value, not of the schema', async () => {
  expect(await checkJsonSchema({ '\ud800': 1 }, { additionalProperties: false })).toHaveLength(1);
});

test('a value with a fault in each of 100,000 entries gets a short list', async () => {
  const schema = { properties: { ids: { items: { type: 'string' } } } };
  const { length } = await checkJsonSchema({ ids: Array(100_000).fill(1) }, schema);
  expect(length).toBeGreaterThan(0);
  expect(length).toBeLessThanOrEqual(100);
});
