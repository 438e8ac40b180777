import { expect, onTestFinished, test } from 'vitest';
import { node, runNode } from '../../support/engine.ts';
import { listen, type Responder } from '../../support/server.ts';

async function serve(respond: Responder = () => ({ json: {} })) {
  const server = await listen(respond);
  onTestFinished(server.close);
  return server;
}

const rowsOf = (headers: object) => Object.entries(headers).map(([name, value]) => ({ name, value }));
const http = (url: string, headers: object, more = {}) =>
  node('Call', 'httpRequest', 4.2, {
    url,
    sendHeaders: true,
    headerParameters: { parameters: rowsOf(headers) },
    ...more,
  });

async function warningsOf(...args: Parameters<typeof runNode>) {
  const { state, outcome } = await runNode(...args);
  expect(outcome).toMatchObject({ status: 'success' });
  return state.journal.flatMap((entry) => (entry.type === 'run' ? (entry.warnings ?? []) : []));
}

const namesIn = (warnings: string[]) => warnings.map((warning) => /"(.*?)"/.exec(warning)?.[1]);

test.each([
  ['HTTP Request', http],
  [
    'GraphQL',
    (endpoint, headers) =>
      node('Call', 'graphql', 1.1, { endpoint, headerParametersUi: { parameter: rowsOf(headers) } }),
  ],
  [
    'Code',
    (url, headers) =>
      node('Call', 'code', 2, {
        jsCode: `await this.helpers.httpRequest(${JSON.stringify({ url, headers })}); return [];`,
      }),
  ],
])('%s names each header that it does not send, and no value', async (_, call) => {
  const server = await serve();
  const unsent = { Host: 'secret.test', TE: 'trailers', 'Content-Length': '999', 'Accept-Encoding': 'zstd' };
  const warnings = await warningsOf(call(server.url, { ...unsent, 'X-Sent': 'yes', 'X-Broken': 'a\nb' }));
  expect(namesIn(warnings)).toEqual(['host', 'te', 'content-length', 'accept-encoding', 'x-broken']);
  expect(warnings.join()).not.toContain('secret.test');
  expect(server.received[0].headers).toMatchObject({ 'x-sent': 'yes', 'x-broken': 'ab' });
});

test('a header that arrives as it was set gives no warning', async () => {
  const server = await serve();
  const headers = { host: new URL(server.url).host, 'content-length': '3', 'accept-encoding': 'deflate;q=0.5, br' };
  const body = { method: 'POST', sendBody: true, contentType: 'raw', body: 'é1' };
  expect(await warningsOf(http(server.url, headers, body))).toEqual([]);
  expect(server.received[0].headers).toMatchObject(headers);
});

test('a header that something else replaces is named with the cause', async () => {
  const server = await serve();
  const headers = { Authorization: 'mine', 'Content-Type': 'text/csv', 'X-Key': '1', 'X-Two': '1', 'x-two': '2' };
  const call = http(
    server.url,
    { ...headers, 'X-None': '={{ $json.missing }}' },
    {
      ...{ method: 'POST', sendBody: true, contentType: 'raw', rawContentType: 'text/plain', body: 'a' },
      ...{ authentication: 'genericCredentialType', genericAuthType: 'httpBearerAuth' },
      options: { idempotencyHeader: 'X-Key' },
    },
  );
  const signed = { ...call, credentials: { httpBearerAuth: { id: '1' } } };
  expect(await warningsOf(signed, [{}], { credentials: { httpBearerAuth: { token: 'token-1' } } })).toEqual([
    expect.stringMatching(/"x-two".*twice/),
    expect.stringMatching(/"content-type".*body's type/),
    expect.stringMatching(/"x-key".*idempotencyHeader/),
    expect.stringMatching(/"authorization".*credential/),
    expect.stringMatching(/"x-none".*no value/),
  ]);
});

test('Send Webhook names the headers that its delivery will not carry', async () => {
  const headers = rowsOf({ Host: 'a.test', 'Content-Type': 'text/csv', 'X-Sent': 'yes' });
  const send = node('Send', 'weir.sendWebhook', 1, { url: 'https://example.com', headers });
  const deliver = async () => ({ deliveryId: 'msg_1', webhookId: 'direct-1' });
  expect(namesIn(await warningsOf(send, [{}], { services: { deliver } }))).toEqual(['host']);
});

test('a header that does not follow a redirect to another host is named', async () => {
  const target = await serve();
  const first = await serve(() => ({ status: 302, headers: { location: target.url } }));
  expect(namesIn(await warningsOf(http(first.url, { 'X-Api-Key': 'k', 'X-Trace': 't' })))).toEqual(['x-api-key']);
  expect(target.received[0].headers['x-trace']).toBe('t');
});
