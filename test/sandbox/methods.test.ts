import { readFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { DateTime, Duration } from 'luxon';
import { expect, test } from 'vitest';
import { scopeOfItem } from '../../src/expressions/item-scope.ts';
import { resolveValue } from '../../src/expressions/resolve.ts';
import type { ExecutionFacts } from '../../src/expressions/scope.ts';
import { METHOD_NAMES } from '../../src/sandbox/guest/methods/index.ts';
import { evaluator } from '../support/evaluator.ts';

const execution = { timezone: 'Europe/Berlin', vars: {}, env: {} } as ExecutionFacts;
const evaluate = (code: string, json = {}) =>
  resolveValue(`={{ ${code} }}`, { evaluator, scope: scopeOfItem({ json }, { execution }) });

test.each([
  ['a case recorded from n8n', '../conformance/cases/methods.json', '.'],
  ['a line in the manual', '../../docs/expression-methods.md', '`'],
])('every method has %s', (_, path, before) => {
  const text = readFileSync(new URL(path, import.meta.url), 'utf8');
  expect(METHOD_NAMES.filter((name) => !text.includes(`${before}${name}(`))).toEqual([]);
});

test.each([
  ['[1, "2"].sum()', 'sum() needs numbers, and element 1 is "2".'],
  ['(1).first()', 'first() works on an array, and was called on a number.'],
  ['$json.missing.toNumber()', 'toNumber() works on a string or a boolean, and was called on undefined.'],
  ['"2024-03-30".plus(1, "day")', 'call toDateTime() first'],
  ['"29/03/2024".toDateTime()', 'cannot read "29/03/2024" as a date'],
  ['[1].chunk(-1)', 'chunk() needs a length of 1 or more, and got -1.'],
])('%s fails and says why', async (code, message) => {
  await expect(evaluate(code)).rejects.toThrow(message);
});

test.each([
  ['"2024-03-30T23:49:07.234Z".format("dd HH:mm")', '31 00:49'],
  ['"2024-03-30T23:49:07.234Z".urlEncode()', '2024-03-30T23%3A49%3A07.234Z'],
  ['new Date("2024-03-03T00:00Z").diffTo("2024-03-01T00:00Z")', 2],
  ['[...new Map([[1, 2]]).keys()]', [1]],
])('%s gives what it says, though n8n does not', async (code, value) => {
  expect(await evaluate(code)).toEqual(value);
});

test('a field named __proto__ stays data', async () => {
  const json = JSON.parse('{"pairs":[{"k":"__proto__","v":{"a":1}}]}');
  const code = '[$json.pairs.smartJoin("k", "v").compact().removeField("x")].merge().toJsonString()';
  expect(await evaluate(code, json)).toBe('{"__proto__":{"a":1}}');
});

test('long input stays within the steps that an expression may take', async () => {
  const json = { list: Array.from({ length: 5000 }, (_, id) => ({ id })), text: `${'a'.repeat(50_000)} a@b.co` };
  expect(await evaluate('[$json.list.unique().length, $json.text.extractEmail()]', json)).toEqual([5000, 'a@b.co']);
});

test('unique, difference and intersection compare by content', async () => {
  const leaf = fc.constantFrom(1, '1', null, 'null', true, '', 'a,b', '[1]');
  const record = fc.dictionary(fc.constantFrom('a', 'b'), leaf, { noNullPrototype: true });
  const list = fc.array(fc.oneof(leaf, fc.array(leaf, { maxLength: 2 }), record), { maxLength: 12 });
  const has = (entries: unknown[], entry: unknown) => entries.some((other) => isDeepStrictEqual(other, entry));
  await fc.assert(
    fc.asyncProperty(list, list, async (a, b) => {
      const distinct = a.filter((entry, at) => !has(a.slice(0, at), entry));
      const code = '[$json.a.unique(), $json.a.difference($json.b), $json.a.intersection($json.b)]';
      expect(await evaluate(code, { a, b })).toEqual([
        distinct,
        distinct.filter((entry) => !has(b, entry)),
        distinct.filter((entry) => has(b, entry)),
      ]);
    }),
    { seed: 4, numRuns: 100 },
  );
});

test('adding to a date and converting a duration give what Luxon gives outside the sandbox', async () => {
  const amount = fc.oneof(
    fc.integer({ min: -5000, max: 5000 }),
    fc.integer({ min: -50, max: 50 }).map((n) => n / 10),
  );
  const units = fc.constantFrom('years', 'quarters', 'months', 'weeks', 'days', 'hours', 'seconds', 'milliseconds');
  const start = DateTime.fromISO('2024-03-30T02:30', { zone: execution.timezone });
  const property = fc.asyncProperty(fc.dictionary(units, amount, { noNullPrototype: true }), async (span) => {
    const code = `[DateTime.fromISO('2024-03-30T02:30').plus($json).toMillis(), Duration.fromObject($json).as('milliseconds')]`;
    expect(await evaluate(code, span)).toEqual([
      start.plus(span).toMillis(),
      Duration.fromObject(span).as('milliseconds'),
    ]);
  });
  await fc.assert(property, { seed: 20, numRuns: 200 });
});
