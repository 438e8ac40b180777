import { expect, test } from 'vitest';
import { api, attempt, finished, publish, set, webhook, workflow } from '../support/e2e.ts';
import { echo, githubHook, logOf, statusesOf, times, typed } from './hooks.ts';

const INPUTS = [
  { from: 'customer.name', name: 'customerName', type: 'string', required: true },
  { from: 'count', name: 'count', type: 'number', default: 1 },
];

test('mapped inputs are converted, and reach the workflow by their names', async () => {
  const trigger = webhook({ responseMode: 'lastNode', options: { inputs: INPUTS } });
  const hook = await publish(
    workflow([trigger, set('Set', { inputs: ['object', '={{ $json.inputs }}'], hello: '=Hi {{ customerName }}' })]),
  );
  const form = await hook.send(typed('application/x-www-form-urlencoded', 'customer.name=Ada&count=42'));
  expect(await form.json()).toEqual({ inputs: { customerName: 'Ada', count: 42 }, hello: 'Hi Ada' });
  const json = await hook.send({ json: { customer: { name: 'Bo' } } });
  expect((await json.json()).inputs).toEqual({ customerName: 'Bo', count: 1 });
});

test("a GET's inputs come from its query", async () => {
  const hook = await echo({ inputs: INPUTS }, { httpMethod: 'GET' });
  const response = await hook.send({ method: 'GET', suffix: '?customer[name]=Ada&count=2' });
  expect((await response.json()).inputs).toEqual({ customerName: 'Ada', count: 2 });
});

test('400 lists every bad field with what was expected and what came', async () => {
  const hook = await echo({ inputs: INPUTS, rejectUnmapped: true });
  const response = await hook.send({ json: { count: 'many', admin: true } });
  expect(response.status).toBe(400);
  expect((await response.json()).details).toEqual([
    { field: 'customer.name', expected: 'a string', received: 'nothing' },
    { field: 'count', expected: 'a number', received: 'the string "many"' },
    { field: 'admin', expected: 'no such field', received: 'the boolean true' },
  ]);
  expect(await logOf(hook)).toMatchObject([{ outcome: 'refused', code: 'invalid_input' }]);
});

test('a JSON Schema lets in only the bodies that match it', async () => {
  const hook = await echo({
    jsonSchema: JSON.stringify({ properties: { email: { type: 'string', format: 'email' } } }),
  });
  expect((await hook.send({ json: { email: 'ada@example.com' } })).status).toBe(200);
  const response = await hook.send({ json: { email: 'ada' } });
  expect([response.status, (await response.json()).details]).toMatchObject([400, [{ field: 'email' }]]);
});

test('an event that the filter leaves out gets 200, is logged, and need not have the inputs', async () => {
  const hook = await echo({ onlyRunIf: "={{ $json.body.type.startsWith('order.') }}", inputs: INPUTS });
  const response = await hook.send({ json: { type: 'ping' } });
  expect([response.status, response.headers.has('weir-execution-id')]).toEqual([200, false]);
  expect(await logOf(hook)).toMatchObject([{ outcome: 'filtered', status: 200 }]);
  expect((await hook.send({ json: { type: 'order.paid' } })).status).toBe(400);
});

test.each([
  ['={{ $json.body.( }}', /syntax/],
  ['={{ $json.body.order.total > 10 }}', /total/],
])('the filter %s cannot be evaluated, so the event runs with a warning', async (onlyRunIf, cause) => {
  const hook = await echo({ onlyRunIf });
  const { status, data } = await hook.run({});
  expect([status, data.resultData.runData.Webhook[0].warnings]).toEqual(['success', [expect.stringMatching(cause)]]);
});

test('an answer that cannot be evaluated gives 500, and the event is kept with the cause', async () => {
  const hook = await echo({ responseData: '={{ $json.body.( }}' }, { responseMode: 'onReceived' });
  expect((await hook.send({ json: {} })).status).toBe(500);
  expect(await logOf(hook)).toMatchObject([
    { code: 'misconfigured', bodyBytes: 2, reason: expect.stringMatching(/syntax/i) },
  ]);
});

test('a rate limit is exact for each key, and says when to come back', async () => {
  const flow = { rateLimit: { limit: 5, periodSeconds: 3600, key: '={{ $json.body.customer }}' } };
  const hook = await publish(workflow([webhook()], { settings: { flow } }));
  const responses = await times(24, (index) => hook.send({ json: { customer: index % 2 } }));
  expect(statusesOf(responses)).toEqual([...Array(10).fill(200), ...Array(14).fill(429)]);
  const remaining = responses.filter(({ ok }) => ok).map(({ headers }) => headers.get('ratelimit-remaining'));
  expect(remaining.sort().join('')).toBe('0011223344');
  const { headers } = responses.find(({ ok }) => !ok);
  expect(Number(headers.get('retry-after'))).toBeGreaterThan(3000);
  expect(headers.get('ratelimit')).toBe(`"default";r=0;t=${headers.get('retry-after')}`);
  expect(headers.get('ratelimit-policy')).toBe('"default";q=5;w=3600');
});

test('forged, repeated and filtered requests spend none of the rate limit', async () => {
  const settings = { flow: { rateLimit: { limit: 2, periodSeconds: 3600 } } };
  const hook = await githubHook({ options: { onlyRunIf: '={{ !$json.body.skip }}' } }, { settings });
  const first = hook.signed('{}');
  const statuses = [];
  for (const request of [
    first,
    first,
    { ...first, body: '[]' },
    hook.signed('{"skip":1}'),
    hook.signed('{}'),
    hook.signed('{}'),
    first,
  ]) {
    statuses.push((await hook.send(request)).status);
  }
  expect(statuses).toEqual([200, 200, 401, 200, 200, 429, 200]);
});

test('a paused workflow keeps accepting, and runs its backlog when it resumes', async () => {
  const hook = await echo();
  await hook.send();
  await api('POST', `/workflows/${hook.id}/pause`);
  const held = await hook.send({ json: { a: 1 } });
  const { executionId } = await held.json();
  expect([held.status, (await api('GET', `/executions/${executionId}`)).status]).toEqual([202, 'new']);
  await api('POST', `/workflows/${hook.id}/resume`);
  expect((await finished(executionId)).status).toBe('success');
});

test.each([
  [{ path: '={{ $vars.path }}' }, /cannot hold an expression/],
  [{ httpMethod: 'TRACE' }, /httpMethod/],
  [{ options: { inputs: [{ name: 'a', type: 'date' }] } }, /options.inputs.0.type/],
  [{ options: { deduplicate: { windowSeconds: -1 } } }, /options.deduplicate/],
  [{ options: { jsonSchema: '{' } }, /options.jsonSchema/],
  [{ options: { jsonSchema: { properties: { a: { pattern: '[a-' } } } } }, /options.jsonSchema.*\[a-/],
  [{ options: { encoding: 'klingon' } }, /options.encoding.*klingon/],
  [{ options: { unheardOf: true } }, /unheardOf/],
])('a webhook with %j cannot be published', async (parameters, cause) => {
  const { id } = await api('POST', '/workflows', workflow([webhook(parameters)]));
  const { status, body } = await attempt('POST', `/workflows/${id}/activate`);
  expect([status, body.message]).toEqual([400, expect.stringMatching(cause)]);
});
