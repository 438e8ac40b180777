import { randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';
import {
  ADMIN_KEY,
  api,
  attempt,
  credential,
  executionId,
  finished,
  outputOf,
  publish,
  set,
  until,
  webhook,
  weir,
  workflow,
} from '../support/e2e.ts';
import { echo, githubHook, logOf, times, typed } from './hooks.ts';

const originalBytes = async (id) =>
  Buffer.from(
    await (
      await weir.send(`/api/v1/requests/${id}/body`, { method: 'GET', headers: { 'x-n8n-api-key': ADMIN_KEY } })
    ).bytes(),
  );

async function republish(hook, change) {
  const { name, nodes, connections, settings } = await api('GET', `/workflows/${hook.id}`);
  await api('PUT', `/workflows/${hook.id}`, { name, connections, settings, nodes: nodes.map(change) });
}

test('the log lists each outcome with its reason, and can be searched and paged', async () => {
  const hook = await githubHook({ options: { onlyRunIf: '={{ !$json.body.skip }}' } });
  const push = hook.signed('{}');
  const requests = [push, push, hook.signed('{"skip":true}'), hook.signed('{'), { ...push, body: '[]' }];
  for (const [index, request] of requests.entries()) {
    await hook.send(request);
    await logOf(hook, index + 1);
  }
  const log = await logOf(hook, 5);
  expect(log.map(({ outcome }) => outcome)).toEqual(['refused', 'unparsable', 'filtered', 'duplicate', 'accepted']);

  const outcomes = async (filter) =>
    (await api('GET', `/requests?workflowId=${hook.id}&${filter}`)).data.map(({ outcome }) => outcome);
  expect(await outcomes('outcome=filtered')).toEqual(['filtered']);
  expect(await outcomes(`deliveryId=${push.headers['x-github-delivery']}`)).toEqual(['duplicate', 'accepted']);
  expect(await outcomes(`since=${log[2].receivedAt}&until=${log[0].receivedAt}`)).toEqual(['unparsable', 'filtered']);
  const { nextCursor } = await api('GET', `/requests?workflowId=${hook.id}&limit=3`);
  expect(await outcomes(`cursor=${nextCursor}`)).toEqual(['duplicate', 'accepted']);
  expect((await attempt('GET', '/requests?since=yesterday')).status).toBe(400);
});

test('the operator sees why a signature failed, and the sender does not', async () => {
  const hook = await githubHook();
  const answers = [await hook.send({ json: {} }), await hook.send({ ...hook.signed('{}'), body: '[]' })];
  const [missing, wrong] = await Promise.all(answers.map((answer) => answer.text()));
  expect(missing).toBe(wrong);
  expect((await logOf(hook, 2)).map(({ reason }) => reason)).toEqual([
    expect.stringMatching(/secret/i),
    expect.stringMatching(/x-hub-signature-256/i),
  ]);
});

test('every signed body that cannot be parsed is kept, byte for byte', async () => {
  const hook = await githubHook();
  const broken = Buffer.concat([Buffer.from('{"a":"'), Buffer.alloc(50_000, 0xff)]);
  await times(12, () => hook.send(hook.signed('{')));
  expect((await hook.send(hook.signed(broken))).status).toBe(422);
  const log = await logOf(hook);
  expect(log.filter(({ bodyBytes }) => bodyBytes > 0)).toHaveLength(13);
  expect((await originalBytes(log[0].id)).equals(broken)).toBe(true);
});

test('a flood of refusals is counted in a few rows', async () => {
  const hook = await githubHook();
  await times(100, async () => (await hook.send({ json: {} })).text());
  const log = await until(async () => {
    const rows = await logOf(hook);
    return rows.reduce((sum, { count }) => sum + count, 0) === 100 && rows;
  });
  // The flood may straddle two windows.
  expect(log.length).toBeLessThanOrEqual(22);
});

test('no secret reaches the log or the history, whether it was right or wrong', async () => {
  const [right, wrong] = [randomUUID(), randomUUID()];
  const guarded = async (authentication, type, data) =>
    publish(workflow([webhook({ authentication }, { credentials: await credential(type, data) })]));
  const byHeader = await guarded('headerAuth', 'httpHeaderAuth', { name: 'X-Caller-Id', value: right });
  const byBody = await guarded('signature', 'webhookSignature', { scheme: 'microsoftGraph', secret: right });
  const shown = [];
  for (const secret of [right, wrong]) {
    await byHeader.send({
      headers: { 'x-caller-id': secret, authorization: wrong === secret ? secret : '' },
      suffix: wrong === secret ? `?key=${secret}` : '',
    });
    await byBody.send(typed('text/plain', JSON.stringify({ value: [{ clientState: secret }] })));
  }
  for (const hook of [byHeader, byBody]) {
    const log = await logOf(hook, 2);
    expect(log.map(({ outcome }) => outcome)).toEqual(['refused', 'accepted']);
    shown.push(await finished(log[1].id), ...(await Promise.all(log.map(({ id }) => api('GET', `/requests/${id}`)))));
  }
  expect(JSON.stringify(shown)).not.toMatch(new RegExp(`${right}|${wrong}`));
});

test('a replay runs the original bytes on the current workflow, past the guard and de-duplication', async () => {
  const hook = await githubHook({}, { nodes: [set('Set', { v: 'old' })] });
  const original = executionId(await hook.send({ ...hook.signed('{ "id": 12345678901234567890 }'), suffix: '?a[]=1' }));
  await republish(hook, (node) =>
    node.name === 'Set' ? set('Set', { v: '={{ $json.body.id }} {{ $json.query.a[0] }}' }) : node,
  );
  const { executionId: id } = await api('POST', `/requests/${original}/replay`);
  expect(outputOf(await finished(id), 'Set')).toEqual([{ v: '12345678901234567890 1' }]);
  expect(await api('GET', `/requests/${id}`)).toMatchObject({
    replayOf: original,
    body: { text: '{ "id": 12345678901234567890 }' },
  });
});

test('text in a code page that nothing declares runs with a warning, and is right in a replay with "encoding"', async () => {
  const hook = await echo();
  const sent = await hook.send({ body: Buffer.from('cff0e8e2e5f2', 'hex'), headers: { 'content-type': 'text/plain' } });
  const warningsOf = (execution) => execution.data.resultData.runData.Webhook[0].warnings;
  expect(warningsOf(await finished(executionId(sent)))).toEqual([expect.stringContaining('"encoding"')]);
  await republish(hook, (node) => ({ ...node, parameters: { ...node.parameters, options: { encoding: 'cp1251' } } }));
  const replay = await finished((await api('POST', `/requests/${executionId(sent)}/replay`)).executionId);
  expect([outputOf(replay, 'Webhook')[0].body, warningsOf(replay)]).toEqual(['Привет', undefined]);
});

test('all that a filter left out can be replayed in order once it is mended, and page by page', async () => {
  const hook = await echo({ onlyRunIf: '={{ false }}' });
  for (const n of [1, 2, 3]) await hook.send({ json: { n } });
  await republish(hook, (node) => ({
    ...node,
    parameters: { ...node.parameters, path: `${node.parameters.path}/moved`, options: {} },
  }));
  const replayed = [];
  let cursor: string | undefined;
  do {
    const page = await api('POST', '/requests/replay', { workflowId: hook.id, limit: 2, cursor });
    replayed.push(...page.data);
    cursor = page.nextCursor;
  } while (cursor);
  const runs = await Promise.all(replayed.map((entry) => finished(entry.executionId)));
  expect(runs.map((run) => outputOf(run, 'Webhook')[0].body.n)).toEqual([1, 2, 3]);
});

test('a request that was never verified cannot be replayed', async () => {
  const hook = await githubHook();
  await hook.send({ json: {} });
  const [{ id }] = await logOf(hook);
  expect(await attempt('POST', `/requests/${id}/replay`)).toMatchObject({ status: 409, body: { code: 'not_kept' } });
  expect((await attempt('POST', '/requests/nothing/replay')).status).toBe(404);
});

test('a handshake by GET to a webhook for POST is logged for its workflow, without the token', async () => {
  const credentials = await credential('webhookSignature', {
    scheme: 'meta',
    secret: randomUUID(),
    verifyToken: 'the-token',
  });
  const hook = await publish(workflow([webhook({ authentication: 'signature' }, { credentials })]));
  const response = await hook.send({
    method: 'GET',
    suffix: '?hub.mode=subscribe&hub.verify_token=the-token&hub.challenge=42',
  });
  expect(await response.text()).toBe('42');
  const [{ id, outcome }] = await logOf(hook);
  expect(outcome).toBe('handshake');
  expect(JSON.stringify(await api('GET', `/requests/${id}`))).not.toContain('the-token');
});
