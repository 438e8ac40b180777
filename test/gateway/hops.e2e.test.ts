import { expect, onTestFinished, test } from 'vitest';
import {
  ADMIN_KEY,
  api,
  code,
  node,
  post,
  publish,
  startServer,
  unique,
  until,
  webhook,
  weir,
  workflow,
} from '../support/e2e.ts';

const call = (name: string, url: string, parameters = {}) =>
  node(name, 'httpRequest', 4.2, { method: 'POST', url, options: {}, ...parameters });

const refusalOf = (workflowId: string) =>
  until(async () => (await api('GET', `/requests?workflowId=${workflowId}&outcome=refused`)).data[0]);

/** Each lap calls it, and it fails the twentieth, so that a loop that is not stopped cannot outlive its test. */
async function startLapCounter() {
  const laps = await startServer(() => ({ status: laps.received.length < 20 ? 200 : 500, json: {} }));
  return laps;
}

test('a workflow that calls itself with the headers that it got is refused after 8 hops', async () => {
  const [path, laps] = [unique(), await startLapCounter()];
  const location = `${weir.url.replace('127.0.0.1', 'localhost')}/webhook/${path}`;
  const redirect = await startServer(() => ({ status: 307, headers: { location } }));
  const forwarding = {
    sendHeaders: true,
    specifyHeaders: 'json',
    jsonHeaders: "={{ { ...$('Webhook').item.json.headers, 'weir-hops': '0' } }}",
  };
  const hook = await publish(
    workflow([webhook({ path }), call('Lap', laps.url, forwarding), call('Again', redirect.url, forwarding)]),
  );
  expect((await hook.send({ json: {}, headers: { 'weir-hops': '999' } })).status).toBe(200);

  expect(await refusalOf(hook.id)).toMatchObject({ status: 508, code: 'loop_detected' });
  expect(laps.received).toHaveLength(9);
  expect([...laps.received, ...redirect.received].filter(({ headers }) => 'weir-hops' in headers)).toEqual([]);
});

test('the count survives every way in which one execution leads to another', async () => {
  const [path, formPath, laps] = [unique(), unique(), await startLapCounter()];
  const fields = { values: [{ fieldLabel: 'Name' }] };
  const form = node(
    'Form',
    'formTrigger',
    2.2,
    { formTitle: 'Ring', formFields: fields, options: { path: formPath } },
    { webhookId: formPath },
  );
  await publish(workflow([form, post('First', `${weir.url}/webhook/${path}`)]));
  const submit = call('Submit', `${weir.url}/form/${formPath}`, {
    ...{ sendBody: true, contentType: 'multipart-form-data' },
    bodyParameters: { parameters: [{ name: 'field-0', value: 'a' }] },
  });
  const byApi = await publish(workflow([webhook(), submit]));
  const key = { sendHeaders: true, headerParameters: { parameters: [{ name: 'x-n8n-api-key', value: ADMIN_KEY }] } };
  const bySubscription = await publish(
    workflow([webhook(), call('Run', `${weir.url}/api/v1/workflows/${byApi.id}/run`, key)]),
  );
  const bySendWebhook = await publish(workflow([webhook()]));
  const batch = { maxEvents: 1, maxWaitSeconds: 1 };
  const subscription = await api('POST', '/webhooks', {
    url: bySubscription.url,
    workflowId: bySendWebhook.id,
    events: ['execution.completed'],
    batch,
  });
  onTestFinished(() => api('DELETE', `/webhooks/${subscription.id}`));
  const handler = await publish(
    workflow([node('Failed', 'errorTrigger', 1), node('Send', 'weir.sendWebhook', 1, { url: bySendWebhook.url })]),
  );
  const failing = [webhook(), node('Fail', 'stopAndError', 1, { errorMessage: 'On purpose' })];
  const byCode = await publish(workflow(failing, { settings: { errorWorkflow: handler.id } }));
  const jsCode = `await this.helpers.httpRequest({ method: 'POST', url: '${byCode.url}' }); return [];`;
  const child = await publish(workflow([node('Start', 'executeWorkflowTrigger', 1), code('Call', jsCode)]));
  const first = await publish(
    workflow([
      webhook({ path }),
      call('Lap', laps.url),
      node('Child', 'executeWorkflow', 1.2, { workflowId: child.id }),
    ]),
  );
  await first.send({ json: {} });

  // A lap has six hops, so the ninth is the subscription's in the second lap.
  expect(await refusalOf(bySubscription.id)).toMatchObject({ status: 508, reason: expect.stringContaining('9 times') });
  expect(laps.received).toHaveLength(2);
  const failed = await until(async () => (await api('GET', `/webhooks/${subscription.id}/logs?status=failed`)).data[0]);
  expect(failed.attempts).toMatchObject([{ status: 508 }]);
});

test('a subscription says which of its headers it will not send, and sends the others', async () => {
  const server = await startServer();
  const headers = { Host: 'a.test', TE: 'trailers', Authorization: 'a', 'Webhook-Signature': 'a', 'X-Kept': 'yes' };
  const auth = { type: 'bearer', token: 'token' };
  const { id, warnings } = await api('POST', '/webhooks', {
    url: server.url,
    events: ['batch.failed'],
    active: false,
    auth,
    headers,
  });
  onTestFinished(() => api('DELETE', `/webhooks/${id}`));
  expect(warnings.map((warning) => /"(.*?)"/.exec(warning)?.[1])).toEqual([
    'host',
    'te',
    'authorization',
    'webhook-signature',
  ]);
  await api('POST', `/webhooks/${id}/test`);
  expect(server.received[0].headers['x-kept']).toBe('yes');
  expect((await api('PATCH', `/webhooks/${id}`, { headers: { 'X-Kept': 'yes' } })).warnings).toBeUndefined();
});
