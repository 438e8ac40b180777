import { describe, expect, test } from 'vitest';
import { advance } from '../../src/engine/advance.ts';
import { nodeRunsIn, toResultData } from '../../src/engine/results/run-data.ts';
import { beginState, retryState } from '../../src/engine/state.ts';
import { LIMITS } from '../../src/limits.ts';
import { loadState } from '../../src/store/saved-state.ts';
import { Backoff, NodeError, StoreUnavailable } from '../../src/workflow/errors.ts';
import { manual, node, run, START_TIME, set, wait, workflow } from '../support/engine.ts';
import { loop, noOp, numbered, probe } from './probes.ts';

const begin = (count = 1) => beginState([{ node: 'Start', items: numbered(count).map((json) => ({ json })) }]);

/** A node that acts outside, and records the items that it is called for. */
function caller(fault: (n: number, call: number) => unknown = () => undefined, settings = {}) {
  const calls: { n: number; key: string }[] = [];
  const each = ({ item, idempotencyKey }) => {
    const error = fault(item.json.n, calls.push({ n: item.json.n, key: idempotencyKey }));
    if (error) throw error;
    return item;
  };
  const { node, definition } = probe('Call', { actsOutside: true, each }, settings);
  return { node, nodes: [definition], calls, called: () => calls.map(({ n }) => n) };
}

test('an execution that 0.1.0 accepted keeps the idempotency keys that it may have sent', async () => {
  const { node: call, nodes, calls } = caller();
  const journal = JSON.stringify({ v: 1, start: { node: 'Start', items: [{ json: { n: 0 } }] } });
  const state = await loadState(undefined as never, { journal, cursor: null });
  await run(workflow([manual(), call]), { state, nodes, host: { keyPrefix: 'first' } });
  expect(calls).toEqual([{ n: 0, key: 'first-1-0' }]);
});

describe('checkpoints', () => {
  const { node: call, nodes } = caller();
  const savedAfter = async (...chain) => {
    const state = begin();
    const saved: unknown[] = [];
    const checkpoint = async () => void saved.push(nodeRunsIn(state.journal).at(-1)?.node);
    await run(workflow([manual(), ...chain]), { state, nodes, host: { checkpoint } });
    return saved;
  };

  test('come before and after a node that acts outside', async () => {
    expect(await savedAfter(noOp('A'), call, noOp('B'), noOp('C'))).toEqual(['A', 'Call']);
  });

  test('are left out where nothing would be lost', async () => {
    expect(await savedAfter(call)).toEqual([]);
    expect(await savedAfter(noOp('A'), noOp('B'))).toEqual([]);
  });
});

describe('interruptions', () => {
  test('a store that is down fails no node, and finished items are not repeated', async () => {
    const down = new StoreUnavailable();
    const { node, nodes, calls, called } = caller((_, call) => call === 2 && down, { continueOnFail: true });
    const [definition, state] = [workflow([manual(), node]), begin(3)];
    await expect(run(definition, { state, nodes })).rejects.toBe(down);
    expect((await run(definition, { state, nodes })).json('Call')).toEqual(numbered(3));
    expect(called()).toEqual([0, 1, 1, 2]);
    expect(calls[1].key).toBe(calls[2].key);
    expect(new Set(calls.map(({ key }) => key)).size).toBe(3);
  });

  test("a destination's limit becomes a wait, after which that item is repeated", async () => {
    const wait = { until: START_TIME + 5000, reason: 'the limit of example.com' };
    const { node, nodes, called } = caller((_, call) => call === 2 && new Backoff(wait));
    const { waits, json } = await run(workflow([manual(), node]), { input: numbered(3), nodes, restore: true });
    expect([waits, called(), json('Call')]).toEqual([[wait], [0, 1, 1, 2], numbered(3)]);
  });

  test('a lost lease passes through, whatever the node makes of the abort', async () => {
    const [aborter, lost] = [new AbortController(), new StoreUnavailable()];
    const { node, nodes } = caller(() => aborter.abort(lost) ?? new Error('aborted'));
    await expect(run(workflow([manual(), node]), { nodes, host: { signal: aborter.signal } })).rejects.toBe(lost);
  });

  test('a timeout fails the execution, though the node is set to retry and go on', async () => {
    const aborter = new AbortController();
    const abort = () => aborter.abort(new NodeError('Timed out.')) ?? new Error('aborted');
    const { node, nodes, called } = caller(abort, { continueOnFail: true, retryOnFail: true });
    const { outcome } = await run(workflow([manual(), node, noOp('After')]), {
      state: begin(2),
      nodes,
      host: { signal: aborter.signal },
    });
    expect([outcome, called()]).toEqual([{ status: 'error', error: { message: 'Timed out.', node: 'Call' } }, [0]]);
  });

  test('a wait that is driven again before it has ended keeps its time', async () => {
    const { compiled, host } = await run(workflow([manual(), wait('Wait', 60)]));
    const state = begin();
    for (const now of [0, 1000]) {
      expect(await advance(compiled, state, { ...host, now: () => now })).toMatchObject({ wait: { until: 60_000 } });
    }
    expect(toResultData(state).runData.Wait).toMatchObject([{ executionStatus: 'waiting' }]);
  });
});

describe('retries', () => {
  test('the delay between tries is a wait', async () => {
    const { node, nodes } = caller(() => new Error('No.'), { retryOnFail: true, waitBetweenTries: 200 });
    const { waits, error } = await run(workflow([manual(), node]), { nodes });
    expect(waits).toEqual([
      { reason: 'try 2 of 3', until: START_TIME + 200 },
      { reason: 'try 3 of 3', until: START_TIME + 400 },
    ]);
    expect(error).toMatchObject({ message: 'No.', node: { name: 'Call' }, context: { itemIndex: 0 } });
  });

  test('a failed execution goes on from its failed node, also in a corrected workflow', async () => {
    const { node, nodes, called } = caller();
    const withValue = (value: string) =>
      workflow([manual(), node, set('Set', { v: ['number', value] }), noOp('Later')], {
        edges: ['Start>Call', 'Call>Set', 'Call>Later'],
      });
    const failed = await run(withValue('x'), { state: begin(), nodes });
    const retried = await run(withValue("={{ $('Start').item.json.n + 1 }}"), {
      state: retryState(failed.state),
      nodes,
    });
    expect([failed.status, failed.order]).toEqual(['error', ['Start', 'Call', 'Set']]);
    expect([retried.order, retried.json('Set'), called()]).toEqual([
      ['Start', 'Call', 'Set', 'Later'],
      [{ v: 1 }],
      [0],
    ]);
  });

  test('a retry after a timeout does not repeat a node that failed and went on', async () => {
    const aborter = new AbortController();
    const stop = node('Stop', 'stopAndError', 1, {}, { continueOnFail: true });
    const [definition, state] = [workflow([manual(), stop, noOp('After')]), begin()];
    const now = () => {
      if (state.cursor.turn?.task.node === 'Stop') aborter.abort(new NodeError('Timed out.'));
      return 0;
    };
    const timedOut = await run(definition, { state, host: { signal: aborter.signal, now } });
    expect([timedOut.order, timedOut.error?.message]).toEqual([['Start', 'Stop'], 'Timed out.']);
    expect((await run(definition, { state: retryState(state) })).order).toEqual(['Start', 'Stop', 'After']);
  });

  test('a retry names the node that the changed workflow lacks', async () => {
    const failed = await run(workflow([manual(), node('Stop', 'stopAndError', 1)]));
    const { error } = await run(workflow([manual()]), { state: retryState(failed.state) });
    expect(error?.message).toBe('The workflow has no node named "Stop".');
  });
});

test('a loop without an end stops at the limit of node runs, which counts those before a restore', async () => {
  const state = begin();
  const earlierRun = { type: 'run', node: 'Earlier', sources: [], startTime: 0, executionTime: 0 } as const;
  state.journal = state.journal.concat(Array(LIMITS.nodeRunsPerExecution - 100).fill(earlierRun));
  const definition = workflow([manual(), noOp('Again')], { edges: ['Start>Again', 'Again>Again'] });
  const { error, order } = await run(definition, { state });
  expect(error?.message).toContain(`limit of ${LIMITS.nodeRunsPerExecution} node runs`);
  expect(order).toHaveLength(LIMITS.nodeRunsPerExecution);
});

test('the events of a batch become the items of one run', async () => {
  const state = beginState(numbered(2).map((json) => ({ node: 'Start', items: [{ json }] })));
  const { order, json } = await run(workflow([manual(), noOp('A')]), { state });
  expect([order, json('A')]).toEqual([['Start', 'A'], numbered(2)]);
});

test('pinned data stands in for a node on manual runs only', async () => {
  const definition = workflow([manual(), set('A', { v: 'real' })], { pinData: { A: [{ json: { v: 1 } }, { v: 2 }] } });
  expect((await run(definition, { mode: 'manual' })).json('A')).toEqual([{ v: 1 }, { v: 2 }]);
  expect((await run(definition)).json('A')).toEqual([{ v: 'real' }]);
});

test('a node of an unknown type fails by name, unless it is disabled', async () => {
  const unknown = (disabled: boolean) =>
    run(workflow([manual(), node('X', 'acme.thing', 2, {}, { disabled })]), { input: [{ a: 1 }] });
  expect((await unknown(false)).error?.message).toBe('Weir has no node of type "acme.thing" in version 2.');
  expect((await unknown(true)).json('X')).toEqual([{ a: 1 }]);
});

test('a value of the wrong type names the node, field, item, type and value', async () => {
  const save = node('Save', 'executionData', 1, { dataToSave: { values: [{ key: '={{ $json.key }}' }] } });
  const { error } = await run(workflow([manual(), save]), { input: [{ key: 'a' }, { key: { id: 7 } }] });
  expect(error?.message).toBe(
    'Node "Save", field "dataToSave.values[0].key", item 1: expected a string, got an object ({"id":7}).',
  );
  expect(error?.description).toContain('Pick one of its fields');
});

test.each([{}, { continueOnFail: true }])('no spelling of a secret reaches the history (%o)', async (settings) => {
  const password = 'hunter 2&"more"';
  const spellings = [password, encodeURIComponent(password), btoa(`ada:${password}`), JSON.stringify(password)];
  const each = async ({ credential, scope }) => {
    await credential('login');
    const text = `ada sent ${spellings.join(' ')}`;
    scope.log(text);
    scope.warn(text);
    throw new NodeError(text, { description: text, context: { sent: [text] } });
  };
  const leaky = probe('Leaky', { each }, { ...settings, credentials: { login: { id: '1' } } });
  const { state, runData } = await run(workflow([manual(), leaky.node]), {
    nodes: [leaky.definition],
    credentials: { login: { user: 'ada', password } },
  });
  expect(runData.Leaky[0].logs).toEqual(['ada sent [hidden] [hidden] [hidden] "[hidden]"']);
  expect(JSON.stringify(state)).not.toMatch(/hunter|YWRh/);
});

test('loop.item and loop.index belong to the innermost loop that is still around an item', async () => {
  const place = (name: string) => set(name, { v: '={{ loop.index }}:{{ loop.item.n }}' });
  const inner = node('Inner', 'splitInBatches', 3, { options: { reset: '={{ $prevNode.name === "Before" }}' } });
  const definition = workflow([manual(), loop('Outer', 2), noOp('Before'), inner, place('Inside'), place('After')], {
    edges: [
      'Start>Outer',
      'Outer:1>Before',
      'Before>Inner',
      'Inner:1>Inside',
      'Inside>Inner',
      'Inner>After',
      'After>Outer',
    ],
  });
  const { runData } = await run(definition, { input: [{ n: 'a' }, { n: 'b' }, { n: 'c' }] });
  const values = (name: string) => runData[name].flatMap(({ data }) => data?.main[0].map(({ json }) => json.v));
  expect([values('Inside'), values('After')]).toEqual([
    ['0:a', '1:b', '0:c'],
    ['0:a', '1:b', '2:c'],
  ]);
});
