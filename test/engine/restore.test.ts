import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { EngineState } from '../../src/engine/state.ts';
import { beginState } from '../../src/engine/state.ts';
import { manual, node, run, set, wait, workflow } from '../support/engine.ts';
import { loop, noOp, numbered, probe, when } from './probes.ts';

const unclean = probe('Unclean', {
  each: ({ item }) => ({
    json: { ...item.json, at: new Date(0), gone: undefined, nan: Number.NaN, zero: -0 } as never,
  }),
});
const outside = probe('Outside', {
  actsOutside: true,
  async each({ item, step, scope }) {
    scope.log(`item ${item.json.n}`);
    const first = await step('call', async () => ({ at: new Date(0) }) as never);
    return { json: { ...item.json, kind: typeof first.at, second: await step('call', async () => 2) } };
  },
});
const nodes = [unclean.definition, outside.definition];

const KINDS = {
  set: (name) =>
    set(name, { n: ['number', "={{ $('Start').item.json.n + $runIndex }}"], at: '={{ $json.at.length }}' }),
  faulty: (name) => set(name, { n: ['number', '={{ $json.n === 1 ? "one" : $json.n }}'] }),
  if: (name) => when(name, '$json.n % 2 === 0'),
  merge: (name) => node(name, 'merge', 3),
  wait: (name) => wait(name, 1),
  unclean: (name) => ({ ...unclean.node, name }),
  outside: (name) => ({ ...outside.node, name }),
  loop: (name) => loop(name, 2),
};
const SETTINGS = [
  {},
  {},
  { disabled: true },
  { executeOnce: true },
  { onError: 'continueRegularOutput' },
  { onError: 'continueErrorOutput' },
  { retryOnFail: true, continueOnFail: true },
];

const workflows = fc
  .record({
    executionOrder: fc.constantFrom('v0', 'v1'),
    parts: fc.array(
      fc.record({
        kind: fc.constantFrom(...Object.keys(KINDS)),
        settings: fc.constantFrom(...SETTINGS),
        from: fc.tuple(fc.nat(), fc.nat()),
        height: fc.nat(2),
      }),
      { minLength: 2, maxLength: 7, size: 'max' },
    ),
  })
  .map(({ executionOrder, parts }) => {
    const [made, outputs, edges] = [[manual()], ['Start'], [] as string[]];
    for (const [index, { kind, settings, from, height }] of parts.entries()) {
      const name = `N${index}`;
      made.push({ ...KINDS[kind](name), ...settings, position: [0, height] });
      edges.push(`${outputs[from[0] % outputs.length]}>${name}`);
      if (kind === 'merge') edges.push(`${outputs[from[1] % outputs.length]}>${name}:1`);
      if (kind === 'loop') {
        made.push(noOp(`${name} body`));
        edges.push(`${name}:1>${name} body`, `${name} body>${name}`);
      }
      outputs.push(name, ...(kind === 'if' || kind === 'loop' ? [`${name}:1`] : []));
    }
    return workflow(made, { edges, settings: { executionOrder } });
  });

const input = numbered(3);
const seen = ({ outcome, runData, waits }) => ({ outcome, runData, waits });

test('stopping and restoring between every two nodes, items and steps changes nothing', async () => {
  const endings = new Set();
  const property = fc.asyncProperty(workflows, async (definition) => {
    const unbroken = await run(definition, { input, nodes });
    let turns = 0;
    const host = { mayContinue: () => turns++ % 2 === 0 };
    expect(seen(await run(definition, { input, nodes, restore: true, host }))).toStrictEqual(seen(unbroken));
    expect(JSON.parse(JSON.stringify(unbroken.state))).toStrictEqual(unbroken.state);
    endings.add(unbroken.status);
  });
  await fc.assert(property, { seed: 4, numRuns: 200 });
  expect(endings).toEqual(new Set(['success', 'error']));
});

test('going on from any checkpoint gives the result of an unbroken run', async () => {
  let resumed = 0;
  const property = fc.asyncProperty(workflows, fc.nat(), async (definition, pick) => {
    const state = beginState([{ node: 'Start', items: input.map((json) => ({ json })) }]);
    const saved: EngineState[] = [];
    const host = { now: () => 0, checkpoint: async () => void saved.push(JSON.parse(JSON.stringify(state))) };
    const unbroken = await run(definition, { state, nodes, host });
    if (saved.length === 0) return;
    resumed++;
    const restored = await run(definition, { state: saved[pick % saved.length], nodes, host: { now: () => 0 } });
    expect(restored.runData).toStrictEqual(unbroken.runData);
  });
  await fc.assert(property, { seed: 5, numRuns: 100 });
  expect(resumed).toBeGreaterThan(30);
});

test('a long loop with a side branch and a join with one empty input keeps a small cursor and a linear journal', async () => {
  const call = probe('Call', { actsOutside: true, each: ({ item }) => item });
  const below = { position: [0, 500] };
  const definition = workflow(
    [manual(), loop('Loop'), call.node, noOp('Side', below), node('Join', 'merge', 3), noOp('Done')],
    {
      edges: ['Start>Loop', 'Loop:1>Call', 'Loop:1>Side', 'Call>Join:1', 'Call>Loop', 'Loop>Done'],
    },
  );
  definition.nodes[1].position = [0, 100];
  const measure = async (count: number) => {
    const state = beginState([{ node: 'Start', items: numbered(count).map((json) => ({ json })) }]);
    let cursor = 0;
    const checkpoint = async () => {
      cursor = Math.max(cursor, JSON.stringify(state.cursor).length);
    };
    const { json, runData } = await run(definition, { state, nodes: [call.definition], host: { checkpoint } });
    const ranWith = (name: string) => runData[name].map(({ data }) => data?.main[0][0].json);
    expect(json('Done')).toEqual(numbered(count));
    expect(ranWith('Side')).toEqual(numbered(count).reverse());
    expect(ranWith('Join')).toEqual(numbered(count));
    return { cursor, journal: JSON.stringify(state.journal).length };
  };
  const [small, large] = [await measure(150), await measure(1500)];
  expect(large.cursor).toBeLessThan(6000);
  expect(large.journal / small.journal).toBeLessThan(11);
});
