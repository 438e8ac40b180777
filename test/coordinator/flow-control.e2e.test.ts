import { describe, expect, test } from 'vitest';
import {
  api,
  executionId,
  finished,
  outputOf,
  post,
  publish,
  startWeir,
  until,
  wait,
  webhook,
  weir,
  workflow,
} from '../support/e2e.ts';
import { startGate } from '../support/gate.ts';

const byCustomer = '={{ $json.body.customer }}';
const range = (length) => Array.from({ length }, (_, index) => index);

async function gated(flow, { between = [], client = weir } = {}) {
  const gate = await startGate();
  const definition = workflow([webhook(), ...between, post('Call', gate.url, "={{ $('Webhook').item.json.body }}")], {
    settings: { flow },
  });
  const hook = await client.publish(definition);
  const sendAll = async (bodies) => {
    const ids = [];
    for (const json of bodies) ids.push(executionId(await hook.send({ json })));
    return ids;
  };
  const change = (next) =>
    api('PUT', `/workflows/${hook.id}`, { ...definition, settings: { ...definition.settings, flow: next } });
  return { gate, hook, sendAll, change };
}

const read = (id) => api('GET', `/executions/${id}`);
const statusesOf = async (ids) => (await Promise.all(ids.map(read))).map(({ status }) => status);
const allFinished = (ids) => Promise.all(ids.map((id) => finished(id)));

describe('concurrency', () => {
  test('the limit is reached and never passed, and the excess says why it waits', async () => {
    const { gate, hook } = await gated({ concurrency: { limit: 8 } });
    const ids = (await Promise.all(range(30).map((n) => hook.send({ json: { n } })))).map(executionId);
    await gate.holding(8);
    const waiting = (await Promise.all(ids.map(read))).filter(({ status }) => status === 'new');
    expect(waiting).toHaveLength(22);
    expect(waiting[0].hold).toMatchObject({ by: 'concurrency', limit: 8, since: expect.any(String) });
    for (let released = 1; released <= 22; released++) {
      gate.releaseOne();
      await gate.holding(8);
    }
    gate.open();
    await allFinished(ids);
    expect(gate.peak()).toBe(8);
    expect(gate.seen).toHaveLength(30);
  });

  test('a hundred run at once by default', async () => {
    const { gate, hook } = await gated({});
    const ids = (await Promise.all(range(104).map((n) => hook.send({ json: { n } })))).map(executionId);
    await gate.holding(100);
    const waiting = (await hook.executions()).filter(({ status }) => status === 'new');
    expect(await Promise.all(waiting.map(({ id }) => read(id)))).toMatchObject(
      range(4).map(() => ({ hold: { by: 'concurrency', limit: 100 } })),
    );
    gate.open();
    await until(() => gate.seen.length === ids.length);
  });

  test('each key runs first in, first out, and a busy key holds up no other', async () => {
    const { gate, sendAll } = await gated({ concurrency: { limit: 1, key: byCustomer } });
    const ids = await sendAll([...range(6).map((n) => ({ customer: 'busy', n })), { customer: 'quiet', n: 0 }]);
    await gate.holding(2);
    expect(gate.held()).toEqual(
      expect.arrayContaining([
        { customer: 'busy', n: 0 },
        { customer: 'quiet', n: 0 },
      ]),
    );
    expect((await read(ids[3])).hold).toMatchObject({ by: 'concurrency', key: 'busy' });
    gate.open();
    await allFinished(ids);
    expect(gate.seen.filter(({ customer }) => customer === 'busy').map(({ n }) => n)).toEqual(range(6));
  });

  test('a waiting execution gives its slot back', async () => {
    const { sendAll } = await gated({ concurrency: { limit: 1 } }, { between: [wait('Pause', 3600)] });
    const ids = await sendAll([{}, {}]);
    await expect.poll(() => statusesOf(ids)).toEqual(['waiting', 'waiting']);
  });

  test('a waiting execution keeps the slot of an ordered key until it ends', async () => {
    const { sendAll } = await gated({ concurrency: { limit: 1, ordered: true } }, { between: [wait('Pause', 3600)] });
    const ids = await sendAll([{}, {}]);
    await until(async () => (await read(ids[0])).status === 'waiting');
    // The commit that begins a wait would also hand the slot on, so a hold that is still there is final.
    expect(await read(ids[1])).toMatchObject({ status: 'new', hold: { by: 'concurrency', limit: 1 } });
    await api('POST', `/executions/${ids[0]}/stop`);
    await expect.poll(() => statusesOf(ids)).toEqual(['canceled', 'waiting']);
  });

  test('an ordered key keeps its order through waits of any length', async () => {
    const pause = wait('Pause', '={{ $json.body.seconds }}');
    const { gate, sendAll } = await gated({ concurrency: { limit: 1, ordered: true } }, { between: [pause] });
    gate.open();
    await allFinished(await sendAll([0.3, 0.1, 0.01].map((seconds) => ({ seconds }))));
    expect(gate.seen.map(({ seconds }) => seconds)).toEqual([0.3, 0.1, 0.01]);
  });

  test('a higher priority goes first', async () => {
    const { gate, sendAll } = await gated({ concurrency: { limit: 1 }, priority: '={{ $json.body.rank }}' });
    const ids = await sendAll([0, 1, 'none', 10, -5, 1].map((rank, n) => ({ rank, n })));
    gate.open();
    await allFinished(ids);
    expect(gate.seen.map(({ n }) => n)).toEqual([0, 3, 1, 5, 2, 4]);
  });

  test('a changed limit applies to the backlog at once', async () => {
    const { gate, sendAll, change } = await gated({ concurrency: { limit: 1 } });
    const ids = await sendAll(range(7).map((n) => ({ n })));
    await change({ concurrency: { limit: 4 } });
    await gate.holding(4);
    await change({ concurrency: { limit: 2 } });
    gate.releaseOne();
    gate.releaseOne();
    await until(async () => (await statusesOf(ids)).filter((status) => status === 'success').length === 2);
    expect((await read(ids[4])).hold).toMatchObject({ by: 'concurrency', limit: 2 });
    gate.open();
    await allFinished(ids);
  });

  test('the instance-wide limit holds over all workflows, and a busy one does not starve another', async () => {
    const client = await startWeir({ vars: { WEIR_CONCURRENCY_LIMIT: '3' } });
    const gate = await startGate();
    const hooks = await Promise.all(
      range(2).map(() => client.publish(workflow([webhook(), post('Call', gate.url, '={{ $json.body }}')]))),
    );
    const ids = [];
    for (const [from, hook] of hooks.entries()) {
      for (const _ of range(8)) ids.push(executionId(await hook.send({ json: { from } })));
      await gate.holding(3);
    }
    expect((await client.execution(ids.at(-1))).hold.by).toBe('instanceLimit');
    // The first workflow never runs out of work. A slow wake-up costs the second a turn, so turns are not counted here.
    await until(async () => {
      ids.push(executionId(await hooks[0].send({ json: { from: 0 } })));
      gate.releaseOne();
      await gate.holding(3);
      return gate.seen.filter(({ from }) => from === 1).length >= 3;
    });
    gate.open();
    await Promise.all(ids.map((id) => client.finished(id)));
    expect(gate.peak()).toBe(3);
  });
});

describe('throttle', () => {
  const startsOf = async (ids) => (await allFinished(ids)).map(({ startedAt }) => Date.parse(startedAt));

  test('starts are spread evenly, in order', async () => {
    const { gate, sendAll } = await gated({ throttle: { limit: 5, periodSeconds: 1 } });
    gate.open();
    const starts = await startsOf(await sendAll(range(9).map((n) => ({ n }))));
    for (const index of range(8)) expect(starts[index + 1] - starts[index]).toBeGreaterThanOrEqual(199);
  });

  test('a burst starts at once, each key has its own, and a new pace applies to the backlog', async () => {
    const { gate, sendAll, change } = await gated({
      throttle: { limit: 3, periodSeconds: 3600, burst: 3, key: byCustomer },
    });
    gate.open();
    const ids = await sendAll([...range(5).map(() => ({ customer: 'a' })), { customer: 'b' }]);
    await allFinished([...ids.slice(0, 3), ids[5]]);
    const { hold } = await read(ids[3]);
    expect(hold).toMatchObject({ by: 'throttle', key: 'a', limit: 3 });
    expect(Date.parse(hold.until) - Date.now()).toBeGreaterThan(3_000_000);
    await change({ throttle: { limit: 100, periodSeconds: 1, key: byCustomer } });
    await allFinished(ids);
    expect(gate.seen).toHaveLength(6);
  });
});

describe('debounce', () => {
  test("only a key's last event runs, and the others stay in the history with the reason", async () => {
    const { gate, sendAll, change } = await gated({ debounce: { periodSeconds: 3600, key: byCustomer } });
    gate.open();
    const ids = await sendAll([
      { customer: 'a', n: 1 },
      { customer: 'b', n: 2 },
      { customer: 'a', n: 3 },
    ]);
    expect((await read(ids[2])).hold).toMatchObject({ by: 'debounce', key: 'a' });
    await change({ debounce: { periodSeconds: 0.1, key: byCustomer } });
    const [dropped] = await allFinished(ids);
    expect(dropped).toMatchObject({ status: 'canceled', error: { message: expect.stringContaining(ids[2]) } });
    expect(outputOf(dropped, 'Webhook')[0].body).toEqual({ customer: 'a', n: 1 });
    expect(gate.seen.map(({ n }) => n).sort()).toEqual([2, 3]);
  });

  test('a later event does not put off the longest wait, and the last one runs when it is over', async () => {
    const { gate, sendAll, change } = await gated({ debounce: { periodSeconds: 3600, maxWaitSeconds: 1800 } });
    gate.open();
    const [first] = await sendAll([{ n: 1 }]);
    const { hold } = await read(first);
    expect(Date.parse(hold.until) - Date.parse(hold.since)).toBe(1_800_000);
    const [, last] = await sendAll([{ n: 2 }, { n: 3 }]);
    expect((await read(last)).hold.until).toBe(hold.until);
    await change({ debounce: { periodSeconds: 3600, maxWaitSeconds: 0.3 } });
    await finished(last);
    expect(gate.seen).toEqual([{ n: 3 }]);
  });
});

describe('singleton', () => {
  test('skip drops what arrives while one has not ended', async () => {
    const { gate, sendAll } = await gated({ singleton: { mode: 'skip' } });
    const ids = await sendAll([{ n: 1 }, { n: 2 }]);
    gate.open();
    expect((await allFinished(ids)).map(({ status }) => status)).toEqual(['success', 'canceled']);
    expect((await allFinished(await sendAll([{ n: 3 }])))[0].status).toBe('success');
    expect(gate.seen).toEqual([{ n: 1 }, { n: 3 }]);
  });

  test('cancel stops the older run, even in the middle of a call', async () => {
    const { gate, sendAll } = await gated({ singleton: { mode: 'cancel' } });
    const [older] = await sendAll([{ n: 1 }]);
    await gate.holding(1);
    const [newer] = await sendAll([{ n: 2 }]);
    expect((await finished(older)).status).toBe('canceled');
    await gate.holding(2);
    gate.open();
    await finished(newer);
    expect(await statusesOf([older, newer])).toEqual(['canceled', 'success']);
  });
});

describe('batch', () => {
  const numbersOf = (execution) => outputOf(execution, 'Webhook').map(({ body }) => body.n);

  test("a full batch becomes one execution's items, and each sender's id leads to it", async () => {
    const { gate, hook, sendAll, change } = await gated({ batch: { maxEvents: 3, maxWaitSeconds: 3600 } });
    gate.open();
    const ids = await sendAll(range(5).map((n) => ({ n })));
    expect((await allFinished(ids.slice(0, 3))).map(numbersOf)).toEqual(range(3).map(() => [0, 1, 2]));
    expect((await read(ids[4])).hold.by).toBe('batch');
    await change({ batch: { maxEvents: 3, maxWaitSeconds: 0.1 } });
    expect(numbersOf(await finished(ids[4]))).toEqual([3, 4]);
    expect(await hook.executions()).toHaveLength(2);
  });

  test('every sender that waits gets the answer of the batch, and so do their duplicates', async () => {
    const trigger = webhook({ responseMode: 'lastNode', responseData: 'allEntries' });
    const hook = await publish(
      workflow([trigger], { settings: { flow: { batch: { maxEvents: 2, maxWaitSeconds: 3600 } } } }),
    );
    const send = async (n) => (await hook.send({ json: { n }, headers: { 'idempotency-key': `k${n}` } })).json();
    const answers = await Promise.all([send(1), send(2)]);
    expect(answers[0].map(({ body }) => body.n).sort()).toEqual([1, 2]);
    expect([answers[1], await send(1), await send(2)]).toEqual(range(3).map(() => answers[0]));
  });
});
