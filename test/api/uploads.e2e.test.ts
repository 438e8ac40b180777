import { createHash, randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import {
  ADMIN_KEY,
  api,
  attempt,
  executionId,
  finished,
  node,
  outputOf,
  publish,
  startServer,
  unique,
  weir,
  workflow,
} from '../support/e2e.ts';

const watcher = (parameters: object) => node('Upload', 'weir.uploadTrigger', 1, parameters);
const put = (path: string, body: string | Uint8Array = Buffer.from('hi'), headers = {}) =>
  weir.send(`/api/v1/uploads/${path}`, { method: 'PUT', body, headers: { 'x-n8n-api-key': ADMIN_KEY, ...headers } });

test('a file of several parts reaches the workflow whole, with its folder and name', async () => {
  const [root, server, bytes] = [unique(), await startServer(() => ({ json: {} })), randomBytes(6_000_000)];
  const send = node('Send', 'httpRequest', 4.2, {
    method: 'POST',
    url: server.url,
    sendBody: true,
    contentType: 'binaryData',
    inputDataFieldName: 'data',
  });
  await publish(workflow([watcher({ folder: `/${root}/:customer/` }), send]));
  const answer = await put(`${root}/acme/März 1.pdf`, bytes);
  expect(answer.status).toBe(202);
  expect(outputOf(await finished(answer), 'Upload')).toEqual([
    {
      path: `${root}/acme/März 1.pdf`,
      folder: `${root}/acme`,
      fileName: 'März 1.pdf',
      mimeType: 'application/pdf',
      size: bytes.length,
      sha256: createHash('sha256').update(bytes).digest('hex'),
      params: { customer: 'acme' },
    },
  ]);
  expect(server.received[0].bytes.equals(bytes)).toBe(true);
});

test('the innermost folder that takes a file starts, and any other file is refused', async () => {
  const root = unique();
  const outer = await publish(workflow([watcher({ folder: root, includeSubfolders: true })]));
  const inner = await publish(workflow([watcher({ folder: `${root}/scans`, acceptFileTypes: 'image/*' })]));
  const takenBy = async (path: string) => (await (await put(path)).json()).workflowId;
  expect(await takenBy(`${root}/scans/a.PNG`)).toBe(inner.id);
  expect(await takenBy(`${root}/scans/old/a.txt`)).toBe(outer.id);
  const refused = [`${root}/scans/a.txt`, `${unique()}/a.txt`, root, `${root}/scans/`, `${root}/a%2Fb`];
  expect(await Promise.all(refused.map(async (path) => (await put(path)).status))).toEqual([415, 404, 400, 400, 400]);
  expect((await put(`${root}/a.txt`, 'hi', { 'x-n8n-api-key': 'wrong' })).status).toBe(401);
  const rival = await api('POST', '/workflows', workflow([watcher({ folder: root })]));
  expect(await attempt('POST', `/workflows/${rival.id}/activate`)).toMatchObject({
    status: 409,
    body: { message: expect.stringContaining(`PUT /api/v1/uploads/${root}/ is taken`) },
  });
});

test('an upload that is repeated with its Idempotency-Key runs once', async () => {
  const root = unique();
  await publish(workflow([watcher({ folder: root })]));
  const send = (body: string) => put(`${root}/a.txt`, body, { 'idempotency-key': 'k' });
  const [first, again, other] = [await send('one'), await send('one'), await send('two')];
  expect([first.status, again.status, other.status]).toEqual([202, 200, 422]);
  expect(executionId(again)).toBe(executionId(first));
});
