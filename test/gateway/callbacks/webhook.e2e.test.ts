import { expect, test } from 'vitest';
import {
  api,
  credential,
  executionId,
  finished,
  node,
  outputOf,
  post,
  publish,
  set,
  startServer,
  startWeir,
  until,
  webhook,
  weir,
  workflow,
} from '../../support/e2e.ts';
import { startGate } from '../../support/gate.ts';
import { postJson, waitingAt, waitOnWebhook } from '../../support/waiting.ts';

const TELL_URL = '={{ { url: $execution.resumeUrl } }}';
const respond = (name: string, responseBody: string) =>
  node(name, 'respondToWebhook', 1.1, { respondWith: 'json', responseBody });
const bodyAt = (execution, name: string) => (outputOf(execution, name) as { body: unknown }[])[0].body;

async function start(nodes, options = {}) {
  const sent = await (await publish(workflow([webhook(), ...nodes], options))).send({ json: { order: 7 } });
  return executionId(sent);
}

/** An execution that has told its resume URL, and is held before the first of `nodes`. */
async function startHeld(nodes, options = {}) {
  const gate = await startGate();
  const id = await start([post('Tell', gate.url, TELL_URL), ...nodes], options);
  await gate.holding(1);
  return { id, gate, url: gate.seen[0].url as string };
}

test("a call is read in the wait's encoding, and what is doubtful in it shows with the wait's run", async () => {
  const id = await start([waitOnWebhook('Wait', { options: { encoding: 'windows-1251' } })]);
  const { url } = await waitingAt(id, 'Wait');
  const body = Buffer.from('<a>\xc4\xe0 & T</a>', 'latin1');
  await fetch(url, { method: 'POST', headers: { 'content-type': 'text/xml' }, body });
  const execution = await finished(id);
  expect(bodyAt(execution, 'Wait')).toEqual({ a: 'Да & T' });
  expect(execution.data.resultData.runData.Wait[0].warnings).toEqual([expect.stringContaining('"&"')]);
});

test('a call ends the wait and becomes its item, and earlier nodes can still be read', async () => {
  const id = await start([waitOnWebhook(), set('After', { order: "={{ $('Webhook').item.json.body.order }}" })]);
  const { url } = await waitingAt(id, 'Wait');
  const answer = await postJson(`${url}?a=1`, { paid: true });
  expect([answer.status, await answer.json(), executionId(answer)]).toEqual([
    200,
    { message: 'Workflow was started' },
    id,
  ]);
  const execution = await finished(id);
  expect(outputOf(execution, 'Wait')).toMatchObject([
    { params: {}, query: { a: '1' }, body: { paid: true }, executionMode: 'production' },
  ]);
  expect(outputOf(execution, 'After')).toEqual([{ order: '7' }]);
});

test('of simultaneous calls one gets 200 and the rest 409, as does one after the execution has moved to the history', async () => {
  const id = await start([waitOnWebhook()]);
  const { url } = await waitingAt(id, 'Wait');
  const statuses = (await Promise.all(Array.from({ length: 12 }, (_, n) => postJson(url, { n })))).map(
    ({ status }) => status,
  );
  expect(statuses.toSorted()).toEqual([200, ...Array(11).fill(409)]);
  const execution = await finished(id);
  expect(bodyAt(execution, 'Wait')).toEqual({ n: statuses.indexOf(200) });
  await api('GET', `/executions?workflowId=${execution.workflowId}`);
  expect((await postJson(url)).status).toBe(409);
});

test('a wrong token gets the answer of an execution that never was, before and after the end', async () => {
  const id = await start([waitOnWebhook()]);
  const { url } = await waitingAt(id, 'Wait');
  const seen = async (target: string) => {
    const answer = await postJson(target);
    return [answer.status, answer.headers.get('weir-execution-id'), await answer.text()];
  };
  const nothing = await seen(`${weir.url}/webhook-waiting/1`);
  const wrong = [url.slice(0, -32) + 'f'.repeat(32), url.slice(0, -1), url.slice(0, -33), `${url.slice(0, -2)}é`];
  expect(nothing[0]).toBe(404);
  for (const target of wrong) expect(await seen(target)).toEqual(nothing);
  expect((await postJson(url)).status).toBe(200);
  await finished(id);
  for (const target of wrong) expect(await seen(target)).toEqual(nothing);
});

test('a wrong method, suffix, password or body leaves the wait open, and the password is not stored', async () => {
  const credentials = await credential('httpHeaderAuth', { name: 'x-key', value: 'open-sesame' });
  const options = { webhookSuffix: '=order #/{{ $json.body.order }}', onlyRunIf: '={{ $json.body.done }}' };
  const id = await start([waitOnWebhook('Wait', { incomingAuthentication: 'headerAuth', options }, { credentials })]);
  const { url } = await waitingAt(id, 'Wait');
  const headers = { 'x-key': 'open-sesame', 'content-type': 'application/json' };
  expect(url).toMatch(/\/order%20%23\/7$/);
  expect((await fetch(url, { headers })).status).toBe(404);
  expect((await postJson(url.replace(/7$/, '8'), {}, headers)).status).toBe(404);
  expect((await postJson(url, {}, { 'x-key': 'guess' })).status).toBe(403);
  expect((await fetch(url, { method: 'POST', headers, body: '{"done":' })).status).toBe(422);
  expect(await (await postJson(url, { done: false }, headers)).json()).toEqual({ message: 'Webhook call received' });
  expect((await postJson(url, { done: true }, headers)).status).toBe(200);
  const execution = await finished(id);
  expect(bodyAt(execution, 'Wait')).toEqual({ done: true });
  expect(JSON.stringify(execution)).not.toContain('open-sesame');
});

test('a service that calls back before it answers is kept, and is not made to wait', async () => {
  const statuses: number[] = [];
  const service = await startServer(async ({ text }) => {
    for (const n of [1, 2]) statuses.push((await postJson(JSON.parse(text).url, { n })).status);
    return { json: {} };
  });
  const id = await start([post('Ask', service.url, TELL_URL), waitOnWebhook('Wait', { responseMode: 'lastNode' })]);
  expect(bodyAt(await finished(id), 'Wait')).toEqual({ n: 1 });
  expect(statuses).toEqual([200, 409]);
});

test('a repeat of a used call is not kept for a later wait, and a new call is', async () => {
  const gate = await startGate();
  const id = await start([waitOnWebhook('First'), post('Between', gate.url, '{}'), waitOnWebhook('Second')]);
  const { url } = await waitingAt(id, 'First');
  await postJson(url, { step: 1 });
  await gate.holding(1);
  expect((await postJson(url, { step: 1 })).status).toBe(409);
  expect((await postJson(url, { step: 2 })).status).toBe(200);
  gate.open();
  expect(bodyAt(await finished(id), 'Second')).toEqual({ step: 2 });
});

test('early calls reach their waits by suffix, in any order', async () => {
  const { id, gate, url } = await startHeld(
    ['a', 'b'].map((name) => waitOnWebhook(name, { options: { webhookSuffix: name } })),
  );
  expect((await postJson(`${url}/c`)).status).toBe(404);
  for (const name of ['b', 'a']) expect((await postJson(`${url}/${name}`, { name })).status).toBe(200);
  gate.open();
  const execution = await finished(id);
  expect([bodyAt(execution, 'a'), bodyAt(execution, 'b')]).toEqual([{ name: 'a' }, { name: 'b' }]);
});

test('an early call without a password cannot end a wait that asks for one', async () => {
  const credentials = await credential('httpBasicAuth', { user: 'u', password: 'p' });
  const { id, gate, url } = await startHeld([
    waitOnWebhook('Guarded', { incomingAuthentication: 'basicAuth' }, { credentials }),
    waitOnWebhook('Open'),
  ]);
  await postJson(url, { from: 'anyone' });
  gate.open();
  await waitingAt(id, 'Guarded');
  await postJson(url, { from: 'u' }, { authorization: `Basic ${btoa('u:p')}` });
  const execution = await finished(id);
  expect([bodyAt(execution, 'Guarded'), bodyAt(execution, 'Open')]).toEqual([{ from: 'u' }, { from: 'anyone' }]);
});

test('at its time limit the wait passes its input on, and a late call gets 409', async () => {
  const gate = await startGate();
  const id = await start([
    waitOnWebhook('Wait', { limitWaitTime: true, resumeAmount: 0.05, resumeUnit: 'seconds' }),
    post('Tell', gate.url, TELL_URL),
  ]);
  await gate.holding(1);
  expect((await postJson(gate.seen[0].url as string)).status).toBe(409);
  gate.open();
  expect(bodyAt(await finished(id), 'Wait')).toEqual({ order: 7 });
});

test("each caller gets the answer that its own node's response mode gives", async () => {
  const hook = await publish(
    workflow([
      webhook({ responseMode: 'responseNode' }),
      respond('To sender', TELL_URL),
      waitOnWebhook('First', { responseMode: 'responseNode' }),
      respond('To first', '={{ $json.body }}'),
      waitOnWebhook('Second', { responseMode: 'lastNode', responseCode: 201, responseData: 'allEntries' }),
      set('Last', { got: '={{ $json.body.n }}' }),
    ]),
  );
  const sent = await hook.send();
  const { url } = await sent.json();
  await waitingAt(sent, 'First');
  expect(await (await postJson(url, { n: 1 })).json()).toEqual({ n: 1 });
  await waitingAt(sent, 'Second');
  const last = await postJson(url, { n: 2 });
  expect([last.status, await last.json()]).toEqual([201, [{ got: '2' }]]);
});

test('a Respond node after the wait reaches a sender that is still connected', async () => {
  const told = await startServer();
  const hook = await publish(
    workflow([
      webhook({ responseMode: 'responseNode' }),
      post('Tell', told.url, TELL_URL),
      waitOnWebhook(),
      respond('Respond', '={{ $json.body }}'),
    ]),
  );
  const pending = hook.send();
  await postJson(JSON.parse((await until(() => told.received[0])).text).url, { late: true });
  expect(await (await pending).json()).toEqual({ late: true });
});

test('a file that ends a wait can be read by later nodes', async () => {
  const id = await start([waitOnWebhook('Wait', { responseMode: 'lastNode', responseData: 'firstEntryBinary' })]);
  const body = Buffer.alloc(1_500_000, 7);
  const answer = await fetch((await waitingAt(id, 'Wait')).url, {
    method: 'POST',
    headers: { 'content-type': 'image/png' },
    body,
  });
  expect(body.equals(await answer.bytes())).toBe(true);
});

test('a wait of months and a wait for a call both outlast a crash', async () => {
  const instance = await startWeir();
  const begin = async (waiting) => executionId(await (await instance.publish(workflow([webhook(), waiting]))).send());
  const [long, called] = await Promise.all(
    [node('Wait', 'wait', 1.1, { amount: 200, unit: 'days' }), waitOnWebhook()].map(begin),
  );
  const { url } = await waitingAt(called, 'Wait', instance);
  const { waitTill } = await until(async () => {
    const execution = await instance.execution(long);
    return execution.status === 'waiting' && execution;
  });
  await instance.kill();
  await instance.restart();
  expect((await postJson(url, { after: 'crash' })).status).toBe(200);
  expect(bodyAt(await instance.finished(called), 'Wait')).toEqual({ after: 'crash' });
  expect(await instance.execution(long)).toMatchObject({ status: 'waiting', waitTill });
  expect(Math.round((Date.parse(waitTill) - Date.now()) / 86_400_000)).toBe(200);
});
