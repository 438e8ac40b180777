import { createHash, generateKeyPairSync, randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { jwtVerify } from 'jose';
import PostalMime from 'postal-mime';
import { expect, test } from 'vitest';
import {
  api,
  credential,
  finished,
  node,
  outputOf,
  publish,
  startServer,
  startWeir,
  until,
  webhook,
  workflow,
} from '../../../support/e2e.ts';
import { base64, headersOf, picked } from './support.ts';

const ME = '/gmail/v1/users/me';
const digest = (bytes) => createHash('sha256').update(Buffer.from(bytes)).digest('hex');

/** Google on loopback. A route is the method and the decoded path, and gives JSON or a whole `answer`. */
async function google(routes: Record<string, (request) => unknown>) {
  const server = await startServer(async (request) => {
    const route = `${request.method} ${decodeURIComponent(request.url.pathname)}`;
    if (route === 'POST /token') return { json: { access_token: 'fresh', expires_in: 3600 } };
    if (request.headers.authorization !== 'Bearer fresh') return { status: 401 };
    if (route.startsWith('POST /upload/')) return { headers: { location: `${server.url}/session` } };
    const result = await routes[route]?.(request);
    return result ? (result.answer ?? { json: result }) : { status: 404, body: route };
  });
  const addresses = { baseUrl: server.url, accessTokenUrl: `${server.url}/token` };
  return {
    ...server,
    addresses,
    user: {
      ...addresses,
      clientId: 'client',
      clientSecret: 'secret',
      oauthTokenData: { access_token: 'stale', refresh_token: 'renew' },
    },
    callsTo: (path: string) => server.received.filter(({ url }) => decodeURIComponent(url.pathname).endsWith(path)),
  };
}

test('the invoices example files each mail once, though Weir is killed in the middle of a poll', async () => {
  const weir = await startWeir();
  const inbox = [{ id: 'm1' }];
  const stalled = Promise.withResolvers();
  let stalls = 1;
  const mail = (id: string) => ({
    id,
    payload: {
      headers: headersOf({ From: 'Shop <shop@example.com>', Subject: `=Invoice ${id}` }),
      parts: [{ mimeType: 'application/pdf', filename: `${id}.pdf`, body: { data: base64(`%PDF ${id}`) } }],
    },
  });
  const server = await google({
    [`GET ${ME}/messages`]: () => ({ messages: inbox }),
    [`GET ${ME}/messages/m1`]: () => mail('m1'),
    [`GET ${ME}/messages/m2`]: () => (stalls-- > 0 ? new Promise(() => stalled.resolve(0)) : mail('m2')),
    'PUT /session': ({ text }) => ({ webViewLink: `link to ${text}` }),
    'GET /v4/spreadsheets/doc': () => ({ sheets: [{ properties: { sheetId: 0, title: 'Invoices' } }] }),
    "GET /v4/spreadsheets/doc/values/'Invoices'": () => ({ values: [['Message', 'From', 'Subject', 'File']] }),
    "POST /v4/spreadsheets/doc/values/'Invoices'!A2:append": () => ({}),
  });
  const example = JSON.parse(readFileSync('examples/invoices.json', 'utf8'));
  for (const [type, { name }] of example.nodes.flatMap(({ credentials }) => Object.entries(credentials))) {
    await weir.api('POST', '/credentials', { name, type, data: server.user });
  }
  await weir.api('POST', '/variables', { key: 'INVOICE_FOLDER', value: 'folder' });
  await weir.api('POST', '/variables', { key: 'INVOICE_SHEET', value: 'doc' });
  example.nodes[0].parameters.pollTimes = { item: [{ mode: 'custom', cronExpression: '* * * * * *' }] };
  const { executions } = await weir.publish(example);
  await until(async () => (await executions())[0]?.status === 'success');
  inbox.unshift({ id: 'm2' });
  await stalled.promise;
  await weir.kill();
  await weir.restart();
  await until(() => server.callsTo(':append').length === 2, 120_000);
  const polled = server.callsTo('/messages').length;
  await until(() => server.callsTo('/messages').length > polled + 1);

  expect(
    server
      .callsTo(':append')
      .map(({ text, url }) => [url.searchParams.get('valueInputOption'), ...JSON.parse(text).values]),
  ).toEqual(['m1', 'm2'].map((id) => ['RAW', [id, 'shop@example.com', `=Invoice ${id}`, `link to %PDF ${id}`]]));
  expect(JSON.parse(server.callsTo('/upload/drive/v3/files').at(-1).text)).toEqual({
    name: 'm2.pdf',
    parents: ['folder'],
  });
}, 180_000);

test('a large attachment passes from Gmail through Drive into a new mail unchanged', async () => {
  const content = randomBytes(13_000_000);
  const server = await google({
    [`GET ${ME}/messages/m1`]: () => ({
      id: 'm1',
      payload: {
        filename: 'a.bin',
        mimeType: 'application/octet-stream',
        body: { attachmentId: 'a', size: content.length },
      },
    }),
    [`GET ${ME}/messages/m1/attachments/a`]: () => ({ data: base64(content) }),
    'PUT /session': () => ({ id: 'f1' }),
    'GET /drive/v3/files/f1': ({ url }) =>
      url.searchParams.has('alt')
        ? { answer: { body: server.callsTo('/session')[0].bytes } }
        : { name: 'a.bin', mimeType: 'application/octet-stream' },
  });
  const gmail = { credentials: await credential('gmailOAuth2', server.user) };
  const drive = { credentials: await credential('googleDriveOAuth2Api', server.user) };
  const hook = await publish(
    workflow([
      webhook(),
      node(
        'Read',
        'gmail',
        2.1,
        { operation: 'get', messageId: 'm1', simple: false, options: { downloadAttachments: true } },
        gmail,
      ),
      node('Up', 'googleDrive', 3, { inputDataFieldName: 'attachment_0' }, drive),
      node('Down', 'googleDrive', 3, { operation: 'download', fileId: picked('={{ $json.id }}', 'id') }, drive),
      node(
        'Send',
        'gmail',
        2.1,
        { sendTo: 'a@example.com', options: { attachmentsUi: { attachmentsBinary: [{}] } } },
        gmail,
      ),
    ]),
  );
  expect((await hook.run()).data.resultData.error).toBeUndefined();
  const [, encoded] = /filename="?a\.bin.*?\r\n\r\n([^-]*)/s.exec(server.callsTo('/session')[1].text);
  expect(digest(Buffer.from(encoded, 'base64'))).toBe(digest(content));
});

test("a service account signs for each node's scopes, and for its own in HTTP Request", async () => {
  const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const server = await google({ 'GET /v1/documents/doc': () => ({ title: 'Plan' }) });
  const credentials = await credential('googleApi', {
    ...server.addresses,
    email: 'robot@example.com',
    // As it is pasted from the key file.
    privateKey: privateKey.export({ type: 'pkcs8', format: 'pem' }).replaceAll('\n', '\\n'),
    inpersonate: true,
    delegatedEmail: 'user@example.com',
    scopes: 'one,\ntwo',
  });
  const own = {
    url: `${server.url}/v1/documents/doc`,
    authentication: 'predefinedCredentialType',
    nodeCredentialType: 'googleApi',
  };
  const hook = await publish(
    workflow([
      webhook(),
      node('Docs', 'googleDocs', 1, { operation: 'get', documentURL: 'doc', simple: false }, { credentials }),
      node('Own', 'httpRequest', 4.2, own, { credentials }),
    ]),
  );
  await hook.run();
  const execution = await hook.run();
  expect([outputOf(execution, 'Docs'), outputOf(execution, 'Own')]).toEqual([[{ title: 'Plan' }], [{ title: 'Plan' }]]);
  const grants = server.callsTo('/token').map(({ text }) => Object.fromEntries(new URLSearchParams(text)));
  expect(grants[0]).toEqual({
    grant_type: 'urn:ietf:params:oauth:grant-type:jwt-bearer',
    assertion: expect.any(String),
  });
  const expected = { issuer: 'robot@example.com', subject: 'user@example.com', audience: `${server.url}/token` };
  const claims = await Promise.all(grants.map(({ assertion }) => jwtVerify(assertion, publicKey, expected)));
  expect(claims.map(({ payload }) => payload.scope)).toEqual([
    'https://www.googleapis.com/auth/documents https://www.googleapis.com/auth/drive',
    'one two',
  ]);
});

test("a user's credential needs only a client to ask Google for lasting access", async () => {
  const { gmailOAuth2 } = await credential('gmailOAuth2', { clientId: 'client', clientSecret: 'secret' });
  const { origin, searchParams } = new URL((await api('POST', `/credentials/${gmailOAuth2.id}/oauth2/authorize`)).url);
  expect([origin, searchParams.get('access_type'), searchParams.get('scope')]).toEqual([
    'https://accounts.google.com',
    'offline',
    'https://mail.google.com/',
  ]);
});

test("a mailed question is answered on its page, and the event that follows is in the workflow's time zone", async () => {
  const server = await google({
    [`POST ${ME}/messages/send`]: () => ({ id: 'm' }),
    'POST /calendar/v3/calendars/primary/events': ({ text }) => JSON.parse(text),
  });
  const event = {
    calendar: picked('primary'),
    start: '2030-07-01T09:00:00',
    end: '2030-07-01T10:00:00',
    additionalFields: { summary: '={{ $json.data.text }}' },
  };
  const nodes = [
    webhook(),
    node(
      'Ask',
      'gmail',
      2.1,
      { operation: 'sendAndWait', sendTo: 'a@example.com', message: 'Title?', responseType: 'freeText' },
      { credentials: await credential('gmailOAuth2', server.user) },
    ),
    node('Book', 'googleCalendar', 1.3, event, {
      credentials: await credential('googleCalendarOAuth2Api', server.user),
    }),
  ];
  const response = await (await publish(workflow(nodes, { settings: { timezone: 'Europe/Berlin' } }))).send({
    json: {},
  });
  const sent = await until(() =>
    server.callsTo('/send').find(({ headers }) => headers.authorization === 'Bearer fresh'),
  );
  const { html } = await PostalMime.parse(Buffer.from(JSON.parse(sent.text).raw, 'base64url'));
  const [, link] = /href="([^"]+)"/.exec(html);
  const page = await until(async () => /Title\?.*/s.exec(await (await fetch(link)).text())?.[0]);
  expect(page).not.toContain('value="rejected"');
  const answer = (body: object) =>
    fetch(link, { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) });
  expect((await answer({ decision: 'rejected' })).status).toBe(400);
  await answer({ decision: 'approved', answers: { text: 'Kick-off' } });
  expect(outputOf(await finished(response), 'Book')).toMatchObject([
    { summary: 'Kick-off', start: { dateTime: '2030-07-01T07:00:00.000Z', timeZone: 'Europe/Berlin' } },
  ]);
});

test.each([
  ['approved', true],
  ['rejected', false],
])('a mailed request that is %s says so in its item', async (decision, approved) => {
  const server = await google({ [`POST ${ME}/messages/send`]: () => ({ id: 'm' }) });
  const asking = {
    operation: 'sendAndWait',
    sendTo: 'a@example.com',
    approvalOptions: { values: { approvalType: 'double' } },
  };
  const credentials = await credential('gmailOAuth2', server.user);
  const hook = await publish(workflow([webhook(), node('Ask', 'gmail', 2.1, asking, { credentials })]));
  const response = await hook.send({ json: {} });
  const { id } = await until(async () => (await api('GET', `/approvals?workflowId=${hook.id}`)).data[0]);
  await api('POST', `/approvals/${id}/decision`, { decision });
  expect(outputOf(await finished(response), 'Ask')).toEqual([{ data: { respondedAt: expect.any(String), approved } }]);
});
