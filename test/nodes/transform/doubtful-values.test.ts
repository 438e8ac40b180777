import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compareKeys } from '../../../src/nodes/transform/lists/ordering.ts';
import { sortAsNode } from '../../../src/nodes/transform/lists/sort-as-node.ts';
import { manual, node, run, runNode, workflow } from '../../support/engine.ts';

const warningsOf = async (tested, input, options = {}) =>
  (await runNode(tested, input, options)).runData[tested.name][0].warnings ?? [];

const sortByBay = node('Sort', 'sort', 1, { sortFieldsUi: { sortField: [{ fieldName: 'bay' }] } });
const extractBold = { operation: 'extractHtmlContent', extractionValues: { values: [{ key: 'b', cssSelector: 'b' }] } };

test.each([
  ['Sort on numbers and text', sortByBay, [{ bay: 'a' }, { bay: 1 }], [{ bay: '2' }, { bay: 1 }], /"bay".*no order/],
  ['Sort on a field that some items lack', sortByBay, [{ bay: 1 }, {}], [{ bay: 'b' }, { bay: 'a' }], /"bay"/],
  [
    'Set with JSON that needs repair',
    node('Set', 'set', 3.4, { mode: 'raw', jsonOutput: '={ "a": "{{ $json.a }}" }' }),
    [{ a: 'x "y" \\ z' }],
    [{ a: 'x' }],
    /repaired.*JSON.stringify/,
  ],
  ['HTML on an object', node('HTML', 'html', 1.2, extractBold), [{ data: {} }], [{ data: '' }], /holds an object/],
  [
    'Markdown of a missing field',
    node('Markdown', 'markdown', 1, { mode: 'markdownToHtml', markdown: '={{ $json.a }}' }),
    [{}],
    [{ a: '' }],
    /"markdown" has no value/,
  ],
])('%s warns, and only then', async (_, tested, doubtful, sound, warning) => {
  expect(await warningsOf(tested, doubtful)).toEqual([expect.stringMatching(warning)]);
  expect(await warningsOf(tested, sound)).toEqual([]);
});

test('Remove Duplicates across executions warns of a value that is missing', async () => {
  const parameters = { operation: 'removeItemsSeenInPreviousExecutions', dedupeValue: '={{ $json.id }}' };
  const services = { memory: { markSeen: async ({ keys }) => keys.map(() => true) } };
  const warnings = (input) => warningsOf(node('New', 'removeDuplicates', 2, parameters), input, { services });
  for (const item of [{}, { id: null }, { id: '' }]) {
    expect(await warnings([{ id: 1 }, item])).toEqual([expect.stringMatching(/no value in "dedupeValue"/)]);
  }
  expect(await warnings([{ id: 0 }, { id: false }])).toEqual([]);
});

test('.item of a node on another branch gives nothing, and warns', async () => {
  const assignments = [{ name: 'from', value: "={{ $('Left').item.json.n }}" }];
  const definition = workflow([
    manual(),
    node('Left', 'noOp', 1),
    node('Set', 'set', 3.4, { assignments: { assignments } }),
  ]);
  definition.connections.Start.main[0].push({ node: 'Set', type: 'main', index: 0 });
  const result = await run(definition, { input: [{ n: 'a' }] });
  const runs = result.runData.Set.map(({ data, warnings = [] }) => [data.main[0][0].json.from, warnings.join()]);
  expect(runs).toContainEqual(['a', '']);
  expect(runs).toContainEqual([null, expect.stringMatching(/does not come from an item of "Left"/)]);
});

test('If 1 takes an operation that an expression computes', async () => {
  const conditions = { number: [{ value1: 3, operation: '={{ $json.operation }}', value2: 2 }] };
  const { output } = await runNode(node('If', 'if', 1, { conditions }), [
    { operation: 'smaller' },
    { operation: 'larger' },
  ]);
  expect(output).toEqual([{ operation: 'larger' }]);
});

test('values that have no order are sorted as Node.js sorts them', () => {
  const value = fc.oneof(fc.integer({ min: 0, max: 9 }), fc.constantFrom('a', 'b', '005', '7', null));
  const compare = (a, b) => compareKeys([a], [b]);
  fc.assert(
    fc.property(fc.array(value, { maxLength: 200, size: 'max' }), (values) => {
      expect(sortAsNode(values, compare)).toEqual(values.toSorted(compare));
    }),
    { seed: 15, numRuns: 100 },
  );
});
