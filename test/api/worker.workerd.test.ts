import { createExecutionContext, createScheduledController, reset, waitOnExecutionContext } from 'cloudflare:test';
import { env } from 'cloudflare:workers';
import { expect, test, vi } from 'vitest';
import worker from '../../src/index.ts';
import { migrate } from '../../src/store/migrate.ts';
import { MIGRATIONS } from '../../src/store/migrations.generated.ts';
import { node, webhook, workflow } from '../support/workflows.ts';

const key = { 'x-n8n-api-key': env.WEIR_ADMIN_KEY };
const call = (path: string, init: RequestInit = {}, changes = {}) =>
  worker.fetch(new Request(`http://weir.test${path}`, init), { ...env, ...changes }, createExecutionContext());

const failing = new Proxy({}, { get: () => () => Promise.reject(new Error('down')) });

test('isolates that migrate at once apply each migration once', async () => {
  await reset();
  await Promise.all([1, 2, 3, 4].map(() => migrate(env.DB)));
  const { results } = await env.DB.prepare('SELECT name FROM d1_migrations').all();
  expect(results).toEqual(MIGRATIONS.map(({ name }) => ({ name })));
});

test.each(['WEIR_ADMIN_KEY', 'WEIR_ENCRYPTION_KEY'])(
  'without %s the Worker refuses everything, and says so',
  async (name) => {
    for (const path of ['/', '/healthz', '/webhook/any', '/api/v1/workflows']) {
      const response = await call(path, { headers: key }, { [name]: undefined });
      expect(response.status).toBe(503);
      expect(await response.json()).toMatchObject({
        message: expect.stringContaining(name),
        details: { missing: [name] },
      });
    }
  },
);

test.each([
  ['D1', { DB: { prepare: () => ({}), batch: failing.batch } }],
  ['R2', { BUCKET: failing }],
])('with %s down the Worker is alive and not ready', async (store, changes) => {
  expect((await call('/healthz', {}, changes)).status).toBe(200);
  const response = await call('/healthz/readiness', {}, changes);
  expect([response.status, await response.json()]).toEqual([503, { status: 'error', failing: [store] }]);
});

test('a change that its coordinator missed is answered 503, and completed by the next scheduled run', async () => {
  vi.spyOn(console, 'error').mockImplementation(() => {});
  const post = (path: string, body = {}, changes = {}) =>
    call(`/api/v1${path}`, { method: 'POST', headers: key, body: JSON.stringify(body) }, changes);
  const trigger = webhook();
  const send = async () => (await call(`/webhook/${trigger.parameters?.path}`, { method: 'POST' })).status;
  const { id } = await (await post('/workflows', workflow([trigger]))).json();
  await post(`/workflows/${id}/activate`);
  expect(await send()).toBe(200);

  const missed = await post(`/workflows/${id}/deactivate`, {}, { COORDINATORS: { getByName: () => failing } });
  expect([missed.status, (await missed.json()).code]).toEqual([503, 'not_in_force']);
  expect(await send()).toBe(200);

  const context = createExecutionContext();
  await worker.scheduled(createScheduledController(), env, context);
  await waitOnExecutionContext(context);
  expect(await send()).toBe(404);
});

test.each([
  ['https://hooks.example.com/', 'https://hooks.example.com'],
  ['', 'http://weir.test'],
])('with WEIR_PUBLIC_URL set to "%s", links to the files of a run begin with %s/files/', async (given, origin) => {
  const post = async (path: string, body: object) => {
    const init = { method: 'POST', headers: key, body: JSON.stringify(body) };
    return (await call(`/api/v1${path}`, init, { WEIR_PUBLIC_URL: given })).json();
  };
  const nodes = [node('Start', 'manualTrigger', 1), node('File', 'convertToFile', 1.1, { operation: 'toJson' })];
  const { id } = await post('/workflows', workflow(nodes));
  const { files } = await post(`/workflows/${id}/run`, { wait: true });
  expect(files[0].url.replace(/[^/]+$/, '')).toBe(`${origin}/files/`);
});
