import { createHmac } from 'node:crypto';
import { expect, test } from 'vitest';
import {
  ADMIN_KEY,
  api,
  credential,
  executionId,
  finished,
  node,
  publish,
  set,
  startServer,
  until,
  webhook,
  weir,
  workflow,
} from '../support/e2e.ts';
import { logOf, respond, times } from './hooks.ts';

const EVENT = { json: { order: 7 }, headers: { 'idempotency-key': 'event-1' } };
const isDuplicate = (response) => response.headers.has('weir-duplicate');

/** Takes every charge, and fails to ship until `state.ships`. */
async function shop() {
  const state = { ships: false, held: undefined };
  const server = await startServer(async ({ url }) => {
    if (url.pathname !== '/ship') return { json: {} };
    await state.held;
    return { status: state.ships ? 200 : 500, json: {} };
  });
  const call = (name) =>
    node(name, 'httpRequest', 4.2, { url: `${server.url}/${name}`, options: { idempotencyHeader: 'Key' } });
  const keysOf = (name) =>
    server.received.filter(({ url }) => url.pathname === `/${name}`).map(({ headers }) => headers.key);
  return { state, keysOf, charge: call('charge'), ship: call('ship') };
}

const awaited = (parameters = {}, rest = {}) => webhook({ responseMode: 'lastNode', ...parameters }, rest);

test("a sender's repeat after 500 runs again with the first keys, also after the workflow was mended", async () => {
  const { state, keysOf, charge, ship } = await shop();
  const trigger = awaited();
  const hook = await publish(workflow([trigger, charge, ship]));
  const [first, second] = [await hook.send(EVENT), await hook.send(EVENT)];
  state.ships = true;
  await api('PUT', `/workflows/${hook.id}`, workflow([trigger, set('Mended', {}), charge, ship]));
  await api('POST', `/workflows/${hook.id}/activate`);
  const [third, fourth] = [await hook.send(EVENT), await hook.send(EVENT)];

  expect([first, second, third, fourth].map((response) => [response.status, isDuplicate(response)])).toEqual([
    [500, false],
    [500, false],
    [200, false],
    [200, true],
  ]);
  expect(executionId(fourth)).toBe(executionId(third));
  expect(keysOf('charge')).toEqual(Array(3).fill(keysOf('charge')[0]));
  expect(keysOf('ship')[0]).not.toBe(keysOf('charge')[0]);
  expect(await finished(third)).toMatchObject({
    retryOf: executionId(second),
    data: { resultData: { runData: { Mended: [{}] } } },
  });
  // The failures have been dealt with, so an operator's "retry all" must not run them once more.
  expect((await api('POST', '/executions/retry', { workflowId: hook.id })).retried).toBe(0);
});

test('of repeats that race, exactly one runs', async () => {
  const { state, keysOf, charge, ship } = await shop();
  const hook = await publish(workflow([awaited(), charge, ship]));
  await hook.send(EVENT);
  state.ships = true;
  const responses = await times(12, () => hook.send(EVENT));
  expect(responses.filter((response) => !isDuplicate(response)).map(({ status }) => status)).toEqual([200]);
  expect(responses.filter(({ status }) => status !== 200 && status !== 409)).toEqual([]);
  expect(keysOf('charge')).toHaveLength(2);
});

test.each([
  [503, true],
  [429, true],
  [408, true],
  [400, false],
  [200, false],
])("after the workflow's own %i, a repeat runs again: %s", async (responseCode, runsAgain) => {
  // A body this long is kept in R2, where the coordinator cannot read its status.
  const answer = respond({ respondWith: 'text', responseBody: "={{ 'x'.repeat(70000) }}", options: { responseCode } });
  const hook = await publish(workflow([webhook({ responseMode: 'responseNode' }), answer]));
  await finished(await hook.send(EVENT));
  const repeat = await hook.send(EVENT);
  expect([repeat.status, isDuplicate(repeat)]).toEqual([responseCode, !runsAgain]);
});

test('a status that the Webhook node gives at once is repeated until the run ends, and then it runs again', async () => {
  const { state, ship } = await shop();
  const release = Promise.withResolvers();
  state.held = release.promise;
  const hook = await publish(
    workflow([webhook({ options: { responseCode: { values: { responseCode: 503 } } } }), ship]),
  );
  const [first, early] = [await hook.send(EVENT), await hook.send(EVENT)];
  release.resolve();
  await finished(first);
  expect([early.status, isDuplicate(early), isDuplicate(await hook.send(EVENT))]).toEqual([503, true, false]);
});

test('a failure that the sender was not told of is not run again', async () => {
  const { keysOf, charge, ship } = await shop();
  const hook = await publish(workflow([webhook(), charge, ship]));
  expect((await finished(await hook.send(EVENT))).status).toBe('error');
  expect([isDuplicate(await hook.send(EVENT)), keysOf('charge').length]).toEqual([true, 1]);
});

test('a repeat waits for the end of a run that answered 503 early', async () => {
  const { state, ship } = await shop();
  const release = Promise.withResolvers();
  state.held = release.promise;
  const answer = respond({ respondWith: 'noData', options: { responseCode: 503 } });
  const hook = await publish(workflow([webhook({ responseMode: 'responseNode' }), answer, ship]));
  const [first, early] = [await hook.send(EVENT), await hook.send(EVENT)];
  release.resolve();
  await finished(first);
  expect([early.status, isDuplicate(early), isDuplicate(await hook.send(EVENT))]).toEqual([503, true, false]);
});

test.each([
  ['retry', (id) => api('POST', `/executions/${id}/retry`, { wait: false }).then((retry) => retry.id)],
  ['replay', (id) => api('POST', `/requests/${id}/replay`).then((replay) => replay.executionId)],
])("a repeat does not run beside an operator's %s, nor after it has succeeded", async (_, start) => {
  const { state, keysOf, ship } = await shop();
  const hook = await publish(workflow([awaited(), ship]));
  const first = executionId(await hook.send(EVENT));
  await until(async () => (await hook.executions()).some(({ status }) => status === 'error'));
  expect((await finished(await start(first))).status).toBe('error');
  const rerun = await hook.send(EVENT);
  expect([rerun.status, isDuplicate(rerun)]).toEqual([500, false]);

  const release = Promise.withResolvers();
  Object.assign(state, { ships: true, held: release.promise });
  const pending = await start(first);
  const beside = await hook.send(EVENT);
  release.resolve();
  await finished(pending);
  const after = await hook.send(EVENT);
  expect([beside.status, isDuplicate(beside), after.status, isDuplicate(after)]).toEqual([500, true, 200, true]);
  expect(keysOf('ship')).toHaveLength(4);
});

test('sub-workflows keep their keys too, each its own', async () => {
  const { keysOf, charge, ship } = await shop();
  const child = await publish(
    workflow([node('Start', 'executeWorkflowTrigger', 1.1, { inputSource: 'passthrough' }), charge]),
  );
  const run = (name) => node(name, 'executeWorkflow', 1.2, { workflowId: child.id, options: {} });
  const hook = await publish(workflow([awaited(), run('One'), run('Two'), ship]));
  for (const sent of [EVENT, EVENT, { json: {} }]) await hook.send(sent);
  const keys = keysOf('charge');
  expect([keys.slice(2, 4), new Set(keys).size]).toEqual([keys.slice(0, 2), 4]);
});

test('the events of a failed batch run again one by one, and share no key', async () => {
  const { state, keysOf, charge, ship } = await shop();
  const flow = { batch: { maxEvents: 2, maxWaitSeconds: 3600 } };
  const hook = await publish(workflow([awaited(), charge, ship], { settings: { flow } }));
  const sendBoth = () => times(2, (n) => hook.send({ json: { n }, headers: { 'idempotency-key': `event-${n}` } }));
  expect((await sendBoth()).map(({ status }) => status)).toEqual([500, 500]);
  state.ships = true;
  expect((await sendBoth()).map(({ status }) => status)).toEqual([200, 200]);
  expect(new Set(keysOf('charge').slice(2)).size).toBe(2);
});

test('the replay of one request of a failed batch stands for that request alone', async () => {
  const { state, keysOf, ship } = await shop();
  const trigger = awaited();
  const hook = await publish(
    workflow([trigger, ship], { settings: { flow: { batch: { maxEvents: 2, maxWaitSeconds: 3600 } } } }),
  );
  const send = (n) => hook.send({ json: { n }, headers: { 'idempotency-key': `event-${n}` } });
  const [batch] = await times(2, send);
  state.ships = true;
  await api('PUT', `/workflows/${hook.id}`, workflow([trigger, ship], { settings: { flow: {} } }));
  await api('POST', `/workflows/${hook.id}/activate`);
  const leader = (await logOf(hook, 2)).find(({ id }) => id === executionId(batch));
  await finished((await api('POST', `/requests/${leader.id}/replay`)).executionId);
  const repeats = [await send(0), await send(1)];
  expect(repeats.map((repeat) => [repeat.status, isDuplicate(repeat)])).toEqual(
    [0, 1].map((n) => [200, leader.deliveryId === `event-${n}`]),
  );
  expect(keysOf('ship')).toHaveLength(4);
});

test("after the replay of a refused request, its sender's repeat is a duplicate", async () => {
  const { keysOf, charge } = await shop();
  const trigger = awaited();
  const hook = await publish(workflow([trigger, charge, respond()]));
  expect((await hook.send(EVENT)).status).toBe(500);
  await api('PUT', `/workflows/${hook.id}`, workflow([trigger, charge]));
  await api('POST', `/workflows/${hook.id}/activate`);
  const [refused] = await logOf(hook);
  await finished((await api('POST', `/requests/${refused.id}/replay`)).executionId);
  const repeat = await hook.send(EVENT);
  expect([repeat.status, isDuplicate(repeat), keysOf('charge').length]).toEqual([200, true, 1]);
});

test.each(['skip', 'cancel'])('under a singleton that would %s, a repeat waits for the newer event', async (mode) => {
  const { state, keysOf, ship } = await shop();
  const hook = await publish(workflow([awaited(), ship], { settings: { flow: { singleton: { mode } } } }));
  await hook.send(EVENT);
  const release = Promise.withResolvers();
  Object.assign(state, { ships: true, held: release.promise });
  const newer = hook.send({ json: {} });
  await until(() => keysOf('ship').length === 2);
  const early = await hook.send(EVENT);
  release.resolve();
  expect([early.status, (await finished(await newer)).status]).toEqual([500, 'success']);
  expect(isDuplicate(await hook.send(EVENT))).toBe(false);
});

test('in a rerun, Send Webhook skips the message that was sent, and sends another in its position', async () => {
  const { ship } = await shop();
  const receiver = await startServer();
  const send = node('Send', 'weir.sendWebhook', 1, {
    url: receiver.url,
    body: 'text',
    text: '={{ $json.query.message }}',
  });
  const hook = await publish(workflow([awaited(), send, ship]));
  for (const message of [1, 1, 2]) await hook.send({ ...EVENT, suffix: `?message=${message}` });
  await until(() => receiver.received.some(({ text }) => text.includes('2')));
  expect(receiver.received).toHaveLength(2);
});

test("Mailgun's token runs again only with the same body", async () => {
  const { state, keysOf, ship } = await shop();
  const credentials = await credential('webhookSignature', { scheme: 'mailgun', secret: 'a-signing-key' });
  const hook = await publish(workflow([awaited({ authentication: 'signature' }, { credentials }), ship]));
  const timestamp = String(Math.floor(Date.now() / 1000));
  const mac = createHmac('sha256', 'a-signing-key').update(`${timestamp}token-1`).digest('hex');
  const send = (event) => hook.send({ json: { signature: { timestamp, token: 'token-1', signature: mac }, event } });
  await send('delivered');
  state.ships = true;
  const [forged, genuine] = [await send('unsubscribed'), await send('delivered')];
  expect([isDuplicate(forged), genuine.status, isDuplicate(genuine)]).toEqual([true, 200, false]);
  expect(keysOf('ship')).toHaveLength(2);
});

test('a program that waited for a run and got 500 gets a new run for the same Idempotency-Key', async () => {
  const { state, keysOf, ship } = await shop();
  const { id } = await publish(workflow([webhook(), ship]));
  const headers = { 'x-n8n-api-key': ADMIN_KEY, 'idempotency-key': 'run-1' };
  const run = async () => (await weir.send(`/api/v1/workflows/${id}/run`, { json: { wait: true }, headers })).status;
  const first = await run();
  state.ships = true;
  expect([first, await run(), await run()]).toEqual([500, 200, 200]);
  expect(keysOf('ship')).toEqual(Array(2).fill(keysOf('ship')[0]));
});
