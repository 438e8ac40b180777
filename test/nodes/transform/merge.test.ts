import fc from 'fast-check';
import { expect, test } from 'vitest';
import { comparatorOf } from '../../../src/nodes/transform/merge/fuzzy.ts';
import { manual, node, run, workflow } from '../../support/engine.ts';

function runOnTwo(tested, first, second) {
  const sources = ['first', 'second'].map((name) => node(name, 'splitOut', 1, { fieldToSplitOut: name }));
  const edges = ['Start>first', 'Start>second', `first>${tested.name}:0`, `second>${tested.name}:1`];
  return run(workflow([manual(), ...sources, tested], { edges }), { input: [{ first, second }] });
}

const scalars = [undefined, null, '', 0, '0', 1, '1', true, false, 'TRUE', 'false', 1.5, '1.5', 'a'];
const structures = [[], '[]', [1], ' [1]', {}, '{}', { a: 1, b: 2 }, { b: 2, a: 1 }, '{"b":2,"a":1}'];

test.each([
  [false, false],
  [true, false],
  [true, true],
])('values that match share a bucket, so the index misses no pair (fuzzy %s, zero is blank %s)', (fuzzy, zero) => {
  const { equal, bucketOf } = comparatorOf(fuzzy, zero);
  const values = [...scalars, ...structures];
  const matches = values.flatMap((a) => values.filter((b) => equal(a, b)).map((b) => [a, b]));
  expect(matches.length).toBeGreaterThan(values.length);
  expect(matches.filter(([a, b]) => bucketOf(a) !== bucketOf(b))).toEqual([]);
});

test('a join by fields gives the pairs that comparing everything with everything gives', async () => {
  const ids = fc.array(fc.constantFrom(1, 2, '1', null, 'a,b'), { minLength: 1 });
  const merge = node('Merge', 'merge', 3.2, { mode: 'combine', fieldsToMatchString: 'id' });
  const property = fc.asyncProperty(ids, ids, async (left, right) => {
    const first = left.map((id, l) => ({ id, l }));
    const second = right.map((id, r) => ({ id, r }));
    const pairs = first.flatMap((a) => second.filter((b) => a.id === b.id).map((b) => ({ ...a, ...b })));
    expect((await runOnTwo(merge, first, second)).json('Merge')).toEqual(pairs);
  });
  await fc.assert(property, { seed: 4, numRuns: 40 });
});

test('a deep merge leaves its inputs as they came, and a field named __proto__ stays data', async () => {
  const first = [{ a: { list: [{ x: 1 }] } }];
  const second = [JSON.parse('{"a":{"list":[{"y":2}]},"__proto__":{"polluted":true}}')];
  const merge = node('Merge', 'merge', 3.2, { mode: 'combine', combineBy: 'combineByPosition' });
  const { json } = await runOnTwo(merge, structuredClone(first), second);
  expect(JSON.stringify(json('Merge'))).toBe('[{"a":{"list":[{"x":1,"y":2}]},"__proto__":{"polluted":true}}]');
  expect(json('first')).toEqual(first);
  expect({}.polluted).toBeUndefined();
});

test.each([
  node('Merge', 'merge', 3.2, { mode: 'combine', combineBy: 'combineAll' }),
  node('Merge', 'merge', 3.2, { mode: 'combine', fieldsToMatchString: 'id' }),
  node('Compare', 'compareDatasets', 2.3, {
    mergeByFields: { values: [{ field1: 'id', field2: 'id' }] },
    options: { multipleMatches: 'all' },
  }),
])('more pairs than fit in memory are refused before they are made: $name %#', async (tested) => {
  const rows = Array.from({ length: 600 }, () => ({ id: 1 }));
  expect((await runOnTwo(tested, rows, rows)).error.message).toMatch(/more than 100000 pairs/);
});

const sql = (query: string) => node('Join', 'merge', 3.2, { mode: 'combineBySql', query });

test('a row of a query stays paired with the item that it came from', async () => {
  const query = 'SELECT a.id FROM input1 a LEFT JOIN input2 b ON a.id = b.id WHERE a.id > 1 ORDER BY a.id DESC';
  const result = await runOnTwo(sql(query), [{ id: 1 }, { id: 2 }, { id: 3 }], [{ id: 2 }]);
  expect(result.error).toBeUndefined();
  expect(result.items('Join')).toMatchObject([
    { json: { id: 3 }, pairedItem: { item: 2 } },
    { json: { id: 2 }, pairedItem: { input: 1, item: 0 } },
  ]);
});

test('a query that is wrong fails with the cause, and finds nothing of the query before', async () => {
  const made = await runOnTwo(sql('CREATE TABLE kept; SELECT * FROM input1'), [{ id: 1 }], [{ id: 2 }]);
  expect(made.json('Join')).toEqual([{ id: 1 }]);
  const { error } = await runOnTwo(sql('SELECT * FROM kept'), [{ id: 1 }], [{ id: 2 }]);
  expect(error.message).toMatch(/field "query".*kept/);
});
