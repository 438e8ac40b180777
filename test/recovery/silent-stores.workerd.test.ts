import { env } from 'cloudflare:workers';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { STORE_DEADLINES_MS } from '../../src/store/deadline.ts';
import { executionId } from '../support/client.ts';
import { api, call, eventually, publish, reaches } from '../support/workerd.ts';
import { code, webhook, workflow } from '../support/workflows.ts';

const bucket = Object.getPrototypeOf(env.BUCKET);
const DEADLINES_MS = { ...STORE_DEADLINES_MS };

/** Stands in for a store's answer. Only the deadline of this one call is shortened, so no real call can miss its own. */
function silence() {
  Object.assign(STORE_DEADLINES_MS, { bucket: 10, durableObject: 10 });
  queueMicrotask(() => Object.assign(STORE_DEADLINES_MS, DEADLINES_MS));
  return new Promise(() => {});
}

let logged = vi.fn();
const hasLogged = (event: string, text: string) =>
  logged.mock.calls.some(([line]) => line.includes(`"event":"${event}"`) && line.includes(text));

beforeEach(() => {
  logged = vi.spyOn(console, 'error').mockImplementation(() => {});
});
afterEach(() => void vi.restoreAllMocks());

function expectRefusal(response: Response) {
  expect([response.status, response.headers.has('retry-after')]).toEqual([503, true]);
  expect(response.headers.has('weir-execution-id')).toBe(false);
}

test.for([
  ['put', 'application/json', JSON.stringify({ text: 'x'.repeat(100_000) })],
  ['createMultipartUpload', 'application/octet-stream', 'x'.repeat(6_000_000)],
])("a large body gets 503 while R2's %s is silent, and is taken afterwards", async ([method, type, body]) => {
  const trigger = webhook();
  const { id } = await api('POST', '/workflows', workflow([trigger]));
  await api('POST', `/workflows/${id}/activate`);
  const headers = { 'content-type': type, 'content-length': String(body.length) };
  const send = () => call(`/webhook/${trigger.parameters.path}`, { method: 'POST', headers, body });
  const outage = vi.spyOn(bucket, method).mockImplementation(silence);
  expectRefusal(await send());
  expect(hasLogged('gateway.failed', 'R2 did not answer in time')).toBe(true);
  outage.mockRestore();
  await reaches(executionId(await send()), 'success');
});

test('a sender gets 503 while the coordinator is silent', async () => {
  const hook = await publish();
  const namespace = Object.getPrototypeOf(env.COORDINATORS);
  const { getByName } = namespace;
  const outage = vi.spyOn(namespace, 'getByName').mockImplementation(function (name) {
    return name === hook.id ? { admit: silence } : getByName.call(this, name);
  });
  expectRefusal(await hook.attempt());
  expect(hasLogged('gateway.failed', 'coordinator did not answer in time')).toBe(true);
  outage.mockRestore();
  await reaches(await hook.send(), 'success');
});

test('an accepted event runs to its end after R2 was silent in the middle of it', async () => {
  const hook = await publish([code('Grow', "return { text: 'x'.repeat(100_000) };")]);
  const outage = vi.spyOn(bucket, 'put').mockImplementation(silence);
  const id = await hook.send();
  await eventually(() => hasLogged('execution.delayed', id));
  outage.mockRestore();
  await reaches(id, 'success');
});

test('a download keeps its length', async () => {
  const { contentOf } = await import('../../src/store/bucket.ts');
  const bytes = new Uint8Array(300_000).map((_, at) => at % 251);
  const [from, to] = [crypto.randomUUID(), crypto.randomUUID()];
  await env.BUCKET.put(from, bytes);
  // R2 takes only a stream whose length is known, as a response needs it for its Content-Length.
  await env.BUCKET.put(to, contentOf(await env.BUCKET.get(from)));
  expect(Buffer.compare(await (await env.BUCKET.get(to)).bytes(), bytes)).toBe(0);
  await env.BUCKET.delete([from, to]);
});
