import { expect, test } from 'vitest';
import { api, executionId, finished, node, publish, until, wait, webhook, weir, workflow } from '../support/e2e.ts';

const KEY = '=order-{{ $json.body.id }}';
const warningsOf = async (response) => (await finished(response)).data.resultData.runData.Webhook[0].warnings;

test('a duplicate key that finds nothing warns, and falls back to an Idempotency-Key of its own', async () => {
  const hook = await publish(workflow([webhook({ options: { deduplicate: { key: KEY } } })]));
  const withKey = { json: {}, headers: { 'idempotency-key': 'order-1' } };
  const responses = [];
  for (const sent of [{ json: {} }, { json: {} }, { json: { id: 1 } }, withKey, withKey])
    responses.push(await hook.send(sent));
  expect(responses.map(({ headers }) => headers.has('weir-duplicate'))).toEqual([false, false, false, false, true]);
  expect(await warningsOf(responses[0])).toEqual([
    'The key of "deduplicate" found nothing, so the event was not checked for duplicates. {{ $json.body.id }} is missing or empty.',
  ]);
  expect(await warningsOf(responses[2])).toBeUndefined();
});

test('an Idempotency-Key that is a placeholder is no key', async () => {
  const hook = await publish(workflow([webhook()]));
  const send = () => hook.send({ json: {}, headers: { 'idempotency-key': 'undefined' } });
  expect(executionId(await send())).not.toBe(executionId(await send()));
});

test.each([
  ['debounce', { periodSeconds: 3600 }],
  ['singleton', { mode: 'skip' }],
  ['singleton', { mode: 'cancel' }],
])('under %s %j, events whose key finds nothing run by themselves', async (control, settings) => {
  const flow = { [control]: { ...settings, key: KEY } };
  const hook = await publish(workflow([webhook(), wait('Wait', 0.2)], { settings: { flow } }));
  await api('POST', `/workflows/${hook.id}/pause`);
  const responses = [await hook.send({ json: {} }), await hook.send({ json: { id: '' } })];
  await api('POST', `/workflows/${hook.id}/resume`);
  for (const response of responses) {
    expect((await finished(response)).status).toBe('success');
    expect(await warningsOf(response)).toEqual([expect.stringContaining(`"flow.${control}" found nothing`)]);
  }
});

test('a control that only counts keeps one empty key for them, and warns', async () => {
  const flow = { rateLimit: { limit: 1, periodSeconds: 3600, key: '={{ $json.body.shop }}-{{ $json.body.id }}' } };
  const hook = await publish(workflow([webhook({ responseMode: 'lastNode' })], { settings: { flow } }));
  const [first, second] = [await hook.send({ json: { shop: 'a' } }), await hook.send({ json: { shop: 'b' } })];
  expect([first.status, second.status]).toEqual([200, 429]);
  expect(await warningsOf(first)).toEqual([expect.stringContaining('"flow.rateLimit" found nothing')]);
});

test("a callback that a Wait's filter leaves out is logged, and one on which the filter fails is taken", async () => {
  const options = { onlyRunIf: '={{ $json.body.job.done }}' };
  const hook = await publish(
    workflow([webhook(), node('Wait', 'wait', 1.1, { resume: 'webhook', httpMethod: 'POST', options })]),
  );
  const id = executionId(await hook.send({ json: {} }));
  const { url } = (await until(async () => (await api('GET', `/executions/${id}`)).hold?.callback)).details;
  const call = (json) => weir.send(new URL(url).pathname, { json });
  expect((await call({ job: { done: false } })).status).toBe(200);
  const { data } = await api('GET', `/requests?workflowId=${hook.id}&outcome=filtered`);
  expect(data).toMatchObject([{ executionId: id, path: `/webhook-waiting/${id}` }]);
  await call({});
  expect((await finished(id)).data.resultData.runData.Wait[0].warnings).toEqual([expect.stringContaining('onlyRunIf')]);
});
