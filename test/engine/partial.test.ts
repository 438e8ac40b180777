import { expect, test } from 'vitest';
import { compileWorkflow } from '../../src/engine/compile.ts';
import { dirtyNodes } from '../../src/engine/editing/dirty.ts';
import { partialState } from '../../src/engine/editing/partial.ts';
import { beginState } from '../../src/engine/state.ts';
import { catalog } from '../../src/nodes/catalog.ts';
import { manual, node, run, set, workflow } from '../support/engine.ts';
import { loop, noOp, numbered, when } from './probes.ts';

const append = (name: string, text = name) => set(name, { v: `={{ $json.v }}${text}` });
const chain = (changes = {}, rest = {}) =>
  workflow([manual(), ...['A', 'B', 'C', 'D'].map((name) => changes[name] ?? append(name))], rest);

async function runWhole(definition, input = [{}]) {
  return { definition, state: (await run(definition, { mode: 'manual', input })).state };
}

async function runUpTo(destination: string, definition, earlier) {
  const compiled = await compileWorkflow(definition, catalog);
  const plan = partialState(compiled, destination, earlier);
  if (!('state' in plan)) throw new Error('Nothing was reused.');
  const reused = plan.state.journal.filter(({ type }) => type === 'run').length;
  const result = await run(definition, { mode: 'manual', state: plan.state });
  return {
    ...result,
    definition,
    ran: result.order.slice(reused),
    dirty: Object.fromEntries(dirtyNodes(compiled, earlier)),
  };
}

test('with nothing changed, only the chosen node runs', async () => {
  const moved = chain({ A: { ...append('A'), position: [9, 9], notes: 'Moved', disabled: false } });
  const { ran, dirty, json } = await runUpTo('C', moved, await runWhole(chain()));
  expect([ran, dirty, json('C')]).toEqual([['C'], {}, [{ v: 'ABC' }]]);
});

test('a run starts at the first node whose parameters changed', async () => {
  const { ran, dirty, json } = await runUpTo('C', chain({ B: append('B', 'b') }), await runWhole(chain()));
  expect([ran, json('C')]).toEqual([['B', 'C'], [{ v: 'AbC' }]]);
  expect(dirty).toEqual({ B: 'parameters', C: 'upstream', D: 'upstream' });
});

test('a node is dirty when its connections or its pinned data change', async () => {
  const earlier = await runWhole(chain());
  const rewired = await runUpTo('D', chain({}, { edges: ['Start>A', 'A>B', 'A>C', 'C>D'] }), earlier);
  expect([rewired.dirty.C, rewired.json('D')]).toEqual(['connections', [{ v: 'ACD' }]]);
  const pinned = await runUpTo('D', chain({}, { pinData: { B: [{ json: { v: 'pin' } }] } }), earlier);
  expect([pinned.dirty.B, pinned.json('D')]).toEqual(['pinnedData', [{ v: 'pinCD' }]]);
  const unpinned = await runUpTo('D', chain(), pinned);
  expect([unpinned.dirty.B, unpinned.json('D')]).toEqual(['pinnedData', [{ v: 'ABCD' }]]);
});

test('a run starts at a node that failed or has not run', async () => {
  const broken = chain({ B: node('B', 'stopAndError', 1) });
  expect((await runUpTo('D', broken, await runWhole(broken))).ran).toEqual(['B']);
  const first = await runUpTo('A', chain(), await runWhole(chain()));
  expect((await runUpTo('C', chain(), first)).ran).toEqual(['B', 'C']);
});

test('a join runs again with the output of its clean branch, and a branch without items makes nothing dirty', async () => {
  const joined = (text: string) =>
    workflow(
      [
        manual(),
        when('If', 'true'),
        append('A', text),
        append('B'),
        noOp('Never'),
        node('Join', 'merge', 3),
        noOp('End'),
      ],
      {
        edges: ['Start>If', 'If>A', 'If>B', 'If:1>Never', 'Never>Join', 'A>Join', 'B>Join:1', 'Join>End'],
      },
    );
  const earlier = await runWhole(joined('A'));
  expect((await runUpTo('End', joined('A'), earlier)).ran).toEqual(['End']);
  const { ran, json } = await runUpTo('End', joined('a'), earlier);
  expect([ran, json('End')]).toEqual([
    ['A', 'Join', 'End'],
    [{ v: 'a' }, { v: 'B' }],
  ]);
});

const looping = (text: string) =>
  workflow([manual(), noOp('Before'), loop('Loop'), append('Body', text), noOp('Done')], {
    edges: ['Start>Before', 'Before>Loop', 'Loop:1>Body', 'Body>Loop', 'Loop>Done'],
  });

test("a dirty node in a loop dirties the loop's start", async () => {
  const { ran, dirty, json } = await runUpTo('Done', looping('b'), await runWhole(looping('a'), numbered(2)));
  expect(dirty).toEqual({ Body: 'parameters', Loop: 'loop', Done: 'upstream' });
  expect([ran, json('Done')]).toEqual([
    ['Loop', 'Body', 'Loop', 'Body', 'Loop', 'Done'],
    [{ v: 'b' }, { v: 'b' }],
  ]);
});

test('a loop that was left half done runs again whole', async () => {
  const half = await runUpTo('Body', looping('a'), await runWhole(looping('a'), numbered(2)));
  expect(half.ran).toEqual(['Loop', 'Body']);
  expect((await runUpTo('Done', looping('a'), half)).json('Done')).toHaveLength(2);
});

test('without an earlier execution, the run begins at a trigger and leaves other branches out', async () => {
  const definition = chain({}, { edges: ['Start>A', 'Start>B', 'B>C', 'C>D'] });
  expect(partialState(await compileWorkflow(definition, catalog), 'C')).toEqual({ trigger: 'Start' });
  const state = beginState([{ node: 'Start', items: [{ json: {} }], destination: 'C' }]);
  expect((await run(definition, { state })).order).toEqual(['Start', 'B', 'C']);
});
