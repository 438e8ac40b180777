import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { chain, errorOf, fields, http, runOnce } from '../../support/calls.ts';
import { api, attempt, node, outputOf, publish, startServer, until } from '../../support/e2e.ts';

const asJson = { 'content-type': 'application/json' };
const download = (url: string) => ({ ...http({ url }), name: 'Download' });

test('an integer beyond 2^53 goes out unchanged, and comes back as its digits', async () => {
  const server = await startServer();
  const jsonBody = '{ "id": 12345678901234567891, "text": "12345678901234567891" }';
  const execution = await runOnce(
    http({ url: server.url, method: 'POST', sendBody: true, specifyBody: 'json', jsonBody }),
  );
  expect(server.received[0].text).toBe('{"id":12345678901234567891,"text":"12345678901234567891"}');
  expect(outputOf(execution, 'HTTP')).toEqual([{ id: '12345678901234567891', text: '12345678901234567891' }]);
});

test('an answer reads the same in any charset, with a byte-order mark or compressed', async () => {
  const text = '{"name":"café €"}';
  const answers = [
    { headers: asJson, body: `\ufeff${text}` },
    { headers: asJson, body: Buffer.from(`\ufeff${text}`, 'utf16le') },
    {
      headers: { 'content-type': 'application/json; charset="windows-1252"' },
      body: Buffer.from(text.replace('€', '\x80'), 'latin1'),
    },
    { headers: { 'content-type': 'application/json; charset=binary' }, body: text },
    ...Object.entries({
      gzip: gzipSync(text),
      GZIP: Buffer.concat([gzipSync(text.slice(0, 5)), gzipSync(text.slice(5)), Buffer.from('\r\n')]),
      'x-gzip': text,
      deflate: deflateSync(text),
      Deflate: deflateRawSync(text),
      br: brotliCompressSync(text),
      'deflate, identity, br': brotliCompressSync(deflateSync(text)),
    }).map(([coding, body]) => ({ headers: { ...asJson, 'content-encoding': coding }, body })),
  ];
  const server = await startServer(({ url }) => answers[Number(url.searchParams.get('n'))]);
  const rows = node('Rows', 'splitOut', 1, { fieldToSplitOut: 'body.rows' });
  const hook = await publish(chain(rows, http({ url: `=${server.url}?n={{ $itemIndex }}` })));
  const execution = await hook.run({ rows: answers.map(() => ({})) });
  expect(outputOf(execution, 'HTTP')).toEqual(answers.map(() => ({ name: 'café €' })));
});

test('a file goes from one server to another by reference, alone or in a form, with its length', async () => {
  const bytes = randomBytes(6_000_000);
  const headers = {
    'content-type': 'application/pdf',
    'content-disposition': `attachment; filename*=UTF-8''%C3%A9%22.pdf`,
  };
  const source = await startServer(() => ({ headers, body: bytes }));
  // A 307 asks for the body a second time.
  const sink = await startServer(({ url }) =>
    url.pathname === '/moved' ? { status: 307, headers: { location: '/' } } : { json: {} },
  );
  const put = { url: `${sink.url}/moved`, method: 'PUT', sendBody: true };
  const execution = await runOnce(
    download(source.url),
    http({ ...put, contentType: 'binaryData', inputDataFieldName: 'data' }),
  );
  expect(JSON.stringify(execution).length).toBeLessThan(10_000);
  expect(sink.received[1].headers).toMatchObject({ 'content-type': 'application/pdf', 'content-length': '6000000' });
  expect(sink.received[1].bytes.equals(bytes)).toBe(true);

  const parameters = [
    { name: 'tag', value: 'a\r\n--b' },
    { name: 'tag', value: '={{ { n: 1 } }}' },
    { name: 'upload', parameterType: 'formBinaryData', inputDataFieldName: 'data' },
  ];
  await runOnce(
    download(source.url),
    http({ ...put, contentType: 'multipart-form-data', bodyParameters: { parameters } }),
  );
  const sent = sink.received[3];
  const form = await new Response(sent.bytes, { headers: { 'content-type': sent.headers['content-type'] } }).formData();
  const upload = form.get('upload') as File;
  expect([form.getAll('tag'), upload.name, upload.type]).toEqual([
    ['a\r\n--b', '{"n":1}'],
    'é".pdf',
    'application/pdf',
  ]);
  expect(Buffer.from(await upload.arrayBuffer()).equals(bytes)).toBe(true);
  expect(sent.headers['content-length']).toBe(String(sent.bytes.length));
});

test('version 1 uploads the files that it lists', async () => {
  const server = await startServer(({ method }) =>
    method === 'GET' ? { headers: { 'content-type': 'image/png' }, body: 'dot' } : { json: {} },
  );
  const upload = { url: server.url, requestMethod: 'POST', jsonParameters: true, sendBinaryData: true };
  const files = {
    binaryPropertyName: '=photo:{{ true ? "data" : "other" }}, data',
    options: { bodyContentType: 'multipart-form-data' },
  };
  await runOnce(download(`${server.url}/dot.png`), node('Upload', 'httpRequest', 1, { ...upload, ...files }));
  expect(server.received[1].text.match(/ name=.*/g)).toEqual([
    ' name="photo"; filename="dot.png"',
    ' name="file"; filename="dot.png"',
  ]);
});

test('an answer that is too large once decompressed fails with the limit', async () => {
  const body = gzipSync(Buffer.alloc(17 * 1024 * 1024, ' '));
  const server = await startServer(() => ({ headers: { ...asJson, 'content-encoding': 'gzip' }, body }));
  expect(errorOf(await runOnce(http({ url: server.url })))).toMatch(/larger than the limit of 16777216 bytes/);
});

test('an answer without a body may be labelled gzip, and may have any status', async () => {
  const headers = { 'content-encoding': 'gzip' };
  const server = await startServer(({ url }) => ({ status: Number(url.pathname.slice(1)), headers, body: '' }));
  const rows = [200, 204, 304, 999]
    .map((status) => ({ status, method: 'GET' }))
    .concat({ status: 200, method: 'HEAD' });
  const options = { response: { response: { fullResponse: true, neverError: true } } };
  const call = http({ url: `=${server.url}/{{ $json.status }}`, method: '={{ $json.method }}', options });
  const hook = await publish(chain(node('Rows', 'splitOut', 1, { fieldToSplitOut: 'body.rows' }), call));
  expect(outputOf(await hook.run({ rows }), 'HTTP')).toMatchObject(rows.map(({ status }) => ({ statusCode: status })));
});

test('a file that drips fails its item at the deadline, and its connection is closed', async () => {
  let dripping = 0;
  const server = createServer((_request, response) => {
    response.writeHead(200, { 'content-type': 'application/pdf' });
    const timer = setInterval(() => response.write('%'), 20);
    dripping++;
    response.on('close', () => {
      clearInterval(timer);
      dripping--;
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const parameters = { url: `http://127.0.0.1:${server.address().port}`, options: { deadlineSeconds: 1 } };
  const execution = await runOnce(http(parameters, { onError: 'continueRegularOutput' }));
  expect(JSON.stringify(outputOf(execution, 'HTTP'))).toMatch(/deadline of 1 s.*options.deadlineSeconds/);
  await until(() => dripping === 0);
});

test.each([
  ['stalls before its answer', () => undefined, /timeout of 1500 ms/],
  ['stalls within its answer', (response) => response.write('{'), /timeout of 1500 ms/],
  ['breaks off', (response) => response.write('{', () => response.destroy()), /broke off|connection to .* failed/],
])('a server that %s fails the node with the cause', async (_, respond, cause) => {
  const server = createServer((_request, response) => respond(response));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}`;
  expect(errorOf(await runOnce(http({ url, options: { timeout: 1500 } })))).toMatch(cause);
});

test('redirects end at their limit, and each passes the guard', async () => {
  const server = await startServer(({ url }) => ({
    status: 302,
    headers: { location: url.searchParams.get('to') ?? '/' },
  }));
  const options = { redirect: { redirect: { maxRedirects: 2 } } };
  expect(errorOf(await runOnce(http({ url: server.url, options })))).toMatch(/redirected more than 2 times/);
  expect(server.received).toHaveLength(3);
  const withPassword = server.url.replace('//', '//ada:hunter2@');
  expect(errorOf(await runOnce(http({ url: `${server.url}?to=${withPassword}` })))).toMatch(/user name or password/);
  expect(server.received).toHaveLength(4);
});

test('the idempotency key is the same for a retry, and new for each execution', async () => {
  const server = await startServer(() => ({ status: server.received.length === 1 ? 503 : 200, json: {} }));
  const options = { idempotencyHeader: 'Idempotency-Key' };
  const hook = await publish(chain(http({ url: server.url, options }, { retryOnFail: true, waitBetweenTries: 1 })));
  await hook.run();
  await hook.run();
  const [first, retry, next] = server.received.map(({ headers }) => headers['idempotency-key']);
  expect([retry, next]).toEqual([first, expect.not.stringMatching(`^${first}$`)]);
});

test('batches are sent with a pause between them', async () => {
  const times: number[] = [];
  const server = await startServer(() => ({ json: { n: times.push(Date.now()) } }));
  const rows = node('Rows', 'splitOut', 1, { fieldToSplitOut: 'body.rows' });
  const options = { batching: { batch: { batchSize: 2, batchInterval: 400 } } };
  const execution = await (await publish(chain(rows, http({ url: server.url, options })))).run({ rows: [1, 2, 3] });
  expect(outputOf(execution, 'HTTP')).toEqual([{ n: 1 }, { n: 2 }, { n: 3 }]);
  // As in n8n, the interval counts from the sending of a batch, which the server cannot see.
  expect(times[2] - execution.data.resultData.runData.HTTP[0].startTime).toBeGreaterThanOrEqual(395);
});

test.each([
  [
    'options.allowUnauthorizedCerts',
    http({ options: { allowUnauthorizedCerts: true } }),
    /cannot ignore a certificate/,
  ],
  ['allowUnauthorizedCerts', node('HTTP', 'httpRequest', 1, { allowUnauthorizedCerts: true }), /cannot ignore a cert/],
  ['options.proxy', http({ options: { proxy: 'http://proxy.example' } }), /cannot use a proxy/],
  ['provideSslCertificates', http({ provideSslCertificates: true }), /client certificate/],
  ['sendBody', http({ sendBody: true, bodyParameters: fields({ a: '1' }) }), /cannot send a body with GET/],
  ['nodeCredentialType', http({ authentication: 'predefinedCredentialType', nodeCredentialType: 'oddApi' }), /oddApi/],
  ['options.ignoreSSL', node('Feed', 'rssFeedRead', 1.1, { options: { ignoreSSL: true } }), /cannot ignore a cert/],
])('%s is refused at publishing, by name', async (field, refused, message) => {
  const { id } = await api('POST', '/workflows', chain(refused));
  const { status, body } = await attempt('POST', `/workflows/${id}/activate`);
  expect([status, body.message]).toEqual([400, expect.stringMatching(message)]);
  expect(JSON.stringify(body)).toContain(field);
});
