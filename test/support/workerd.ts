// For tests inside workerd, which share an isolate with the Worker and its Durable Objects.
import {
  createExecutionContext,
  createScheduledController,
  runInDurableObject,
  waitOnExecutionContext,
} from 'cloudflare:test';
import { env } from 'cloudflare:workers';
import { vi } from 'vitest';
import worker from '../../src/index.ts';
import { executionId } from './client.ts';
import { webhook, workflow } from './workflows.ts';

export async function call(path: string, init: RequestInit = {}, vars = {}) {
  const context = createExecutionContext();
  const response = await worker.fetch(new Request(`http://weir.test${path}`, init), { ...env, ...vars }, context);
  await waitOnExecutionContext(context);
  return response;
}

export async function api(method: string, path: string, body?: unknown) {
  const headers = { 'x-n8n-api-key': env.WEIR_ADMIN_KEY, 'content-type': 'application/json' };
  const response = await call(`/api/v1${path}`, { method, headers, body: JSON.stringify(body) });
  if (!response.ok) throw new Error(`${method} ${path}: ${response.status} ${await response.text()}`);
  return response.json();
}

export const eventually = <T>(probe: () => T | Promise<T>) => vi.waitUntil(probe, { timeout: 90_000, interval: 50 });

export const reaches = (id: string, status: string) =>
  eventually(async () => (await api('GET', `/executions/${id}`)).status === status);

/** Publishes these nodes after a webhook that has the given `parameters`. */
export async function publish(nodes = [], settings = {}, parameters = {}) {
  const trigger = webhook(parameters);
  const { id } = await api('POST', '/workflows', workflow([trigger, ...nodes], { settings }));
  await api('POST', `/workflows/${id}/activate`);
  const attempt = (json = {}, { prefix = 'webhook', vars = {} } = {}) => {
    const headers = { 'content-type': 'application/json' };
    return call(
      `/${prefix}/${trigger.parameters?.path}`,
      { method: 'POST', headers, body: JSON.stringify(json) },
      vars,
    );
  };
  const inCoordinator = (work) => runInDurableObject(env.COORDINATORS.getByName(id), (_, state) => work(state));
  return { id, attempt, send: async (json?) => executionId(await attempt(json)), inCoordinator };
}

/** Fires the cron trigger. */
export async function sweep({ at = Date.now(), vars = {} } = {}) {
  const context = createExecutionContext();
  await worker.scheduled(createScheduledController({ scheduledTime: at }), { ...env, ...vars }, context);
  await waitOnExecutionContext(context);
}
