import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkJsonSchema } from '../../src/workflow/json-schema.ts';
import { normalizeSchema } from '../../src/workflow/schema/normalize.ts';
import { unicodePattern } from '../../src/workflow/schema/pattern.ts';

const TEXT = { type: 'string' };
const DRAFT_4 = 'http://json-schema.org/draft-04/schema#';
const fits = async (value, schema, options?) => (await checkJsonSchema(value, schema, options)).length === 0;
const withField = (a, rest = {}) => ({ type: 'object', properties: { a }, ...rest });

test.each([
  ['an escaped hyphen', { pattern: '^\\d{3}\\-\\d{4}$' }, '123-4567', '1234567'],
  ['a hyphen after a set', { pattern: '^[\\w-.]+\\@[a-z\\_]+$' }, 'a-b.c@d_e', 'a,b@c'],
  ['bare braces', { pattern: '^{\\w+}]$' }, '{a}]', 'a'],
  ['a property beside a needless escape', { pattern: '^\\p{L}+\\:.$' }, 'Zoë:😀', 'p{L}:a'],
  ["Python's syntax", { pattern: '(?i)\\A(?P<n>[[:alpha:]]+)\\Z' }, 'Ab', 'A1'],
  ['a regular expression literal', { pattern: '/^ab$/i' }, 'AB', 'abc'],
  [
    'a pattern of properties',
    { patternProperties: { '^x\\-': TEXT }, additionalProperties: false },
    { 'x-a': '' },
    { 'x-a': 1 },
  ],
  ['a pattern of names', { propertyNames: { pattern: '^\\_' } }, { _a: 1 }, { a: 1 }],
  ['nullable', { ...TEXT, enum: ['a'], nullable: true }, null, 'b'],
  ['a nullable reference', { $ref: '#/$defs/t', nullable: true, $defs: { t: TEXT } }, null, 1],
  ["draft 4's exclusive limit, without its $schema", { minimum: 0, exclusiveMinimum: true }, 0.5, 0],
  ['a later exclusive limit in draft 4', { $schema: DRAFT_4, exclusiveMaximum: 5 }, 4, 5],
  ['a limit that is not exclusive', { maximum: 5, exclusiveMaximum: false }, 5, 6],
  ['required on a property', withField({ type: 'object', required: true }, { required: true }), { a: {} }, {}],
  ['required as one name', { required: 'ab' }, { ab: 1 }, { a: 1, b: 1 }],
  ['limits as text or null', { minimum: '2', maximum: null }, 10, 1],
  ['a tuple', { items: [TEXT], additionalItems: false }, ['a'], ['a', 'b']],
  ['dependencies', { dependencies: { a: 'bb', c: { required: ['d'] } } }, { a: 1, bb: 1 }, { c: 1 }],
  ['types in capitals', { type: 'OBJECT', properties: { a: { type: ['String', null] } } }, { a: null }, { a: 1 }],
  [
    'unknown formats and keywords',
    { ...TEXT, format: 'phone', example: { id: 'http://' }, 'x-a': { $ref: 1 } },
    'a',
    1,
  ],
  [
    "OpenAPI's components",
    withField({ $ref: '#/components/schemas/A b' }, { components: { schemas: { 'A b': TEXT } } }),
    { a: '' },
    { a: 1 },
  ],
  ['definitions under another name', { $ref: '#/definitions/t', $defs: { t: TEXT } }, '', 1],
  [
    'an $id that is repeated',
    { $id: 'urn:a', properties: { a: { $id: 'x', ...TEXT }, b: { $id: 'x' } } },
    { a: '' },
    { a: 1 },
  ],
  [
    'references by $id and anchor',
    {
      $id: 'https://a.test/s',
      allOf: [{ $ref: 't' }, { $ref: '#n' }],
      $defs: { t: { $id: '/t', ...TEXT }, n: { $anchor: 'n', minLength: 1 } },
    },
    'a',
    '',
  ],
  ['a reference to the root', withField({ $ref: '#' }), { a: { a: {} } }, { a: { a: 1 } }],
  [
    'properties named as keywords',
    { properties: { nullable: TEXT, id: TEXT, $ref: TEXT } },
    { id: '' },
    { nullable: 1 },
  ],
])('a schema with %s is applied', async (_, schema, good, bad) => {
  const normal = normalizeSchema(schema);
  expect([...normal.faults, ...normal.doubts]).toEqual([]);
  for (const form of [schema, normal.schema])
    expect([await fits(good, form), await fits(bad, form)]).toEqual([true, false]);
});

test.each([
  [{ pattern: '[a-' }, '#/properties/a/pattern, the pattern "[a-" is not valid'],
  [{ patternProperties: { '(': {} }, additionalProperties: false }, 'the pattern "("'],
  [{ $ref: '#/definitions/lost' }, '"#/definitions/lost" points at nothing'],
  [{ $ref: 'https://a.test/s.json' }, '"https://a.test/s.json" points at nothing'],
  [{ allOf: [{ $ref: '#/properties/a' }] }, 'leads back to itself'],
  [{ type: 'strng' }, '"strng" is no type'],
  [{ not: { type: 'text' } }, '"text" is no type'],
  [{ oneOf: [{ type: 'text' }, { type: 'object' }] }, '"text" is no type'],
  [{ enum: 'a' }, '"a" is no list'],
  [{ minProperties: 3, maxProperties: 2 }, 'nothing can match'],
  [{ required: ['x'], additionalProperties: false }, '"x" is required'],
])('%j is named as a fault, and only the rest is applied', async (faulty, fault) => {
  const schema = withField(faulty, { required: ['a'] });
  const warnings = [];
  expect(await fits({ a: { x: 1 } }, schema, { warn: (message) => warnings.push(message) })).toBe(true);
  expect(warnings).toEqual([expect.stringContaining(fault)]);
  expect(await fits({}, schema)).toBe(false);
});

test('a type in the place of a schema is said to check nothing', () => {
  expect(normalizeSchema(withField('string'))).toMatchObject({
    faults: [],
    doubts: [expect.stringContaining('"string" is no schema')],
  });
});

test('the text of a form counts as the number, flag or list that the schema asks for', async () => {
  const schema = {
    properties: {
      n: { type: 'integer', minimum: 2 },
      on: { type: 'boolean' },
      ids: { type: 'array', items: { type: 'number' } },
    },
  };
  const form = { n: '2', on: 'true', ids: '7' };
  expect([await fits(form, schema, { isText: true }), await fits(form, schema)]).toEqual([true, false]);
  expect(form).toEqual({ n: '2', on: 'true', ids: '7' });
  for (const n of ['1', '2.5', 'two', '']) expect(await fits({ n }, schema, { isText: true }), n).toBe(false);
});

test('a pattern that is valid without the u flag matches the same texts afterwards', () => {
  const piece = fc.constantFrom(
    ...'a1-_,.[]{}^$*+?|() ',
    '\\-',
    '\\_',
    '\\,',
    '\\ ',
    '\\w',
    '\\d',
    '\\.',
    '\\]',
    '\\\\',
    '\\^',
    '\\01',
    '{1,2}',
  );
  const texts = fc.array(fc.string({ unit: fc.constantFrom(...'a1-_,.[]{}^ \\\x01'), maxLength: 3 }), {
    minLength: 20,
  });
  const property = fc.property(fc.array(piece, { maxLength: 7 }), texts, (pieces, samples) => {
    const written = pieces.join('');
    let plain: RegExp;
    try {
      plain = new RegExp(written);
    } catch {
      return fc.pre(false);
    }
    const rewritten = new RegExp(unicodePattern(written), 'u');
    expect(samples.map((text) => rewritten.exec(text)?.[0])).toEqual(samples.map((text) => plain.exec(text)?.[0]));
  });
  fc.assert(property, { seed: 8, numRuns: 1500 });
});

test.each([
  String.raw`^[\uD800-\uDBFF][\uDC00-\uDFFF]$`,
  '^[\uD800-\uDBFF][\uDC00-\uDFFF]$',
  String.raw`^(?:[a-z]|[\ud800-\udbff][\udc00-\udfff]){2}$`,
  String.raw`^\uD83D[\uDE00-\uDE4F]$`,
  String.raw`^\uD83D(?:\uDE00|\uDE80)$`,
  String.raw`^(?:\uD83C|\uD83D)[\uDE00-\uDF7F]$`,
  String.raw`^(\u00a9|\ud83c[\ud000-\udfff]|\ud83d[\ud000-\udfff])+$`,
  String.raw`^[a\uD83C-\uDBFF\uDC00-\uDFFF]+$`,
  String.raw`^[^\uD800-\uDFFF]*$`,
  String.raw`^[^\uD83D]+$`,
  String.raw`^(?!.*[\uD800-\uDBFF])`,
  String.raw`[\uDE00-\uDE4F]`,
  String.raw`^\uD83D\uDE00$`,
  String.raw`^\\uD83D$`,
])('the pattern %j matches surrogate pairs as it does without the u flag', async (pattern) => {
  for (const text of ['😀', '🚀', '🍕', '𐀀', '😀😀', 'a😀', '😀a', 'a', 'ab', '©', '', '\uD83D', '\\uD83D']) {
    expect(await fits(text, { type: 'string', pattern }), text).toBe(new RegExp(pattern).test(text));
  }
  expect(unicodePattern(unicodePattern(pattern))).toBe(unicodePattern(pattern));
});

test('a range between two surrogate pairs is a range of characters', async () => {
  const schema = { pattern: String.raw`^[\uD83D\uDE00-\uD83D\uDE4F]$` };
  expect([await fits('😁', schema), await fits('🚀', schema)]).toEqual([true, false]);
});

test('no jumble of keywords makes the check throw', async () => {
  const keyword = fc.constantFrom(
    ...'type enum required properties patternProperties items prefixItems allOf oneOf not if then $ref $id $defs pattern format nullable minimum exclusiveMinimum multipleOf dependencies dependentRequired dependentSchemas contains a'.split(
      ' ',
    ),
  );
  const leaf = fc.constantFrom(null, true, false, 0, 2, 'a', '#', '#/$defs/a', '(', 'object', '__proto__');
  const { schema } = fc.letrec((tie) => ({
    schema: fc.dictionary(keyword, tie('value'), { maxKeys: 4 }),
    value: fc.oneof({ maxDepth: 3 }, leaf, tie('schema'), fc.array(tie('value'), { maxLength: 2 })),
  }));
  const property = fc.asyncProperty(
    schema,
    fc.constantFrom({ a: ['a', 1] }, [{ a: 1 }], 'a', 1),
    async (written, value) => {
      expect(await checkJsonSchema(value, written)).toBeInstanceOf(Array);
      expect(normalizeSchema(normalizeSchema(written).schema).faults).toEqual([]);
    },
  );
  await fc.assert(property, { seed: 8, numRuns: 600 });
});
