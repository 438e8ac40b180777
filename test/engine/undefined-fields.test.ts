import fc from 'fast-check';
import { expect, test } from 'vitest';
import { toPlainJson } from '../../src/engine/plain-json.ts';
import {
  findUndefinedFields,
  rememberUndefinedFields,
  withUndefinedFields,
} from '../../src/workflow/undefined-fields.ts';
import { manual, node, run, workflow } from '../support/engine.ts';

const string = ['shelf', 'plant'].map((name) => ({ name, value: `={{ $json.${name} }}` }));
const set = node('Set', 'set', 2, { keepOnlySet: true, values: { string } });
const input = [{ plant: 'fern' }];

test('an undefined field keeps its column after the execution was stored and restored', async () => {
  const wait = node('Wait', 'wait', 1.1, { amount: 1, unit: 'hours' });
  const read = node('Read', 'extractFromFile', 1, { operation: 'text' });
  const definition = workflow([manual(), set, wait, node('Write', 'convertToFile', 1.1, {}), read]);
  const result = await run(definition, { input, restore: true });
  expect(result.waits).toHaveLength(1);
  expect(result.json('Read')).toEqual([{ data: 'shelf,plant\n,fern' }]);
});

test('code and the history see plain items', async () => {
  const code = node('Code', 'code', 2, { jsCode: "return [{ keys: Object.keys($('Set').first()) }];" });
  const result = await run(workflow([manual(), set, code]), { input });
  expect(result.items('Set')).toStrictEqual([{ json: { plant: 'fern' }, pairedItem: { item: 0 } }]);
  expect(result.json('Code')).toEqual([{ keys: ['json', 'pairedItem'] }]);
});

test('undefined fields come back in their places, at any depth', () => {
  const { fields } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(undefined, null, 1),
      tie('fields'),
      fc.array(tie('fields'), { maxLength: 2 }),
    ),
    fields: fc
      .array(fc.tuple(fc.constantFrom('a', 'b', 'c', '1', '__proto__'), tie('value')), { maxLength: 4 })
      .map(Object.fromEntries),
  }));
  const shown = (value) => JSON.stringify(value, (_, part) => (part === undefined ? 'undefined' : part));
  fc.assert(
    fc.property(fields, (given) => {
      const plain = toPlainJson(given);
      const stored = JSON.parse(JSON.stringify({ json: plain, note: findUndefinedFields(given, plain) }));
      if (stored.note) rememberUndefinedFields(stored.json, stored.note);
      expect(shown(withUndefinedFields(stored.json))).toBe(shown(given));
    }),
    { seed: 15, numRuns: 300 },
  );
});
