import { expect, test } from 'vitest';
import { createClient } from '../../src/client/index.ts';
import {
  ADMIN_KEY,
  api,
  code,
  finished,
  node,
  outputOf,
  post,
  publish,
  set,
  startServer,
  until,
  webhook,
  weir,
  workflow,
} from '../support/e2e.ts';

const ID = '1700000000000000001';
const BODY = `{"id":${ID},"id_str":"${ID}","list":[-${ID},"-${ID}"]}`;
const headers = { 'content-type': 'application/json' };

test('a body is the same JSON after a callback, a sub-workflow and a retry', async () => {
  const server = await startServer(() => ({ status: server.received.length === 2 ? 500 : 200, json: {} }));
  const child = await publish(
    workflow([node('Called', 'executeWorkflowTrigger', 1), code('Pass', 'return $input.all()')]),
  );
  const hook = await publish(
    workflow([
      webhook({ options: { jsonSchema: `{"properties":{"id":{"type":"integer","minimum":${ID}}}}` } }),
      post('Tell', server.url, '={{ { url: $execution.resumeUrl } }}'),
      node('Wait', 'wait', 1.1, { resume: 'webhook', httpMethod: 'POST' }),
      node('Call', 'executeWorkflow', 1, { workflowId: child.id }),
      post('Send', server.url, "={{ [$('Webhook').first().json.body, $json.body] }}"),
    ]),
  );
  expect((await hook.send({ headers, body: '{"id":1700000000000000000}' })).status).toBe(400);
  const response = await hook.send({ headers, body: BODY });
  const told = await until(() => server.received[0]);
  await fetch(JSON.parse(told.text).url, { method: 'POST', headers, body: BODY });
  const failed = await finished(response);
  expect(outputOf(failed, 'Webhook')).toMatchObject([{ body: { id: ID } }]);
  await api('POST', `/executions/${failed.id}/retry`, {});
  await until(() => server.received[2]);
  expect(server.received.slice(1).map(({ text }) => text)).toEqual([`[${BODY},${BODY}]`, `[${BODY},${BODY}]`]);
});

test("a run's result and its batched event have the numbers of its inputs", async () => {
  const server = await startServer();
  const { id } = await api('POST', '/workflows', workflow([node('Start', 'manualTrigger', 1)]));
  await api('POST', '/webhooks', {
    url: server.url,
    workflowId: id,
    events: ['execution.completed'],
    conditions: [{ field: 'output.0.id', operator: 'gt', value: 5 }],
    batch: { maxEvents: 2, maxWaitSeconds: 60 },
  });
  for (const _ of [1, 2]) {
    const result = await weir.send(`/api/v1/workflows/${id}/run`, {
      headers: { 'x-n8n-api-key': ADMIN_KEY },
      body: `{"inputs":${BODY},"wait":true}`,
    });
    expect(await result.text()).toContain(`"output":[${BODY}],"files":[]`);
  }
  const { text } = await until(() => server.received[0]);
  expect(JSON.parse(text).data.events).toHaveLength(2);
  expect(text.split(BODY)).toHaveLength(3);
});

test("the client loses no digit of a run's result", async () => {
  const { id } = await api(
    'POST',
    '/workflows',
    workflow([node('Start', 'manualTrigger', 1), set('Set', { id: ['number', ID] })]),
  );
  const client = createClient({ url: weir.url, key: ADMIN_KEY });
  const result = await client.call('POST /workflows/:id/run', { params: { id }, body: { wait: true } });
  expect(result).toMatchObject({ output: [{ id: ID }] });
});

test("a task's arguments and its result keep their numbers", async () => {
  const server = await startServer();
  const hook = await publish(
    workflow([
      webhook(),
      node('Task', 'weir.externalTask', 1, { arguments: '={{ $json.body }}' }),
      post('Send', server.url),
    ]),
  );
  await api('POST', '/webhooks', { url: server.url, workflowId: hook.id, events: ['task.requested'] });
  await hook.send({ headers, body: BODY });
  const { text } = await until(() => server.received[0]);
  expect(text).toContain(`"arguments":${BODY}`);
  const { url } = JSON.parse(text).data;
  expect(await (await fetch(url)).text()).toContain(`"arguments":${BODY}`);
  await fetch(url, { method: 'POST', headers, body: `{"result":${ID}}` });
  expect((await until(() => server.received[1])).text).toBe(`{"result":${ID}}`);
});

test('a body that is one long integer keeps its type', async () => {
  const hook = await publish(workflow([webhook({ responseMode: 'lastNode' })]));
  for (const body of [ID, `"${ID}"`])
    expect(await (await hook.send({ headers, body })).text()).toContain(`"body":${body},`);
});

test.each([
  ['text', BODY],
  ['number', JSON.stringify(JSON.parse(BODY))],
])('with longIntegers "%s" the filter and the answer see the same', async (longIntegers, expected) => {
  const onlyRunIf = `={{ typeof $json.body.id === '${longIntegers === 'text' ? 'string' : 'number'}' }}`;
  const trigger = webhook({ responseMode: 'lastNode', options: { onlyRunIf, responsePropertyName: 'body' } });
  const hook = await publish(workflow([trigger], { settings: { longIntegers } }));
  expect(await (await hook.send({ headers, body: BODY })).text()).toBe(expected);
});
